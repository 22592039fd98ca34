"""The dry run of a takeover: reading its files, and finding all that stands against loading them."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from itertools import product

from auctions.models import Auction, Round
from auctions.queries import schedules
from auctions.queries.limits import path_limits_from
from auctions.rules.feasibility import PathLimits
from auctions.rules.quantities import LAG_MONTHS
from auctions.rules.timeline import LONG_TERM, SHORT_TERM
from banking.queries.statements import bank_balance
from deposits.models import Participant
from settlement.models import Booking, Month, Rent
from settlement.queries.ledger import trial_balance
from settlement.rules.accounts import Account
from takeover.formats import layout, paths, people
from takeover.formats.market import Market
from takeover.formats.source import read_source
from takeover.models import Takeover
from tra_portal import clock
from tra_portal.rules.market_time import add_months, month_start, show_date
from tra_portal.rules.money import dollars
from tra_portal.rules.refusals import Problem
from tra_portal.rules.roles import Role
from tra_portal.tables.contents import listed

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


@dataclass(frozen=True, slots=True)
class Oversold:
    """A limit that the rights exceed, in the month in which they do so most."""

    paths: str
    limit: str
    month: date
    limit_mw: int
    held_mw: Decimal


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
    market.warnings += _doubts(market)
    return market


def check_again(takeover: Takeover) -> Market:
    """Do the dry run of a takeover that was proposed, as things now stand."""
    return check_takeover(takeover.files, cut_over_date=takeover.cut_over_date, funds_cents=takeover.funds_cents)


def held_mw(market: Market) -> Counter[tuple[str, date, str]]:
    """Give the MW that a market's rights come to, by path name, month and kind of auction."""
    mw = Counter[tuple[str, date, str]]()
    for right in market.rights:
        for month in right.months:
            mw[right.path.name, month, right.auction.kind] += right.mw
    return mw


def oversold(market: Market) -> list[Oversold]:
    """Give each limit that a market's rights exceed. They stand all the same, and leave nothing to offer (4.6)."""
    limits = limits_after_loading(market)
    mw = held_mw(market)
    worst: dict[tuple[str, str], Oversold] = {}
    for month, kind in product(sorted({month for _, month, _ in mw}), (SHORT_TERM, LONG_TERM)):
        for limit in limits.limits(kind, month):
            used_mw = sum(
                weight * mw[path, month, sold_as] for path, weight in limit.weights.items() for sold_as in limit.kinds
            )
            excess = Oversold(", ".join(limit.weights), limit.name, month, limit.mw, Decimal(used_mw))
            earlier = worst.get((excess.paths, limit.name))
            if used_mw - limit.mw > (earlier.held_mw - earlier.limit_mw if earlier else 0):
                worst[excess.paths, limit.name] = excess
    return [worst[key] for key in sorted(worst)]


def limits_after_loading(market: Market) -> PathLimits:
    """Give the limits on the paths as they would stand with a market's capabilities and upper limits."""
    limits = path_limits_from(market.cut_over_date)
    upper_limits = {path: list(steps) for path, steps in limits.upper_limits.items()}
    for balance in market.balances:
        upper_limits.setdefault(balance.path.name, []).extend(balance.upper_limits_from(market.cut_over_date))
    ratings = {**limits.ratings, **{capability.path.name: capability.rating for capability in market.capabilities}}
    return replace(limits, ratings=ratings, upper_limits=upper_limits)


def is_too_late() -> bool:
    """Say whether an auction has closed here, after which no market can be taken over."""
    return (
        Booking.objects.exists() or Round.objects.exclude(closed_at=None).exclude(stage=Round.Stage.CANCELLED).exists()
    )


def _portal_problems(cut_over_date: date, today: date) -> Iterator[Problem]:
    """Yield what keeps this portal from taking over any market on a date."""
    if first_date := schedules.cut_over_date():
        yield Problem("already_taken_over", f"A market was already taken over, from {show_date(first_date)}.")
        return
    if is_too_late():
        yield Problem(
            "auction_booked", "An auction has closed here, and a market is taken over only before any is booked."
        )
        return
    if cut_over_date != month_start(cut_over_date):
        yield Problem("invalid_date", "The cut-over is on the first day of a month.", "cut_over_date")
    if cut_over_date < add_months(today, -MAX_MONTHS_BACK):
        detail = f"The cut-over can be {MAX_MONTHS_BACK} months ago at most. Check the year."
        yield Problem("too_long_ago", detail, "cut_over_date")
    for auction in Auction.with_drafts.filter(start_date__lt=cut_over_date).order_by("start_date"):
        yield Problem(
            "before_the_cut_over",
            f"{auction} is on the calendar here, and its rights start before the cut-over. Take it off.",
        )
    is_settled = Month.objects.filter(start_date__lt=cut_over_date, invoiced_at__isnull=False).exists()
    if is_settled or Rent.objects.filter(day__date__lt=cut_over_date).exists():
        yield Problem("already_settled", "This portal has settled days before that cut-over.", "cut_over_date")


def _doubts(market: Market) -> Iterator[str]:
    """Yield what is allowed, but may well be a slip or an omission."""
    if market.cut_over_date > market.today:
        yield "The cut-over is still ahead. The funds, deposits and balances cannot be loaded again once it has come."
    if market.funds_cents < 0:
        yield "The TR clearing account is below zero. The first month-end will borrow what it lacks."
    limits = limits_after_loading(market)
    sold = {right.path.name for right in market.rights}
    if unrated := sorted(sold - set(limits.ratings)):
        yield f"These paths have rights but no capability, so it is not known if they are oversold: {listed(unrated)}."
    if unlimited := sorted(path for path in sold if not limits.upper_limits.get(path)):
        yield f"These paths have rights but no upper limit, so it is their lower seasonal ATC: {listed(unlimited)}."
    if unmoving := [
        balance.path.name
        for balance in market.balances
        if any(balance.upper_limits_mw) and None in balance.upper_limits_mw
    ]:
        first_move = f"{add_months(market.cut_over_date, LAG_MONTHS):%B %Y}"
        yield f"An upper limit holds until the next, or until {first_move}. These paths lack one: {listed(unmoving)}."
    led = {invitee.participant.code for invitee in market.invitees if invitee.role == Role.ADMINISTRATOR}
    if unled := [participant.code for participant in market.participants if participant.code not in led]:
        yield f"These participants have no administrator to invite: {listed(unled)}."
    letters = [deposit for deposit in market.deposits if not deposit.is_cash]
    if unnamed := sorted({letter.participant.code for letter in letters if not (letter.bank and letter.issue_date)}):
        yield f"These participants have a letter of credit without its bank or issue date: {listed(unnamed)}."
    balance = bank_balance(market.today)
    expected_cents = trial_balance()[Account.BANK] + market.funds_cents + market.cash_cents
    if balance and balance.cents != expected_cents:
        yield f"The bank shows {dollars(balance.cents)}, and the ledger would hold {dollars(expected_cents)}."
