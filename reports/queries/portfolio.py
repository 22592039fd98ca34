"""What a participant's rights have cost and earned."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction

from django.db.models import Sum

from auctions.models import Auction, Path
from deposits.models import Participant
from reports.queries.history import whole_histories
from reports.queries.unsettled import PathOutlook, ToRun
from settlement.models import Purchase, TradingDay
from settlement.queries.ledger import total
from settlement.queries.outlook import NOT_BOOKED
from settlement.queries.rights import kept_months
from settlement.queries.standing import standing_defaults
from settlement.queries.statements import posted_adjustments
from tra_portal.rules.market_time import month_end, month_start, months_from


@dataclass
class Earnings:
    """What some of a participant's rights have cost and paid: one auction's on a path, all on a path, or all."""

    path: str
    auction: Auction | None = None
    mw: int = 0  # The most that it holds in any month.
    cost_cents: int = 0
    cost_to_date_cents: int = 0  # The share of it for the days that have been stated.
    payouts_cents: int = 0
    stated_days: int = 0
    held_days: int = 0
    adjustments_cents: int = 0  # These two belong to no one right, so only the total has them.
    forfeits_cents: int = 0
    status: str = Purchase.Status.ISSUED
    estimated_cents: int = 0  # For hours that have a price, and are on no statement yet.
    to_run: ToRun = field(default_factory=ToRun)

    @property
    def profit_cents(self) -> int:
        """Give the payouts so far and adjustments, less forfeits and the whole cost."""
        return self.payouts_cents + self.adjustments_cents - self.forfeits_cents - self.cost_cents

    @property
    def profit_to_date_cents(self) -> int:
        """Give the profit with only the cost of the days that have been stated taken off."""
        return self.profit_cents + self.cost_cents - self.cost_to_date_cents


@dataclass(frozen=True, slots=True)
class Portfolio:
    """A participant's earnings by right, by path and in all, with the MW held and the payouts in each month."""

    rights: list[Earnings]  # Latest auction first.
    paths: list[Earnings]
    total: Earnings
    mw_by_month: dict[date, int]
    payouts_by_month: dict[date, int]

    @property
    def has_opening_rights(self) -> bool:
        """Whether any of its rights were bought from the system that ran the market before."""
        return any(right.auction and right.auction.is_taken_over for right in self.rights)


def portfolio_of(participant: Participant) -> Portfolio:
    """Work out what a participant's rights have cost and earned, from the moment that they are won.

    Payouts are as last stated. Cost stays with the buyer, since the portal knows no price for an assignment.
    """
    holdings = list(participant.holdings.select_related("auction", "path"))
    unissued = _unissued_awards(participant)
    held_paths = list({holding.path for holding in holdings} | {path for _, path, *_ in unissued})
    histories = whole_histories(held_paths)
    outlooks = {path.name: PathOutlook(histories[path.name]) for path in held_paths}
    rates_cents, stated_days = _stated_rates_and_days({holding.month for holding in holdings})

    issued: dict[tuple[Auction, str], Earnings] = {}
    mw_by_month = Counter[date]()
    payouts_by_month = Counter[date]()
    for holding in holdings:
        name, month, mw = holding.path.name, holding.month, holding.mw
        earnings = issued.setdefault((holding.auction, name), Earnings(name, holding.auction))
        cents = mw * rates_cents[name, month]
        earnings.mw = max(earnings.mw, mw)
        earnings.payouts_cents += cents
        earnings.stated_days += stated_days[month]
        earnings.held_days += month_end(month).day
        earnings.estimated_cents += mw * outlooks[name].unstated_cents(month, rates_cents[name, month])
        earnings.to_run += outlooks[name].to_run(month, mw)
        mw_by_month[month] += mw
        payouts_by_month[month] += cents
    for (auction, name), cents in _costs_by_auction_and_path(participant).items():
        earnings = issued.setdefault((auction, name), Earnings(name, auction))
        share = Fraction(earnings.stated_days, earnings.held_days) if earnings.held_days else 1
        earnings.cost_cents = cents
        earnings.cost_to_date_cents = round(cents * share)

    rights = [*issued.values(), *(_not_issued(*award, outlooks[award[1].name]) for award in unissued)]
    rights.sort(key=_latest_auction_first)
    path_names = sorted({right.path for right in rights})
    paths = [_total_earnings(name, [right for right in rights if right.path == name]) for name in path_names]
    months = months_from(min(mw_by_month), max(mw_by_month)) if mw_by_month else []
    overall = _total_earnings("", rights)
    overall.adjustments_cents = total(posted_adjustments().filter(statement__participant=participant))
    overall.forfeits_cents = total(standing_defaults(participant), "forfeit_cents")
    return Portfolio(
        rights,
        paths,
        overall,
        {month: mw_by_month[month] for month in months},
        {month: payouts_by_month[month] for month in months},
    )


