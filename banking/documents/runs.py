"""A payment run and a remittance advice, as documents."""

from collections.abc import Iterator

from banking.models import PaymentRun, Transfer
from tra_portal.documents.document import Cell, Document, Link, Money, Section
from tra_portal.models.admin_urls import admin_url
from tra_portal.rules.market_time import market_date
from tra_portal.rules.money import dollars


def run_document(run: PaymentRun) -> Document:
    """Lay out who gets what in a run, into which account, and why."""
    transfers = run.transfers.select_related("account").prefetch_related("parts__remittance")
    rows: list[list[Cell]] = [
        [
            Link(str(transfer), admin_url(transfer)),
            transfer.payee,
            " ".join([f"{transfer.account.holder}:", *(value for _, value in transfer.account.account_facts)]),
            "; ".join(f"{text}: {dollars(cents)}" for text, cents in _reasons(transfer)),
            transfer.get_status_display(),
            Money(None if transfer.status == Transfer.Status.HELD else transfer.amount_cents),
        ]
        for transfer in transfers
    ]
    headings = ["Transfer", "Payee", "Account", "For", "Status", "Amount"]
    return Document(
        title=f"Payment run {run}",
        file_name=f"{run}-listing",
        issue_date=market_date(run.prepared_at),
        facts=[
            ("Status", run.get_status_display()),
            ("From", run.payer.masked),
            ("Prepared by", run.prepared_by),
            ("Approved by", run.approved_by),
        ],
        sections=[Section("Transfers", headings, rows, ("Total", Money(run.total_cents)))],
    )


def advice_document(transfer: Transfer) -> Document:
    """Lay out the remittance advice of a transfer: what it pays, what was netted off, and where it went."""
    run = transfer.run
    day = market_date(run.sent_at or run.prepared_at)
    rows: list[list[Cell]] = [[text, Money(cents)] for text, cents in _reasons(transfer)]
    return Document(
        title=f"Remittance advice {transfer}",
        file_name=str(transfer),
        issue_date=day,
        sender=run.payer.letterhead,
        recipient=[transfer.payee, *transfer.account.address_lines],
        facts=[
            ("Sent", day if run.sent_at else None),
            ("Account", transfer.account.masked),
            ("Reference", str(transfer)),
            ("Currency", "Canadian dollars (CAD)"),
        ],
        sections=[Section("What it pays", ["Item", "Amount"], rows, ("Paid to you", Money(transfer.amount_cents)))],
        note=f"If it has not arrived within three business days, ask {run.payer.name}, at {run.payer.contact}.",
    )


def _reasons(transfer: Transfer) -> Iterator[tuple[str, int]]:
    """Yield what a transfer pays, each before netting, and each debt that was netted off it."""
    for part in transfer.parts.all():
        yield part.remittance.description, part.amount_cents + sum(cents for _, cents in part.netted)
        for debt, cents in part.netted:
            yield f"Less {debt}", -cents
