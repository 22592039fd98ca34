"""Issuing invoices."""

from collections.abc import Sequence
from datetime import date, datetime

from django.db.models import Max

from auctions.rules.timeline import with_titles
from deposits.fragments.notices import notify
from deposits.models import Participant
from deposits.models.notices import Notice
from settlement.fragments.allocation import apply_payments, net_debts
from settlement.fragments.items import settle
from settlement.models import Invoice, Item
from settlement.rules.dates import enforced_at, first_reminder_at, payment_date
from tra_portal import clock
from tra_portal.actors import SCHEDULER
from tra_portal.database.needs import Need, needs
from tra_portal.fragments.audit import audit
from tra_portal.queries import business_calendar, operator_details
from tra_portal.rules.market_time import BusinessCalendar, show_date, start_of
from tra_portal.rules.money import dollars


@needs(Need.BOOKS, Need.PARTICIPANT)
def issue_invoice(
    participant: Participant,
    kind: Invoice.Kind,
    period: str,
    items: Sequence[Item],
    *,
    is_estimate: bool = False,
    due_date: date | None = None,
) -> Invoice | None:
    """Put these items on a new invoice, and notify the participant.

    With no items there is no invoice. Its credits are set against its debts, each purchase's own first. Then comes any
    money paid ahead, and then it is netted with the rest of the account. `due_date` stands unless the operator pays.
    """
    if not items:
        return None
    for purchase_id in {item.purchase_id for item in items} - {None}:
        settle(item for item in items if item.purchase_id == purchase_id)
    settle(items)
    apply_payments(participant)
    net_debts(participant)
    today = clock.today()
    calendar = business_calendar()
    billed = Item.objects.filter(pk__in=[item.pk for item in items])
    open_cents = sum(item.open_cents for item in billed)
    if due_date is None or open_cents < 0:
        due_date = payment_date(today, open_cents, calendar)
    invoice = participant.invoices.create(
        number=(Invoice.objects.aggregate(last=Max("number"))["last"] or 0) + 1,
        addressee=str(participant),
        address=participant.address,
        issuer=operator_details(),
        kind=kind,
        period=period,
        issue_date=today,
        due_date=due_date,
        is_estimate=is_estimate,
        total_cents=sum(item.amount_cents for item in items),
        payable_cents=open_cents,
        remind_at=first_reminder_at(due_date, calendar) if open_cents > 0 else None,
        follow_up_at=_follow_up_at(due_date, open_cents, calendar),
    )
    billed.update(invoice=invoice)
    if open_cents > 0:
        text = f"Pay {dollars(open_cents)} by {show_date(due_date)}, and quote {invoice}."
    elif open_cents:
        text = f"You will be paid {dollars(-open_cents)} on {show_date(due_date)}."
    else:
        text = "Nothing is due."
    audit(SCHEDULER, "issue_invoice", f"Issued {invoice}, {kind} for {period}", participant=participant.code)
    notify(
        participant,
        Notice.Kind.INVOICE,
        subject=f"Invoice {invoice}: {kind}, {with_titles(period)}",
        text=text,
        url=invoice.get_absolute_url(),
        invoice=invoice.number,
    )
    return invoice


def _follow_up_at(due_date: date, open_cents: int, calendar: BusinessCalendar) -> datetime | None:
    """Give when to follow an invoice up: as its due date starts for a credit, after it for a debt, and else never."""
    if open_cents < 0:
        return start_of(due_date)
    return enforced_at(due_date, calendar) if open_cents else None