def _unissued_awards(participant: Participant) -> list[tuple[Auction, Path, str, int, int]]:
    """Give the auction, path, status, MW and cost of what a participant has won, and not been issued."""
    statuses = dict(participant.purchases.filter(booking__voided_at=None).values_list("booking__auction", "status"))
    issued_ids = [pk for pk, status in statuses.items() if status == Purchase.Status.ISSUED]
    awards = participant.awards.filter(mw__gt=0).exclude(result__round__auction__in=issued_ids).order_by()
    won = list(awards.values_list("result__round__auction", "result__path").annotate(Sum("mw"), Sum("amount_cents")))
    auctions = Auction.objects.in_bulk({auction_id for auction_id, *_ in won})
    paths = Path.objects.in_bulk({path_id for _, path_id, *_ in won})
    return [
        (auctions[auction_id], paths[path_id], statuses.get(auction_id, NOT_BOOKED), mw, cents)
        for auction_id, path_id, mw, cents in won
    ]


def _not_issued(auction: Auction, path: Path, status: str, mw: int, cost_cents: int, outlook: PathOutlook) -> Earnings:
    """Give the earnings of an award that is not issued. One that is revoked has no cost or worth."""
    earnings = Earnings(path.name, auction, mw, status=status)
    if status != Purchase.Status.REVOKED:
        earnings.cost_cents = cost_cents
        earnings.held_days = (auction.end_date - auction.start_date).days + 1
        earnings.to_run = sum((outlook.to_run(month, mw) for month in auction.months), ToRun())
    return earnings


def _latest_auction_first(right: Earnings) -> tuple[int, str, str]:
    assert right.auction is not None
    return -right.auction.start_date.toordinal(), right.auction.kind, right.path


def _stated_rates_and_days(months: set[date]) -> tuple[Counter[tuple[str, date]], Counter[date]]:
    """Give what 1 MW has been stated to pay, by path and month, and how many days of each month are stated.

    Both run from the earliest of `months`.
    """
    rates_cents = Counter[tuple[str, date]]()
    days = Counter[date]()
    stated = TradingDay.objects.filter(billed_month__isnull=False, date__gte=min(months, default=date.max))
    for day, rates in stated.values_list("date", "rates_cents"):
        month = month_start(day)
        days[month] += 1
        rates_cents.update({(path, month): cents for path, cents in rates.items()})
    return rates_cents, days


def _costs_by_auction_and_path(participant: Participant) -> Counter[tuple[Auction, str]]:
    """Give the cost of the rights that were issued to a participant, less any months that were refunded.

    Rights that were taken over count for their months from the cut-over, since only those months' payouts are here.
    """
    issued = {
        purchase.booking.auction_id: purchase
        for purchase in participant.purchases.filter(status=Purchase.Status.ISSUED).select_related("booking__auction")
    }
    awards = participant.awards.filter(result__round__auction__in=issued, mw__gt=0)
    costs = Counter[tuple[Auction, str]]()
    by_right = awards.order_by().values_list("result__round__auction", "result__path", "result__path__name")
    for auction_id, path_id, name, mw, cents in by_right.annotate(Sum("mw"), Sum("amount_cents")):
        purchase = issued[auction_id]
        costs[purchase.booking.auction, name] = sum(
            right.cost_cents for right in kept_months(purchase, path_id, mw, cents)
        )
    for opening in participant.opening_rights.select_related("auction", "path"):
        costs[opening.auction, opening.path.name] += opening.cost_cents
    return costs


def _total_earnings(path: str, parts: Sequence[Earnings]) -> Earnings:
    """Add up the costs and payouts of several earnings, under one path's name."""
    return Earnings(
        path,
        cost_cents=sum(part.cost_cents for part in parts),
        cost_to_date_cents=sum(part.cost_to_date_cents for part in parts),
        payouts_cents=sum(part.payouts_cents for part in parts),
        estimated_cents=sum(part.estimated_cents for part in parts),
        to_run=sum((part.to_run for part in parts), ToRun()),
    )
