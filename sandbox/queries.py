import time
from dataclasses import dataclass
from datetime import date, datetime

from django.db.models import CharField, Exists, OuterRef, QuerySet, Value
from django.db.models.functions import Concat
from django.urls import reverse

from auctions.models import Round
from banking.models import LineMatch, Transfer
from deposits.models import Deposit, Participant
from sandbox.rules import RIVALS
from settlement.models import Invoice, Item, Month, Purchase
from settlement.queries.records import invoices_owing
from tra_portal.actors import Actor
from tra_portal.database.prepared import prepared
from tra_portal.rules.market_time import at_hour
from tra_portal.rules.roles import Role
from tra_portal.scheduling import schedule

PATIENCE_SECONDS = 10


@dataclass(frozen=True, slots=True)
class Event:
    """Something that the sandbox's clock can skip to, such as a round's close."""

    at: datetime
    what: str
    participant_url: str  # Where to look once it has happened.
    operator_url: str


def next_event(now: datetime, participant: Participant | None = None) -> Event | None:
    """Give the next opening or close of a round, invoicing, or due date of an unpaid invoice, whichever is soonest.

    The due dates are the participant's, or with none given those of all that do not pay by themselves.
    """
    events = []
    for invoice in _own_unpaid(participant.pk) if participant else _all_unpaid():
        if (due_at := at_hour(invoice.due_date, 9)) > now:
            url = invoice.get_absolute_url()
            events.append(Event(due_at, f"{invoice} is due", url, url))
    for round in _next_rounds(now):
        page = round.get_absolute_url()
        if round.opens_at > now:
            events.append(
                Event(round.opens_at, f"bidding opens for {round.title}", reverse("desk", args=[round.pk]), page)
            )
        else:
            events.append(Event(round.closes_at, f"bidding closes for {round.title}", page, page))
    invoice_urls = reverse("invoices"), reverse("admin:settlement_invoice_changelist")
    for purchase in _next_purchase(now):
        assert purchase.invoice_at is not None
        events.append(
            Event(purchase.invoice_at, f"awards are invoiced for {purchase.booking.auction.title}", *invoice_urls)
        )
    for month in _next_month(now):
        events.append(Event(month.closes_at, f"{month}'s payouts are invoiced", *invoice_urls))
    return min(events, key=lambda event: event.at, default=None)


def first_invoice_due(participant: Participant, today: date) -> Invoice | None:
    """Give a participant's oldest unpaid invoice that has fallen due."""
    return next((invoice for invoice in _own_unpaid(participant.pk) if invoice.due_date <= today), None)


def first_declared_deposit(participant: Participant) -> Deposit | None:
    """Give the first of a participant's deposits that are declared and have yet to arrive."""
    return next(iter(_declared_deposits(participant.pk)), None)


def _unpaid_invoices(participant_id: int | None) -> QuerySet[Invoice]:
    """Give the invoices that a participant has yet to pay, or with none given those of all but the simulated rivals."""
    items = Item.objects.exclude(participant__code__in=[company.code for company in RIVALS])
    return invoices_owing(items.filter(participant=participant_id) if participant_id else items)


# Every page of a sandbox runs these, for its banner.
_own_unpaid = prepared(_unpaid_invoices)
_all_unpaid = prepared(lambda: _unpaid_invoices(None))


@prepared
def _declared_deposits(participant_id: int) -> QuerySet[Deposit]:
    return Deposit.objects.filter(participant=participant_id, status=Deposit.Status.DECLARED).order_by("pk")


@prepared
def _next_rounds(now: datetime) -> QuerySet[Round]:
    return Round.objects.filter(closes_at__gt=now, stage=Round.Stage.BIDDING).select_related("auction")[:10]


@prepared
def _next_purchase(now: datetime) -> QuerySet[Purchase]:
    return Purchase.objects.filter(invoice_at__gt=now).select_related("booking__auction").order_by("invoice_at")[:1]


@prepared
def _next_month(now: datetime) -> QuerySet[Month]:
    return Month.objects.filter(closes_at__gt=now).order_by("closes_at")[:1]


def wait_for_the_worker() -> bool:
    """Wait a few seconds at most for the worker to do all that is due, and say whether it did."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (caught_up := schedule.is_caught_up()) and time.monotonic() < deadline:
        time.sleep(0.2)
    return caught_up


def unstated_transfers() -> QuerySet[Transfer]:
    """Give the transfers that are sent, and that no bank line has ever been matched with."""
    key = Concat(Value("transfer-"), OuterRef("pk"), output_field=CharField())
    return Transfer.objects.filter(~Exists(LineMatch.objects.filter(key=key)), status=Transfer.Status.SENT)


def actor_for(participant: Participant) -> Actor:
    """Make an actor for the simulator to trade as a participant."""
    return Actor("simulator", "system", {Role.TRADER}, participant.pk)
