"""Checks saved receipts, seals and audit bundles, for the `verify` command."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from operator import itemgetter
from pathlib import Path
from typing import Any

from auctions.rules.proof import BUNDLE, RECEIPT, SEAL, bundle_faults, is_sealed
from tra_portal.rules.refusals import Refusal
from tra_portal.rules.signatures import PublicKeys, Signed, signature_fault
from tra_portal.tables.files import read_file
from tra_portal.tables.grid import unreadable

MAX_FAULTS = 20
MAX_DEPTH = 10

_place = itemgetter("round", "participant", "path")


@dataclass(frozen=True, slots=True)
class Finding:
    """One line of what `verify` says: a check that passed or failed."""

    is_good: bool
    text: str


def verify_files(paths: Sequence[Path], keys: PublicKeys) -> Iterator[Finding]:
    """Check the signature and content of each document in the files, and yield the findings.

    Each receipt for a bid is also looked for in its round's seal, if any seal is given.
    """
    genuine = []
    for path in paths:
        try:
            documents = _documents_in(path)
        except Refusal as refusal:
            yield Finding(False, str(refusal))
            continue
        for number, document in enumerate(documents, start=1):
            name = f"{path}, receipt {number}" if len(documents) > 1 else str(path)
            if fault := signature_fault(document, keys):
                yield Finding(False, f"{name}: {fault}.")
            else:
                genuine.append((name, document))
    seals = [document.get("seal", document) for _, document in genuine if document["format"] in (SEAL, BUNDLE)]
    receipts = sorted(
        (document for _, document in genuine if document["format"] == RECEIPT), key=itemgetter("received_at")
    )
    latest = {_place(receipt): receipt for receipt in receipts}
    for name, document in genuine:
        is_receipt = document["format"] == RECEIPT
        judged = (
            [_judge_receipt(document, latest[_place(document)], seals)]
            if is_receipt
            else _judge_seal_or_bundle(document, keys)
        )
        for is_good, text in judged:
            yield Finding(is_good, f"{name}: {text}")


def _judge_seal_or_bundle(document: Signed, keys: PublicKeys) -> list[tuple[bool, str]]:
    """Give each verdict, with its words, on a genuine document that is not a receipt."""
    if document["format"] == SEAL:
        text = f"the seal of {document['name']} is genuine. Bids in it: {len(document['bids']):,}."
        return [(True, text + _note_on_changed_offers(document))]
    if document["format"] != BUNDLE:
        return [(False, "it is genuine, but in a format that only a later version of this command can check.")]
    faults = bundle_faults(document, keys)
    if len(faults) > MAX_FAULTS:
        faults[MAX_FAULTS:] = [f"There are {len(faults) - MAX_FAULTS:,} more faults."]
    agreed = f"the book of {document['seal']['name']} is the one that was sealed, and clears to every award and price."
    return [(False, fault) for fault in faults] or [(True, agreed + _note_on_changed_offers(document["seal"]))]


def _note_on_changed_offers(seal: Signed) -> str:
    return "" if seal["offers"] == seal["offers_at_close"] else " Note that its offers were changed after the close."


def _judge_receipt(receipt: Signed, latest: Signed, seals: Sequence[Signed]) -> tuple[bool, str]:
    """Say whether a genuine receipt agrees with its round's seal, and why.

    `latest` is the last receipt given for the same round, participant and path. Only its bid belongs in the book.
    """
    text = "the receipt for {participant}'s {kind} on {path} at {received_at} is genuine".format_map(receipt)
    if not seals or receipt["kind"] != "bid":
        return True, f"{text}."
    round_seals = [seal for seal in seals if seal["round"] == receipt["round"]]
    if not round_seals:
        return False, f"{text}, but no seal given is of its round, {receipt['round']}."
    seal = max(round_seals, key=itemgetter("sealed_at"))
    if latest["id"] != receipt["id"]:
        followed = "a {kind} followed at {received_at}".format_map(latest)
        if is_sealed(receipt, seal):
            return False, f"{text}, but the bid was in the book of {seal['name']} although {followed}."
        return True, f"{text}, and is rightly not in the book, as {followed}."
    if is_sealed(receipt, seal):
        return True, f"{text}, and the bid was in the book of {seal['name']} that cleared."
    return False, f"{text}, but the bid was NOT in the book of {seal['name']}. Only a later receipt can explain that."


def _documents_in(path: Path) -> list[Signed]:
    """Read a JSON file that holds one document, or the API's list of receipts.

    The `warnings` that come beside a new receipt are no part of it.
    """
    try:
        content = json.loads(
            read_file(path), object_pairs_hook=_object_without_repeats, parse_float=Decimal, parse_constant=Decimal
        )
    except (ValueError, ArithmeticError, RecursionError) as fault:
        cause = "it is nested too deeply" if isinstance(fault, RecursionError) else fault
        raise unreadable(str(path), f"cannot be read as JSON: {cause}.") from fault
    if isinstance(content, dict) and "signature" not in content:
        content = content.get("results")
    documents = content if isinstance(content, list) else [content]
    if not documents or not all(isinstance(document, dict) for document in documents) or _is_too_deep(documents):
        raise unreadable(str(path), "holds no receipt, seal or bundle.")
    return [{name: value for name, value in document.items() if name != "warnings"} for document in documents]


def _object_without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Make a JSON object, and raise ValueError if a name is in it twice.

    A person could read the first of two values, and the signature cover the second.
    """
    if len(members := dict(pairs)) < len(pairs):
        raise ValueError("a name appears twice in one object")
    return members


def _is_too_deep(level: list[Any]) -> bool:
    """Say whether JSON values are nested more than MAX_DEPTH deep."""
    for _ in range(MAX_DEPTH):
        inner = (container.values() if isinstance(container, dict) else container for container in level)
        level = [value for values in inner for value in values if isinstance(value, dict | list)]
    return bool(level)
