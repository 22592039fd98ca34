"""A participant's account: adding items, matching credits with debts, and issuing invoices."""

from collections.abc import Iterable, Sequence
from datetime import date, datetime

from django.db.models import F, Max, QuerySet

from deposits.fragments.notices import notify
from deposits.models import Participant
from deposits.models.notices import Notice
from settlement.fragments.ledger import post
from settlement.models import Invoice, Item, Match, Payment
from settlement.queries.ledger import totals
from settlement.rules.accounts import Account, Posting, transfer
from settlement.rules.dates import payment_date
from tra_portal import clock
from tra_portal.actors import SCHEDULER
from tra_portal.database.needs import Need, needs
from tra_portal.fragments.alerts import close_alerts, raise_alert
from tra_portal.fragments.audit import audit
from tra_portal.models.admin_urls import admin_url
from tra_portal.queries import business_calendar
from tra_portal.rules.market_time import end_of, show_date, start_of
from tra_portal.rules.money import dollars


@needs(Need.BOOKS, Need.PARTICIPANT)
def add_item(
    participant: Participant,
    kind: Item.Kind,
    cents: int,
    description: str,
    *,
    against: Account,
    path_id: int | None = None,
    **links: object,
) -> list[Item]:
    """Add an item to a participant's account, and post it to the ledger with `against` as the other side.

    It is a debt of the participant's if positive, and a credit if negative. Give it in a list, which is empty for zero.
    """
    if not cents:
        return []
    item = participant.items.create(
        kind=kind, amount_cents=cents, open_cents=cents, description=description, at=clock.now(), **links
    )
    account = Account.RECEIVABLE if cents > 0 else Account.PAYABLE
    post(
        item,
        kind,
        description,
        [Posting(account, cents, participant.pk), Posting(against, -cents, participant.pk, path_id)],
    )
    return [item]


@needs(Need.BOOKS, Need.PARTICIPANT)
def settle(items: Iterable[Item]) -> None:
    """Match the open credits among these with the open debts, each in the order given."""
    item_ids = list(dict.fromkeys(item.pk for item in items))
    fresh_items = Item.objects.in_bulk(item_ids)
    debts = [fresh_items[pk] for pk in item_ids if fresh_items[pk].open_cents > 0]
    credits = [fresh_items[pk] for pk in item_ids if fresh_items[pk].open_cents < 0]
    for debt in debts:
        for credit in credits:
            if cents := min(debt.open_cents, -credit.open_cents):
                match(debt, credit, cents)


@needs(Need.BOOKS, Need.PARTICIPANT)
def match(debt: Item, credit: Item, cents: int) -> None:
    """Set this much of a credit against a debt, and post that. A negative amount undoes an earlier match."""
    new_match = Match.objects.create(debit=debt, credit=credit, amount_cents=cents, at=clock.now())
    for item, change in ((debt, -cents), (credit, cents)):
        item.open_cents += change
        Item.objects.filter(pk=item.pk).update(open_cents=F("open_cents") + change)
    memo = f"{credit} {'set against' if cents > 0 else 'taken back from'}: {debt}"
    post(new_match, "match", memo, transfer(Account.PAYABLE, Account.RECEIVABLE, cents, debt.participant_id))


@needs(Need.BOOKS, Need.PARTICIPANT)
def unmatch(matches: QuerySet[Match]) -> list[Item]:
    """Undo whatever these matches still settle, and give the debts that are open again."""
    settled_cents = {pair: cents for pair, cents in totals(matches, "debit", "credit").items() if cents}
    items = Item.objects.in_bulk([pk for pair in settled_cents for pk in pair])
    for (debt_id, credit_id), cents in settled_cents.items():
        match(items[debt_id], items[credit_id], -cents)
    return [items[debt_id] for debt_id, _ in settled_cents]


@needs(Need.BOOKS, Need.PARTICIPANT)
def apply_payments(participant: Participant) -> None:
    """Set what is left of a participant's payments against its debts: its oldest auction first, then the others."""
    still_open = participant.items.exclude(open_cents=0)
    purchase_debts = still_open.filter(kind=Item.Kind.PURCHASE).order_by("purchase__booking__trade_date", "pk")
    if not (payments := list(still_open.filter(kind=Item.Kind.PAYMENT))):
        return
    settle([*purchase_debts, *still_open.filter(open_cents__gt=0), *payments])
    close_overpaid_alert(participant)
    if not still_open.filter(open_cents__gt=0, invoice__due_date__lt=clock.today()).exists():
        close_alerts(f"unpaid:{participant.pk}")


@needs(Need.BOOKS, Need.PARTICIPANT)
def alert_overpaid(payment: Payment) -> None:
    """Alert the operators that part of a payment is left over."""
    raise_alert(
        key=f"overpaid:{payment.participant_id}",
        subject=f"{payment.participant.code} has paid more than it owes",
        detail=f"{dollars(payment.unapplied_cents)} of {payment} is left over. Refund it, or it goes to the next debt.",
        url=admin_url(payment),
    )


@needs(Need.BOOKS, Need.PARTICIPANT)
def close_overpaid_alert(participant: Participant) -> None:
    """Close the alert that a participant has overpaid, if nothing is left of any of its payments."""
    if not participant.items.filter(kind=Item.Kind.PAYMENT).exclude(open_cents=0).exists():
        close_alerts(f"overpaid:{participant.pk}")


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

    With no items there is no invoice. Its credits are set against its debts, and then any money paid ahead. `due_date`
    stands unless the operator is the one to pay.
    """
    if not items:
        return None
    settle(items)
    apply_payments(participant)
    today = clock.today()
    billed = Item.objects.filter(pk__in=[item.pk for item in items])
    open_cents = sum(item.open_cents for item in billed)
    if due_date is None or open_cents < 0:
        due_date = payment_date(today, open_cents, business_calendar())
    invoice = participant.invoices.create(
        number=(Invoice.objects.aggregate(last=Max("number"))["last"] or 0) + 1,
        addressee=str(participant),
        kind=kind,
        period=period,
        issue_date=today,
        due_date=due_date,
        is_estimate=is_estimate,
        total_cents=sum(item.amount_cents for item in items),
        follow_up_at=_follow_up_at(due_date, open_cents),
    )
    billed.update(invoice=invoice)
    if open_cents > 0:
        text = f"Pay {dollars(open_cents)} by {show_date(due_date)}."
    elif open_cents:
        text = f"You will be paid {dollars(-open_cents)} on {show_date(due_date)}."
    else:
        text = "Nothing is due."
    audit(SCHEDULER, "issue_invoice", f"Issued {invoice}, {kind} for {period}", participant=participant.code)
    notify(
        participant,
        Notice.Kind.INVOICE,
        subject=f"Invoice {invoice}: {kind}, {period}",
        text=text,
        url=invoice.get_absolute_url(),
        invoice=invoice.number,
    )
    return invoice


def _follow_up_at(due_date: date, open_cents: int) -> datetime | None:
    """Give when to follow an invoice up: as its due date starts for a credit, as it ends for a debt, else never."""
    if open_cents < 0:
        return start_of(due_date)
    return end_of(due_date) if open_cents else None
