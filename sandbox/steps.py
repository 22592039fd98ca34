"""The sandbox's scheduled work: rivals bid and pay, money moves, prices are simulated, and the calendar is extended."""

from datetime import timedelta

from django.db.models import DateTimeField, Exists, F, OuterRef, Q
from django.db.models.functions import Cast

from auctions.models import Round
from banking.queries.runs import parts_in_open_runs
from bilaterals.models import ContractDay, DayValues
from sandbox.actions.back_office import simulate_sending
from sandbox.actions.bank import simulate_carrying_out, simulate_collecting
from sandbox.actions.calendar import extend_calendar
from sandbox.actions.clock import end_leap
from sandbox.actions.contracts import simulate_contract_values
from sandbox.actions.payments import simulate_payment
from sandbox.actions.prices import simulate_prices
from sandbox.actions.rivals import place_rival_bids
from sandbox.models import Clock, RivalTurn
from sandbox.queries import unstated_transfers
from sandbox.rules import DEFAULTER, RIVALS
from settlement.models import Collection, Default, Item, Remittance
from tra_portal.scheduling.schedule import Queue, Step

_clock = Clock.objects.all()
_rounds_for_rivals = Round.objects.filter(
    Exists(_clock.filter(rivals_bid=True)), stage=Round.Stage.BIDDING, opened_at__isnull=False
).exclude(pk__in=RivalTurn.objects.values("round"))
# Rivals pay at noon on the due date. One of them misses its first, so that the sample has a default.
_rivals_debts = (
    Item.objects.filter(open_cents__gt=0, participant__code__in=[company.code for company in RIVALS])
    .filter(~Q(participant__code=DEFAULTER) | Exists(Default.objects.filter(purchase__participant__code=DEFAULTER)))
    .annotate(pays_at=Cast("invoice__due_date", DateTimeField()) + timedelta(hours=17))  # From midnight UTC.
)
# The back office leaves a newcomer time to try it first. It never touches an open run, or draws on a newcomer's letter.
_is_simulating = Exists(_clock.filter(simulate_prices_at__isnull=False))
_to_send = (
    Remittance.objects.filter(_is_simulating, status=Remittance.Status.QUEUED)
    .exclude(pk__in=parts_in_open_runs().values("remittance"))
    .annotate(sends_at=F("queued_at") + timedelta(hours=15))
)
_to_carry_out = unstated_transfers().filter(_is_simulating).annotate(paid_at=F("run__sent_at") + timedelta(hours=1))
_to_collect = (
    Collection.objects.filter(_is_simulating, status=Collection.Status.AWAITED)
    .filter(Q(item=None) | Q(item__participant__code__in=[company.code for company in RIVALS]))
    .annotate(comes_at=F("raised_at") + timedelta(days=1))
)
_without_values = (
    ContractDay.objects.filter(_is_simulating, settled_at=None)
    .exclude(Exists(DayValues.objects.filter(date=OuterRef("date"), location=None)))
    .annotate(simulate_at=F("due_at") - timedelta(hours=1))
)

STEPS = [
    Step(
        _without_values,
        "simulate_at",
        "Contracts' values for {} are simulated",
        lambda row: simulate_contract_values(day=row.date),
        is_shown=False,
    ),
    Step(
        _rounds_for_rivals,
        "opens_at",
        "Rivals bid in {}",
        lambda row: place_rival_bids(round=row),
        Queue.CLEARING,
        is_shown=False,
    ),
    Step(_clock, "extend_calendar_at", "The calendar is extended", lambda _: extend_calendar(), is_shown=False),
    Step(
        _rivals_debts,
        "pays_at",
        "{0.invoice} is paid",
        lambda row: simulate_payment(participant=row.participant, invoice=row.invoice),
        is_shown=False,
    ),
    Step(_to_send, "sends_at", "{} is sent", lambda row: simulate_sending(remittance=row), is_shown=False),
    Step(_to_carry_out, "paid_at", "{} is paid", lambda row: simulate_carrying_out(run=row.run), is_shown=False),
    Step(_to_collect, "comes_at", "{} comes in", lambda row: simulate_collecting(collection=row), is_shown=False),
    Step(_clock, "simulate_prices_at", "Prices are simulated", lambda _: simulate_prices(), is_shown=False),
    Step(_clock, "leapt_to", "The leap ends", lambda row: end_leap(to=row.leapt_to), is_shown=False),
]
