"""Reading what purchases won and what participants hold."""

from collections import Counter
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from django.db.models import Exists, OuterRef, QuerySet, Sum

from auctions.models import Auction, Award, Path, Round
from auctions.queries.limits import outstanding, path_limits_from
from auctions.rules.feasibility import restorable_mw, rooms_in
from auctions.rules.timeline import SHORT_TERM
from deposits.models import Participant
from settlement.models import Assignment, Booking, Holding, Purchase
from settlement.queries.ledger import totals
from tra_portal.database.prepared import prepared
from tra_portal.rules.market_time import DAY, month_end, months_from
from tra_portal.rules.money import split_cents


@dataclass(frozen=True, slots=True)
class Right:
    """One month of what a purchase won on a path."""

    path_id: int
    month: date
    mw: int
    cost_cents: int

    @property
    def key(self) -> list[int | str]:
        """Give the [path id, month] pair with which its entries in `Purchase.lost_months` start."""
        return [self.path_id, self.month.isoformat()]

    def part(self, mw: int) -> "Right":
        """Give some of its MW, at their share of the cost, rounded down."""
        return replace(self, mw=mw, cost_cents=self.cost_cents * mw // self.mw)


@dataclass(frozen=True, slots=True)
class Span:
    """Consecutive months in which a participant holds the same MW of one auction's rights on a path."""

    participant: Participant
    auction: Auction
    path: Path
    mw: int
    valid_from: date
    valid_to: date


def awards_in(purchase: Purchase) -> QuerySet[Award]:
    """Give a purchase's awards of 1 MW or more, from all the rounds of its auction."""
    return awards_won(purchase.participant_id, purchase.booking.auction_id)


def awards_won(participant_id: int, auction_id: int) -> QuerySet[Award]:
    """Give a participant's awards of 1 MW or more, from all the rounds of an auction."""
    return Award.objects.filter(participant=participant_id, result__round__auction=auction_id, mw__gt=0)


def rights_of(purchase: Purchase) -> list[Right]:
    """Give what a purchase won, a right for each path and month, less any months that were refunded."""
    won = _won_by_path(purchase.participant_id, purchase.booking.auction_id)
    return [right for path_id, mw, cents in won for right in kept_months(purchase, path_id, int(mw), int(cents))]


@prepared
def _won_by_path(participant_id: int, auction_id: int) -> QuerySet[Award, Any]:
    """Give each path on which a participant won in an auction, with the MW and their cost."""
    awards = awards_won(participant_id, auction_id)
    return awards.values_list("result__path").annotate(Sum("mw"), Sum("amount_cents")).order_by("result__path_id")


def kept_months(purchase: Purchase, path_id: int, mw: int, cost_cents: int) -> list[Right]:
    """Split what a purchase won on a path into monthly rights, less any months that were refunded.

    The cost is spread equally over the auction's months.
    """
    months = purchase.booking.auction.months
    shares = zip(months, split_cents(cost_cents, [1] * len(months)), strict=True)
    rights = [Right(path_id, month, mw, cents) for month, cents in shares]
    if purchase.lost_months:
        rights = [right.part(right.mw - lost_mw(purchase, right)) for right in rights]
    return [right for right in rights if right.mw]


def lost_mw(purchase: Purchase, won: Right) -> int:
    """Give how many MW of one month's award could not be restored when a default was undone."""
    losses = [loss[2:] for loss in purchase.lost_months if loss[:2] == won.key]
    return won.mw if [] in losses else sum(mw for (mw,) in losses)


def booked_auctions() -> QuerySet[Any]:
    """Give the ids of the auctions that have a finished booking that is not void, for use as a subquery."""
    return Booking.objects.filter(voided_at=None, uncharged_ids=[]).values("auction")


def is_charged() -> Exists:
    """Give a filter for the awards that are in a purchase whose booking is not void."""
    purchases = Purchase.objects.filter(participant=OuterRef("participant"), booking__voided_at=None)
    return Exists(purchases.filter(booking__auction=OuterRef("result__round__auction")))


def outstanding_by_month(auction: Auction) -> Counter[tuple[str, date]]:
    """Give the MW that are sold or on offer in an auction's months, by path name and month."""
    outstanding_mw = Counter[tuple[str, date]]()
    for (path, month, _), mw in outstanding(auction.start_date, auction.end_date).items():
        outstanding_mw[path, month] += mw
    return outstanding_mw


def no_longer_feasible(purchase: Purchase) -> list[Right]:
    """Give the part of a revoked purchase's rights whose room has since been sold or put on offer (4.6).

    A limit that has dipped takes none of them, as it would not have had they been issued.
    """
    auction = purchase.booking.auction
    path_names = dict(Path.objects.values_list("pk", "name"))
    path_limits = path_limits_from(auction.start_date)
    used = outstanding(auction.start_date, auction.end_date)
    at_default = purchase.defaults.latest("pk").outstanding_mw
    since_mw = outstanding_by_month(auction)
    since_mw.subtract({(path, date.fromisoformat(month)): mw for path, month, mw in at_default})
    # A short planned outage limits only short-term offers, but one of those that is on sale must stay feasible too.
    selling = Round.objects.filter(auction__kind=SHORT_TERM, stage__in=Round.PENDING, offers__planned_mw__gt=0)
    on_sale = set(selling.values_list("auction__start_date", "offers__path"))
    lost = []
    for right in rights_of(purchase):
        path = path_names[right.path_id]
        kinds = {auction.kind, *([SHORT_TERM] if (right.month, right.path_id) in on_sale else [])}
        rooms = [room for kind in kinds for room in rooms_in(path_limits, kind, right.month, used)]
        taken_mw = {name: mw for (name, month), mw in since_mw.items() if month == right.month}
        kept_mw = restorable_mw(path, right.mw, rooms, taken_mw)
        used[path, right.month, auction.kind] += kept_mw
        if kept_mw < right.mw:
            lost.append(right.part(right.mw - kept_mw))
    return lost


def free_mw(participant: Participant, auction: Auction, path: Path) -> Counter[date]:
    """Give the MW that a participant can still assign, by month: what it holds, less what applications reserve."""
    free = Counter(dict(participant.holdings.filter(auction=auction, path=path).values_list("month", "mw")))
    for pending in Assignment.objects.filter(
        assignor=participant, auction=auction, path=path, status__in=Assignment.PENDING
    ):
        free.subtract(dict.fromkeys(pending.months, pending.mw))
    return free


def spans(holdings: QuerySet[Holding]) -> list[Span]:
    """Join monthly holdings into spans of consecutive months with the same MW, latest auction first."""
    held = holdings.filter(mw__gt=0).select_related("participant", "auction", "path__zone")
    joined: list[Span] = []
    for holding in held.order_by("-auction__start_date", "auction", "participant", "path", "month"):
        span = Span(
            holding.participant, holding.auction, holding.path, holding.mw, holding.month, month_end(holding.month)
        )
        if joined and replace(joined[-1], valid_from=joined[-1].valid_to + DAY, valid_to=span.valid_to) == span:
            span = replace(span, valid_from=joined.pop().valid_from)
        joined.append(span)
    return joined


def held_by_month(holdings: QuerySet[Holding]) -> tuple[list[date], dict[Path, list[int | None]]]:
    """Give the months from the first held to the last, and each path's MW in them, from all auctions together."""
    held_mw = totals(holdings, "path", "month", field="mw")
    months = months_from(min(month for _, month in held_mw), max(month for _, month in held_mw)) if held_mw else []
    paths = Path.objects.filter(pk__in={path_id for path_id, _ in held_mw})
    return months, {path: [held_mw.get((path.pk, month)) for month in months] for path in paths}


def held_mw_in(month: date) -> dict[tuple[int, int], int]:
    """Give the MW that are held for a month, by participant id and path id."""
    return {(participant_id, path_id): mw for participant_id, path_id, mw in _held_in(month)}


@prepared
def _held_in(month: date) -> QuerySet[Holding, Any]:
    return Holding.objects.filter(month=month).order_by().values_list("participant", "path").annotate(Sum("mw"))
