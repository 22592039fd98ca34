"""Checks a receipt, a seal or an audit bundle from its content alone."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime

from auctions.rules.bids import Lamination
from auctions.rules.clearing import Bid, clear_path
from tra_portal.rules.money import decimal_string, parse_cents
from tra_portal.rules.signatures import PublicKeys, Signed, digest, signature_fault

RECEIPT, SEAL, BUNDLE = "tra-receipt-1", "tra-seal-1", "tra-bundle-1"


def is_sealed(receipt: Signed, seal: Signed) -> bool:
    return digest(receipt) in seal["bids"]


def bundle_faults(bundle: Signed, keys: PublicKeys) -> list[str]:
    """For a bundle whose own signature holds."""
    seal, receipts = bundle["seal"], bundle["receipts"]
    if fault := signature_fault(seal, keys):
        return [f"The seal is bad: {fault}."]
    forged = [f"Receipt {each['id']} is bad: {fault}." for each in receipts if (fault := signature_fault(each, keys))]
    return [*forged, *_book_faults(seal, receipts), *_result_faults(seal, receipts, bundle["results"])]


def _book_faults(seal: Signed, receipts: Sequence[Signed]) -> Iterator[str]:
    sealed, digests = set(seal["bids"]), [digest(each) for each in receipts]
    if missing := sealed - set(digests):
        yield f"The book lacks {len(missing):,} of the {len(sealed):,} bids that were sealed."
    opens_at, closes_at = (datetime.fromisoformat(seal[name]) for name in ("opens_at", "closes_at"))
    offered, seen = {offer["path"] for offer in seal["offers"]}, set()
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
    """Clears the book again."""
    book = defaultdict(list)
    for each in receipts:
        if laminations := [Lamination(parse_cents(row["price"]), row["quantity"]) for row in each["laminations"]]:
            book[each["path"]].append(
                Bid(each["participant"], datetime.fromisoformat(each["received_at"]), laminations)
            )
    if sorted(each["path"] for each in results) != sorted(each["path"] for each in seal["offers"]):
        yield "The results are not for the paths that were sealed."
        return
    published = {each["path"]: each for each in results}
    for offer in seal["offers"]:
        path, outcome = offer["path"], clear_path(offer["offered_mw"], book[offer["path"]])
        price = None if outcome.price_cents is None else decimal_string(outcome.price_cents)
        for name, right in {"offered_mw": offer["offered_mw"], "sold_mw": outcome.sold_mw, "price": price}.items():
            if published[path][name] != right:
                yield f"On {path}, {name} is published as {published[path][name]}, and should be {right}."
        awarded = {each["participant"]: (each["mw"], each["amount"]) for each in published[path]["awards"]}
        for code in sorted({*awarded, *outcome.awards_mw}):
            mw = outcome.awards_mw.get(code, 0)
            due = mw, decimal_string(outcome.cost_cents(mw))
            if (found := awarded.get(code, (0, "0.00"))) != due:
                yield "On {}, {} was awarded {} MW for ${}, and should have {} MW for ${}.".format(
                    path, code, *found, *due
                )
