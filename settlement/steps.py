"""Settlement's scheduled steps: for each, the rows to watch, the field that says when one is due, and the action."""

from datetime import timedelta

from django.db.models import DateTimeField, Exists, OuterRef, Q, Subquery
from django.db.models.functions import Cast

from auctions.models import Auction, CutOver, Round
from deposits.models import Deposit
from settlement.actions.assignments import answer_when_due
from settlement.actions.booking import book_auction, invoice_purchases
from settlement.actions.defaults import revoke_purchase
from settlement.actions.deposits import review_deposit
from settlement.actions.fetching import fetch_report, plan_fetches
from settlement.actions.late_data import check_data
from settlement.actions.ledger import post_movement
from settlement.actions.months import close_month, move_limits_after, plan_term
from settlement.actions.payments import follow_up, remind_to_pay
from settlement.actions.rent import collect_rent
from settlement.actions.statements import state_auction, state_trading_day
from settlement.actions.summaries import summarise_month
from settlement.models import Assignment, Booking, FetchPause, Invoice, Month, Purchase, TradingDay
from settlement.models.market_data import Fetch, StaleMonth
from settlement.queries.ledger import unposted_movements
from settlement.queries.months import months_free_to_bill
from settlement.queries.rights import booked_auctions
from settlement.rules import fetching
from tra_portal.clock import MarketNow
from tra_portal.scheduling.schedule import Queue, Step

_unfinished = Round.objects.filter(auction=OuterRef("auction")).filter(
    Q(stage__in=Round.PENDING) | Q(stage=Round.Stage.PUBLISHED, number__gt=OuterRef("number"))
)
_concluding = Round.objects.exclude(auction__in=booked_auctions()).exclude(Exists(_unfinished))
_purchases = Purchase.objects.all()
_days = TradingDay.objects.all()
_months = months_free_to_bill()
# Auctions whose first or last day is not planned. With `Exists`, PostgreSQL would read every day that there is.
_unplanned = (
    Auction.objects.exclude(Exists(CutOver.objects.filter(date__gt=OuterRef("start_date"))))
    .alias(
        first_day=Subquery(_days.filter(date=OuterRef("start_date")).order_by().values("pk")),
        last_day=Subquery(_days.filter(date=OuterRef("end_date")).order_by().values("pk")),
    )
    .filter(Q(first_day__isnull=True) | Q(last_day__isnull=True))
    .annotate(plan_at=Cast("report_due_date", DateTimeField()))
)

# A date becomes midnight UTC, which is five hours before the day starts here.
_unfetched = (
    _days.exclude(Exists(Fetch.objects.filter(date=OuterRef("date"))))
    .annotate(look_at=Cast("date", DateTimeField()) + (timedelta(hours=5) + min(fetching.FIRST_LOOK.values())))
    .filter(look_at__gte=MarketNow() - fetching.LOOK_BACK)
)
_fetches = Fetch.objects.exclude(Exists(FetchPause.objects.filter(ends_at__gt=MarketNow())))

# Work that is due at the same instant runs in this order: a month's last statement comes before its invoices.
STEPS = [
    Step(unposted_movements(), "at", "Deposit movement {0.pk} is posted", lambda row: post_movement(movement=row)),
    Step(_unplanned, "plan_at", "The days of {} are planned", lambda row: plan_term(auction=row), is_shown=False),
    Step(_concluding, "published_at", "{0.auction} is booked", lambda row: book_auction(auction=row.auction)),
    Step(
        Deposit.objects.all(),
        "review_at",
        "{} goes back if it is due to",
        lambda row: review_deposit(deposit=row),
        is_shown=False,
    ),
    Step(_purchases, "default_at", "{} is revoked if still unpaid", lambda row: revoke_purchase(purchase=row)),
    Step(
        Booking.objects.filter(is_delayed=False), "statement_at", "{} is stated", lambda row: state_auction(booking=row)
    ),
    Step(_purchases, "invoice_at", "{} is invoiced", lambda row: invoice_purchases(purchase=row)),
    Step(Assignment.objects.all(), "due_at", "{} is answered", lambda row: answer_when_due(assignment=row)),
    Step(_days, "data_due_at", "The data of {} is checked", lambda row: check_data(day=row), is_shown=False),
    Step(_days, "rent_at", "Rent for {} is collected", lambda row: collect_rent(day=row), is_shown=False),
    Step(
        _days,
        "statement_at",
        "Payout statements for {0.date.day} {0.date:%b %Y} are issued",
        lambda row: state_trading_day(day=row),
    ),
    Step(_months.filter(invoiced_at=None), "closes_at", "{} closes", lambda row: close_month(month=row)),
    Step(_months, "retry_at", "{} tries again to close", lambda row: close_month(month=row), is_shown=False),
    Step(
        Month.objects.filter(has_moved_limits=False),
        "closed_at",
        "Upper limits follow {}",
        lambda row: move_limits_after(month=row),
    ),
    Step(
        StaleMonth.objects.all(),
        "at",
        "Prices of {} are summed",
        lambda row: summarise_month(stale=row),
        is_shown=False,
    ),
    Step(
        Invoice.objects.all(), "remind_at", "A reminder of {}", lambda row: remind_to_pay(invoice=row), is_shown=False
    ),
    Step(Invoice.objects.all(), "follow_up_at", "{} falls due", lambda row: follow_up(invoice=row)),
    Step(_unfetched, "look_at", "The reports of {} are planned", lambda row: plan_fetches(day=row), Queue.FETCH),
    Step(_fetches, "due_at", "{} is fetched", lambda row: fetch_report(fetch=row), Queue.FETCH),
]
