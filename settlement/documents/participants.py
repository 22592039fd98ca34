"""What an operator's page shows of one participant's account."""

from collections.abc import Sequence
from datetime import date

from deposits.models import Participant
from settlement.models import Invoice, Item
from settlement.queries.accounts import open_credits, open_debts
from settlement.queries.rights import spans
from tra_portal.documents.document import Cell, Link, Money, Section
from tra_portal.models.admin_urls import admin_url
from tra_portal.rules.market_time import month_start, show_date

LATEST_INVOICES = 12


def account_sections(participant: Participant, today: date) -> list[Section]:
    """Lay out what a participant owes and is owed, its latest invoices, and the rights that it holds."""
    return [
        _open_items("It owes", open_debts(participant), today),
        _open_items("It is owed", open_credits(participant), today),
        _invoices(participant, today),
        _holdings(participant, today),
    ]


def _open_items(title: str, items: Sequence[Item], today: date) -> Section:
    rows: list[list[Cell]] = [
        [Link(item.description, admin_url(item)), _when_due(item, today), Money(abs(item.open_cents))] for item in items
    ]
    total = ("Total", Money(sum(abs(item.open_cents) for item in items))) if items else None
    return Section(title, ["For", "Due", "Amount"], rows, total)


def _when_due(item: Item, today: date) -> str:
    if item.invoice is None:
        return "Not invoiced"
    is_overdue = item.open_cents > 0 and item.invoice.due_date < today
    return f"{show_date(item.invoice.due_date)}{', overdue' if is_overdue else ''} ({item.invoice})"


def _invoices(participant: Participant, today: date) -> Section:
    invoices = Invoice.objects.with_amount_due().filter(participant=participant).order_by("-number")
    rows: list[list[Cell]] = [
        [
            Link(str(invoice), admin_url(invoice)),
            f"{invoice.get_kind_display()}, {invoice.period}",
            invoice.due_date,
            invoice.status_on(today),
            Money(invoice.total_cents),
            Money(invoice.due_cents),
        ]
        for invoice in invoices[:LATEST_INVOICES]
    ]
    return Section("Latest invoices", ["Invoice", "For", "Due", "Status", "As issued", "Still due"], rows)


def _holdings(participant: Participant, today: date) -> Section:
    rows: list[list[Cell]] = [
        [span.path.name, span.auction.name, span.valid_from, span.valid_to, span.mw]
        for span in spans(participant.holdings.filter(month__gte=month_start(today)))
    ]
    return Section("Holdings from this month on", ["Path", "Auction", "From", "To", "MW"], rows)
