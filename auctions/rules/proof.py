"""Checks a receipt, a seal or an audit bundle from its content alone."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime

from auctions.rules.bids import Lamination
from auctions.rules.clearing import Bid, clear_path
from tra_portal.rules.money import decimal_or_none, decimal_string, parse_cents
from tra_portal.rules.signatures import PublicKeys, Signed, digest, signature_fault

RECEIPT, SEAL, BUNDLE = "tra-receipt-1", "tra-seal-1", "tra-bundle-1"


def is_sealed(receipt: Signed, seal: Signed) -> bool:
    """Say whether a seal lists this receipt's bid as in the book."""
    return digest(receipt) in seal["bids"]


def bundle_faults(bundle: Signed, keys: PublicKeys) -> list[str]:
    """List what is wrong with an audit bundle's seal, receipts, book and results. Check its own signature first."""
    seal, receipts = bundle["seal"], bundle["receipts"]
    if fault := signature_fault(seal, keys):
        return [f"The seal is bad: {fault}."]
    forged = [
        f"Receipt {receipt['id']} is bad: {fault}." for receipt in receipts if (fault := signature_fault(receipt, keys))
    ]
    return [*forged, *_book_faults(seal, receipts), *_result_faults(seal, receipts, bundle["results"])]


def _book_faults(seal: Signed, receipts: Sequence[Signed]) -> Iterator[str]:
    """Yield the ways in which the receipts are not the sealed book, or not a valid book for the round."""
    sealed = set(seal["bids"])
    digests = [digest(receipt) for receipt in receipts]
    if missing := sealed - set(digests):
        yield f"The book lacks {len(missing):,} of the {len(sealed):,} bids that were sealed."
    opens_at, closes_at = (datetime.fromisoformat(seal[name]) for name in ("opens_at", "closes_at"))
    offered = {offer["path"] for offer in seal["offers"]}
    seen = set()
    for receipt, its_digest in zip(receipts, digests, strict=True):
        place = receipt["participant"], receipt["path"]
        if its_digest not in sealed:
            yield f"Receipt {receipt['id']} is not in the seal."
        if receipt["round"] != seal["round"] or receipt["kind"] != "bid" or receipt["path"] not in offered:
            yield f"Receipt {receipt['id']} is not a bid on a path of this round."
        if not opens_at <= datetime.fromisoformat(receipt["received_at"]) < closes_at:
            yield f"Receipt {receipt['id']} is stamped outside the window."
        if place in seen:
            yield "{} has two bids on {}.".format(*place)
        seen.add(place)


def _result_faults(seal: Signed, receipts: Sequence[Signed], results: Sequence[Signed]) -> Iterator[str]:
    """Clear the book again, and yield each way in which the published results differ."""
    book = defaultdict(list)
    for receipt in receipts:
        if laminations := [Lamination(parse_cents(row["price"]), row["quantity"]) for row in receipt["laminations"]]:
            book[receipt["path"]].append(
                Bid(receipt["participant"], datetime.fromisoformat(receipt["received_at"]), laminations)
            )
    if sorted(result["path"] for result in results) != sorted(offer["path"] for offer in seal["offers"]):
        yield "The results are not for the paths that were sealed."
        return
    published = {result["path"]: result for result in results}
    for offer in seal["offers"]:
        path = offer["path"]
        outcome = clear_path(offer["offered_mw"], book[path])
        price = decimal_or_none(outcome.price_cents)
        for name, expected in {"offered_mw": offer["offered_mw"], "sold_mw": outcome.sold_mw, "price": price}.items():
            if published[path][name] != expected:
                yield f"On {path}, {name} is published as {published[path][name]}, and should be {expected}."
        awarded = {award["participant"]: (award["mw"], award["amount"]) for award in published[path]["awards"]}
        for code in sorted({*awarded, *outcome.awards_mw}):
            mw = outcome.awards_mw.get(code, 0)
            due = mw, decimal_string(outcome.cost_cents(mw))
            if (actual := awarded.get(code, (0, "0.00"))) != due:
                yield "On {}, {} was awarded {} MW for ${}, and should have {} MW for ${}.".format(
                    path, code, *actual, *due
                )
