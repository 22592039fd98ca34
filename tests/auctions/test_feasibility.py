"""Seeded years of auctions, defaults and limit changes never offer more than a limit leaves."""

from collections import Counter
from datetime import timedelta
from decimal import Decimal
from itertools import product
from random import Random

import pytest
from django.db.models import Sum

from auctions.actions import limits
from auctions.actions.scheduling import draft_calendar, publish_calendar
from auctions.models import Award, Offer, Round
from auctions.models.limits import Restriction, SharedLimit
from settlement.models import Default, Holding, Purchase
from tests.support import build
from tests.support.build import OPERATOR, capability, est, pay, travel
from tests.support.state import offered
from tra_portal import clock
from tra_portal.rules.market_time import add_months, start_of
from tra_portal.rules.money import decimal_string

WEIGHTS = {"ON-NY": Decimal("0.75"), "ON-MICH": Decimal("0.25")}
PATHS = list(WEIGHTS)


def change_a_limit(random, ratings):
    path = random.choice(PATHS)
    mw = random.randint(20, 500)
    match random.randrange(4):
        case 0:
            ratings[path] = capability(path, 500 + 3 * mw)
        case 1:
            limits.set_upper_limit(actor=OPERATOR, capability=ratings[path], mw=Decimal(mw), reason="x")
        case 2:
            shared = SharedLimit(name="L", weights={path: str(w) for path, w in WEIGHTS.items()}, limit_mw=mw)
            limits.set_shared_limits(actor=OPERATOR, rows=[shared])
        case 3:
            start = clock.now() + timedelta(days=random.randint(20, 120))
            terms = {"kind": "constraint", "starts_at": start, "ends_at": start + timedelta(days=9), "reason": "x"}
            limits.add_restrictions(
                actor=OPERATOR, rows=[Restriction(path=ratings[path].path, available_mw=mw, **terms)]
            )


def sold_and_on_offer():
    """Count the MW sold and on offer, by path, month and kind of auction.

    What is sold comes from the register and unpaid awards, which the portal's own count does not read.
    """
    sold, on_offer = Counter(), Counter()
    for holding in Holding.objects.select_related("path", "auction"):
        sold[holding.path.name, holding.month, holding.auction.kind] += holding.mw
    for award in Award.objects.select_related("result__path", "result__round__auction"):
        auction = award.result.round.auction
        settled = Purchase.objects.filter(booking__auction=auction, participant=award.participant_id).exclude(
            status="unpaid"
        )
        for month in () if settled.exists() else auction.months:
            sold[award.result.path.name, month, auction.kind] += award.mw
    for offer in Offer.objects.filter(round__stage__in=Round.PENDING).select_related("path", "round__auction"):
        for month in offer.round.auction.months:
            on_offer[offer.path.name, month, offer.round.auction.kind] += offer.offered_mw
    return sold, on_offer


def check(ratings, seen):
    """Assert that the offers fit what each limit leaves, and count in `seen` the limits that bind."""
    sold, on_offer = sold_and_on_offer()
    for month in {month for _, month, _ in on_offer}:
        bounds = [(WEIGHTS, shared.limit_mw, ("ST", "LT")) for shared in SharedLimit.objects.all()]
        for path, rating in ratings.items():
            upper = rating.path.upper_limits.filter(month__lte=month).order_by("pk").last()
            during = rating.path.restrictions.filter(
                starts_at__lt=start_of(add_months(month, 1)), ends_at__gt=start_of(month)
            )
            most = min(
                [
                    rating.summer_mw,
                    *([upper.published_mw] if upper else []),
                    *(restriction.available_mw for restriction in during),
                ]
            )
            bounds += [({path: 1}, most, ("ST", "LT")), ({path: 1}, rating.rating.base_mw, ("LT",))]
        for weighed, most, kinds in bounds:
            offering, held = (
                sum(w * mw[p, month, kind] for p, w in weighed.items() for kind in kinds) for mw in (on_offer, sold)
            )
            assert offering <= max(0, most - held), (month, weighed)
            seen["binding"] += 0 < offering == most - held


@pytest.mark.parametrize("seed", range(2))
def test_no_sequence_of_events_offers_more_than_a_limit_leaves(books, seed):
    random = Random(seed)
    traders = [build.participant(code, credit="10000000") for code in ("CAROL", "DAVE")]
    ratings = {path: capability(path, 1600, dead_band_high_cents=1) for path in PATHS}
    seen = Counter()
    draft_calendar(actor=OPERATOR, year=2026)
    publish_calendar(actor=OPERATOR, year=2026)
    for round in Round.objects.filter(opens_at__lt=est("2026-11-30")):
        for instant in (round.opens_at - timedelta(days=1), round.opens_at, round.closes_at):
            travel(instant)
            check(ratings, seen)
            change_a_limit(random, ratings)
            for late in Default.objects.filter(undone_at=None) if random.random() < 0.15 else ():
                pay(late.purchase.participant, decimal_string(late.unpaid_cents), received=str(late.due_date))
            check(ratings, seen)
            for trader, (path, mw) in product(traders, offered(round).items() if instant == round.opens_at else ()):
                if mw:
                    build.bid(trader, round, path, (random.randint(1, 50), random.randint(1, mw)))
        if owed := traders[0].items.aggregate(owed=Sum("open_cents"))["owed"]:
            pay(traders[0], decimal_string(owed))
    assert seen["binding"]
    assert Default.objects.exists()
