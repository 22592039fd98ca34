from django.db.models import QuerySet

from auctions.models import Award, PathResult, Round
from deposits.models import Participant


def results_of(round: Round) -> QuerySet[PathResult]:
    return round.results.select_related("path__zone")


def awards_of(participant: Participant, round: Round) -> QuerySet[Award]:
    """One for each of its bids in the book, won or lost."""
    awards = Award.objects.filter(participant=participant, result__round=round)
    return awards.select_related("result__path__zone", "bid").order_by("result__path")


def last_prices_cents(round: Round) -> dict[int, int | None]:
    """By path id, the latest clearing price before this round for rights of the same length."""
    earlier = PathResult.objects.filter(
        round__auction__kind=round.auction.kind, round__closes_at__lt=round.closes_at, sold_mw__gt=0
    )
    return dict(earlier.order_by("path_id", "-round__closes_at").distinct("path_id").values_list("path", "price_cents"))
