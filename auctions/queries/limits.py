"""Reads of the limits, of the rights that count against them, and of what they leave for an auction to offer."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from django.db.models import F, Max, OuterRef, Q, QuerySet, Subquery, Sum
from django.db.models.functions import Coalesce

from auctions.models import Auction, Offer, OpeningRight, PathResult, Round
from auctions.models.limits import (
    Assumptions,
    BalanceReset,
    Capability,
    Quantity,
    Restriction,
    ReturnedRights,
    SharedLimit,
    UpperLimit,
)
from auctions.queries.schedules import offerable_paths
from auctions.queries.zones import path_ids_by_name
from auctions.rules import feasibility
from auctions.rules.feasibility import Limit, PathLimits, Reduction, Room
from tra_portal.database.prepared import prepared
from tra_portal.rules.market_time import YEARS, end_of, months_from, start_of
from tra_portal.rules.periods import Period
from tra_portal.rules.refusals import Problem

_LONGEST_OUTAGE_RUN = timedelta(days=31)  # One that ended this long before a month cannot change what counts in it.


def path_limits_from(month: date) -> PathLimits:
    """Load all that limits the paths in this month and later ones."""
    names = {pk: name for name, pk in path_ids_by_name().items()}
    upper_limits = defaultdict(list)
    for upper_limit in _upper_limits_from(month):
        upper_limits[names[upper_limit.path_id]].append((upper_limit.month, upper_limit.mw))
    return PathLimits(
        ratings={names[capability.path_id]: capability.rating for capability in _all_capabilities()},
        upper_limits=upper_limits,
        reductions=[
            Reduction(
                names[restriction.path_id],
                restriction.kind == Restriction.Kind.OUTAGE,
                Period(restriction.starts_at, restriction.ends_at),
                restriction.available_mw,
                restriction.reason,
            )
            for restriction in _restrictions_ending_after(start_of(month) - _LONGEST_OUTAGE_RUN)
        ],
        shared=[
            (
                Limit(
                    f"{limit} ({limit.formula})",
                    {path: Decimal(weight) for path, weight in limit.weights.items()},
                    limit.limit_mw,
                ),
                Period(start_of(limit.start_date or month), end_of(limit.end_date or date(YEARS[-1] + 2, 1, 1))),
            )
            for limit in _all_shared_limits()
        ],
    )


@prepared
def _upper_limits_from(month: date) -> QuerySet[UpperLimit]:
    """Give each path's upper limit that is in force in a month, and all later ones, in the order they were set."""
    in_force = UpperLimit.objects.filter(month__lte=month).values("path").annotate(last=Max("pk")).values("last")
    return UpperLimit.objects.filter(Q(month__gt=month) | Q(pk__in=in_force)).order_by("pk")


_all_capabilities = prepared(lambda: Capability.objects.all())
_all_shared_limits = prepared(lambda: SharedLimit.objects.all())
_restrictions_ending_after = prepared(lambda at: Restriction.objects.filter(ends_at__gt=at))


def outstanding(first: date, last: date, *, apart_from: Auction | None = None) -> Counter[tuple[str, date, str]]:
    """Give the MW outstanding from one month to another, by path, month and kind of auction.

    That is rights sold, paid for or not, rights taken over and rights on offer, less those revoked. What the auction
    `apart_from` still has on offer is left out.
    """
    outstanding_mw: Counter[tuple[str, date, str]] = Counter()
    offered = _offered_or_sold(first, last, (apart_from and apart_from.pk) or 0)
    for path, kind, start_date, end_date, mw in [*offered, *_taken_over(first, last)]:
        for month in months_from(max(first, start_date), min(last, end_date)):
            outstanding_mw[path, month, kind] += mw
    for path, month, kind, mw in _returned(first, last):
        outstanding_mw[path, month, kind] -= mw
    return outstanding_mw


@prepared
def _offered_or_sold(first: date, last: date, apart_from_id: int) -> QuerySet[Offer, Any]:
    """Give each offer's path, kind of auction, term, and MW: those sold, or until it clears those on offer.

    It is one query, so that a round that is published meanwhile is counted one way or the other.
    """
    sold = PathResult.objects.filter(round=OuterRef("round"), path=OuterRef("path")).order_by().values("sold_mw")
    offers = Offer.objects.filter(round__auction__start_date__lte=last, round__auction__end_date__gte=first)
    offers = offers.exclude(round__stage=Round.Stage.CANCELLED).order_by()
    offers = offers.exclude(round__auction=apart_from_id, round__stage__in=Round.PENDING)
    return offers.annotate(mw=Coalesce(Subquery(sold), F("planned_mw") + F("carried_mw"))).values_list(
        "path__name", "round__auction__kind", "round__auction__start_date", "round__auction__end_date", "mw"
    )


