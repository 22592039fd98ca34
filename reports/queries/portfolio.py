"""What a participant's rights have cost and earned."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from fractions import Fraction

from auctions.models import Auction
from deposits.models import Participant
from settlement.models import Purchase, TradingDay
from settlement.queries.ledger import totals
from settlement.queries.rights import kept_months
from tra_portal.rules.market_time import add_months, month_end, months_from


@dataclass
class Earnings:
    """Its rights on one path, from one auction or from all of them."""

    path: str
    auction: Auction | None = None
    mw: int = 0  # The most that it holds in any month.
    cost_cents: int = 0
    cost_to_date_cents: int = 0  # The share of it for the days that have been stated.
    payouts_cents: int = 0
    stated_days: int = 0
    held_days: int = 0

    @property
    def profit_cents(self) -> int:
        return self.payouts_cents - self.cost_cents

    @property
    def profit_to_date_cents(self) -> int:
        return self.payouts_cents - self.cost_to_date_cents


@dataclass(frozen=True, slots=True)
class Portfolio:
    rights: list[Earnings]  # Latest auction first.
    paths: list[Earnings]
    total: Earnings
    mw_by_month: dict[date, int]
    payouts_by_month: dict[date, int]


def portfolio_of(participant: Participant) -> Portfolio:
    """Payouts are as last stated. Cost stays with the buyer, since the portal knows no price for an assignment."""
    stakes: dict[tuple[Auction, str], Earnings] = {}
    holdings = list(participant.holdings.select_related("auction", "path"))
    rates_cents, stated_days = _stated({each.month for each in holdings})
    mw_by_month, payouts_by_month = Counter[date](), Counter[date]()
    for each in holdings:
        stake = stakes.setdefault((each.auction, each.path.name), Earnings(each.path.name, each.auction))
        cents = each.mw * rates_cents[each.path.name, each.month]
        stake.mw, stake.payouts_cents = max(stake.mw, each.mw), stake.payouts_cents + cents
        stake.stated_days += stated_days[each.month]
        stake.held_days += month_end(each.month).day
        mw_by_month[each.month] += each.mw
        payouts_by_month[each.month] += cents
    for (auction, path), cents in _costs(participant).items():
        stake = stakes.setdefault((auction, path), Earnings(path, auction))
        share = Fraction(stake.stated_days, stake.held_days) if stake.held_days else 1
        stake.cost_cents, stake.cost_to_date_cents = cents, round(cents * share)
    rights = [
        stakes[key] for key in sorted(stakes, key=lambda key: (-key[0].start_date.toordinal(), key[0].kind, key[1]))
    ]
    paths = [
        _sum(name, [each for each in rights if each.path == name]) for name in sorted({each.path for each in rights})
    ]
    months = months_from(min(mw_by_month), max(mw_by_month)) if mw_by_month else []
    return Portfolio(
        rights,
        paths,
        _sum("", rights),
        {each: mw_by_month[each] for each in months},
        {each: payouts_by_month[each] for each in months},
    )


def _stated(months: set[date]) -> tuple[Counter[tuple[str, date]], Counter[date]]:
    rates_cents, days = Counter[tuple[str, date]](), Counter[date]()
    stated = TradingDay.objects.filter(billed_month__isnull=False, date__gte=min(months, default=date.max))
    for day, rates in stated.values_list("date", "rates_cents"):
        days[add_months(day, 0)] += 1
        rates_cents.update({(path, add_months(day, 0)): cents for path, cents in rates.items()})
    return rates_cents, days


def _costs(participant: Participant) -> Counter[tuple[Auction, str]]:
    """Of rights that were issued, less any months that were refunded."""
    issued = {
        each.booking.auction_id: each
        for each in participant.purchases.filter(status=Purchase.Status.ISSUED).select_related("booking__auction")
    }
    awards = participant.awards.filter(result__round__auction__in=issued, mw__gt=0)
    costs = Counter[tuple[Auction, str]]()
    for (auction_id, path_id, name), cents in totals(
        awards, "result__round__auction", "result__path", "result__path__name"
    ).items():
        purchase = issued[auction_id]
        costs[purchase.booking.auction, name] = sum(
            each.cost_cents for each in kept_months(purchase, path_id, 1, cents)
        )
    return costs


def _sum(path: str, stakes: Sequence[Earnings]) -> Earnings:
    return Earnings(
        path,
        cost_cents=sum(each.cost_cents for each in stakes),
        cost_to_date_cents=sum(each.cost_to_date_cents for each in stakes),
        payouts_cents=sum(each.payouts_cents for each in stakes),
    )
