"""Receipts, as documents."""

from collections.abc import Iterable
from datetime import date

from django.db.models import QuerySet

from auctions.models import BidRevision
from tra_portal.documents.document import Cell, Document, Money, Panel, Section
from tra_portal.narrowing import Narrowing
from tra_portal.rules.market_time import EST, market_date
from tra_portal.rules.money import per_hour_cents

RECEIPTS = Narrowing("received_at")


def receipt_document(receipt: BidRevision) -> Document:
    """Lay out a receipt for people: who sent what and when, and the signature of its JSON."""
    hours = receipt.round.auction.hours
    rows: list[list[Cell]] = [
        [Money(cents), Money(per_hour_cents(cents, hours)), mw, Money(cents * mw)] for cents, mw in receipt.laminations
    ]
    facts: list[tuple[str, Cell]] = [
        ("Reference", str(receipt.reference)),
        ("Received", _stamp(receipt)),
        ("Participant", str(receipt.participant)),
        ("Entered by", f"{receipt.entered_by}{', an operator, on your behalf' if receipt.is_by_operator else ''}"),
        ("Round", receipt.round.full_name),
        ("Path", f"{receipt.path}: {receipt.path.description}"),
    ]
    if receipt.note:
        facts.append(("Note", receipt.note))
    exposure = ("Exposure: the largest of these", Money(receipt.exposure_cents)) if rows else None
    signature = " ".join(receipt.signature[start : start + 32] for start in range(0, len(receipt.signature), 32))
    return Document(
        title=f"Receipt: {receipt.get_kind_display().lower()}, {receipt.path}",
        file_name=f"receipt-{receipt.path}-{receipt.reference.hex[:8]}",
        issue_date=market_date(receipt.received_at),
        facts=facts,
        sections=[Section("Laminations", ["Price per MW", "Per MWh", "Cumulative MW", "At most"], rows, exposure)],
        panels=[
            Panel(
                "Proof",
                [("Key", receipt.key_id), ("Signature", signature)],
                "The signature is of the receipt's JSON file. Keep that file too: it is what can be verified.",
            )
        ],
    )


def receipts_document(receipts: QuerySet[BidRevision], today: date) -> Document:
    """Lay out receipts, with a row for each lamination or withdrawal."""
    rows: Iterable[list[Cell]] = (
        [
            str(receipt.reference),
            _stamp(receipt),
            receipt.round.key,
            receipt.path.name,
            receipt.kind,
            Money(cents),
            mw,
            receipt.entered_by,
        ]
        for receipt in receipts.iterator(2000)
        for cents, mw in receipt.laminations or [(None, None)]
    )
    headings = ["Receipt", "Received", "Round", "Path", "Kind", "Price per MW", "Cumulative MW", "Entered by"]
    section = Section("Receipts", headings, rows, count_rows=receipts.count)
    return Document("Receipts", f"receipts-{today}", today, [("As of", today)], [section])


def _stamp(receipt: BidRevision) -> str:
    return f"{receipt.received_at.astimezone(EST):%Y-%m-%d %H:%M:%S} EST"