@prepared
def _taken_over(first: date, last: date) -> QuerySet[OpeningRight, Any]:
    """Give the path, kind of auction, term and MW of the rights that were taken over."""
    opening = OpeningRight.objects.filter(start_date__lte=last, end_date__gte=first)
    return opening.values_list("path__name", "auction__kind", "start_date", "end_date").annotate(Sum("mw"))


@prepared
def _returned(first: date, last: date) -> QuerySet[ReturnedRights, Any]:
    returned = ReturnedRights.objects.filter(month__gte=first, month__lte=last)
    return returned.values_list("path__name", "month", "auction__kind", "mw")


def rooms_for(auction: Auction) -> list[Room]:
    """Give what the limits leave for an auction's rounds that are still to clear. The auction need not be saved."""
    sold = PathResult.objects.filter(round__auction_id=auction.pk or 0).order_by().values_list("path__name")
    return feasibility.auction_rooms(
        path_limits_from(auction.start_date),
        auction.kind,
        auction.months,
        outstanding(auction.start_date, auction.end_date, apart_from=auction),
        dict(sold.annotate(Sum("sold_mw"))),
    )


def on_offer_mw(auction: Auction) -> dict[str, int]:
    """Give the MW that an auction's rounds that are still to clear offer together, by path name."""
    offers = Offer.objects.filter(round__auction=auction, round__stage__in=Round.PENDING).order_by()
    return dict(offers.values_list("path__name").annotate(mw=Sum("planned_mw") + Sum("carried_mw")))


def worked_out(auction: Auction, overrides: Mapping[str, tuple[int, str]]) -> list[Quantity]:
    """Work out an auction's MW on each path as things stand, unsaved. `overrides` has MW and a reason by path name."""
    rooms = rooms_for(auction)
    paths = list(offerable_paths(auction))
    rated = list(Capability.objects.filter(path__in=paths).values_list("path__name", flat=True))
    proposal = feasibility.propose(rated, {}, rooms)
    outcome = feasibility.propose(rated, {name: mw for name, (mw, _) in overrides.items()}, rooms)
    return [
        Quantity(
            auction=auction,
            path=path,
            proposed_mw=proposal[path.name][0] if path.name in proposal else None,
            binding=(proposal if path.name in overrides and path.name in proposal else outcome)[path.name][1],
            override_mw=overrides[path.name][0] if path.name in overrides else None,
            reason=overrides[path.name][1] if path.name in overrides else "",
            mw=outcome[path.name][0],
        )
        for path in paths
        if path.name in outcome
    ]


def overrides_in(auction: Auction) -> dict[str, tuple[int, str]]:
    """Give the operator's overrides in an auction: MW and a reason, by path name."""
    quantities = auction.quantities.values_list("path__name", "override_mw", "reason")
    return {name: (mw, reason) for name, mw, reason in quantities if mw is not None}


def quantities_of(auction: Auction) -> list[Quantity]:
    """Give an auction's quantities as they were last set, or until then as the portal would propose them today."""
    return list(auction.quantities.select_related("path")) if auction.offers_set_at else worked_out(auction, {})


def infeasibility(auction: Auction, offers: Mapping[str, int]) -> Iterator[Problem]:
    """Yield a problem for the tightest limit that these offers break on each path or group of paths (4.6)."""
    for room in feasibility.breaches(offers, rooms_for(auction)):
        paths = [path for path in room.weights if offers.get(path)]
        detail = (
            f"The offer on {' and '.join(paths)} fails simultaneous feasibility (4.6): "
            f"there is room for {Decimal(room.mw).normalize():,f} MW. {room.why}."
        )
        yield Problem("infeasible", detail, f"offers.{paths[0]}")


def assumptions() -> Assumptions | None:
    """Give the operating assumptions in force, if any have been set."""
    return Assumptions.objects.order_by("pk").last()


def reset_months(month: date) -> dict[int, date]:
    """Give, by path id, the month from which its cumulative balance for this month counts, if it was reset."""
    return dict(BalanceReset.objects.filter(month__lte=month).order_by("pk").values_list("path", "month"))


def capabilities() -> QuerySet[Capability]:
    """Give every path's capability, with the `latest_upper_limit_mw` that `Capability.upper_limit_mw` needs."""
    latest = UpperLimit.objects.filter(path=OuterRef("path")).order_by("-pk").values("mw")[:1]
    named = {"latest_upper_limit_mw": Subquery(latest)}
    return Capability.objects.select_related("path").annotate(**named)
