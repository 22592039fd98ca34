"""The dry run of a takeover: reading its files, and finding all that stands against loading them."""

from collections.abc import Iterator, Sequence
from datetime import date

from auctions.models import Round
from auctions.queries import schedules
from deposits.models import Participant
from settlement.models import Booking, Month, Rent
from takeover.formats import layout, paths, people
from takeover.formats.market import Market
from takeover.formats.source import read_source
from takeover.models import Takeover
from takeover.queries.doubts import doubts
from tra_portal import clock
from tra_portal.rules.market_time import add_months, month_start, show_date
from tra_portal.rules.refusals import Problem

MAX_FAULTS = 1000
MAX_MONTHS_BACK = 6

_READERS = (
    (layout.PARTICIPANTS, people.read_participants),
    (layout.USERS, people.read_users),
    (layout.DEPOSITS, people.read_deposits),
    (layout.HOLDINGS, paths.read_holdings),
    (layout.BALANCES, paths.read_balances),
    (layout.CAPABILITIES, paths.read_capabilities),
    (layout.CLEARING_PRICES, paths.read_clearing_prices),
    (layout.PAYEE_ACCOUNTS, people.read_payee_accounts),
)


def check_takeover(files: Sequence[tuple[str, bytes]], *, cut_over_date: date, funds_cents: int) -> Market:
    """Read a takeover's files, and give the market in them with every fault and warning. Nothing is changed."""
    source = read_source(files)
    market = Market(cut_over_date, funds_cents, clock.today())
    market.faults = [*_portal_problems(cut_over_date, market.today), *source.faults]
    market.warnings = source.warnings
    market.known = Participant.objects.in_bulk(field_name="code")
    market.lacks_participants = layout.PARTICIPANTS.name not in source.tables
    for table_layout, read in _READERS:
        if (table := source.tables.get(table_layout.name)) is not None:
            read(market, table)
            market.faults += [problem for _, problems in sorted((table.gathered or {}).items()) for problem in problems]
            market.warnings += table.warnings
    if (more := len(market.faults) - MAX_FAULTS) > 0:
        market.faults[MAX_FAULTS:] = [Problem("more_problems", f"There are {more:,} more faults.", "file")]
    market.warnings += doubts(market)
    return market


def check_again(takeover: Takeover) -> Market:
    """Do the dry run of a takeover that was proposed, as things now stand."""
    return check_takeover(takeover.files, cut_over_date=takeover.cut_over_date, funds_cents=takeover.funds_cents)


def _is_too_late() -> bool:
    """Say whether an auction has closed here, after which no market can be taken over."""
    return (
        Booking.objects.exists() or Round.objects.exclude(closed_at=None).exclude(stage=Round.Stage.CANCELLED).exists()
    )


def _portal_problems(cut_over_date: date, today: date) -> Iterator[Problem]:
    """Yield what keeps this portal from taking over any market on a date."""
    if first_date := schedules.cut_over_date():
        yield Problem("already_taken_over", f"A market was already taken over, from {show_date(first_date)}.")
        return
    if _is_too_late():
        yield Problem(
            "auction_booked", "An auction has closed here, and a market is taken over only before any is booked."
        )
        return
    if cut_over_date != month_start(cut_over_date):
        yield Problem("invalid_date", "The cut-over is on the first day of a month.", "cut_over_date")
    if cut_over_date < add_months(today, -MAX_MONTHS_BACK):
        detail = f"The cut-over can be {MAX_MONTHS_BACK} months ago at most. Check the year."
        yield Problem("too_long_ago", detail, "cut_over_date")
    for auction in schedules.auctions_to_be_held().filter(start_date__lt=cut_over_date).order_by("start_date"):
        yield Problem(
            "before_the_cut_over",
            f"{auction} starts before the cut-over, and is on this portal's calendar. {paths.TAKE_IT_OFF}",
        )
    is_settled = Month.objects.filter(start_date__lt=cut_over_date, invoiced_at__isnull=False).exists()
    if is_settled or Rent.objects.filter(day__date__lt=cut_over_date).exists():
        yield Problem("already_settled", "This portal has settled days before that cut-over.", "cut_over_date")
