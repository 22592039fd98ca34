from django.db.models import QuerySet

from auctions.models import Award, PathResult, Round
from deposits.models import Participant


def results_of(round: Round) -> QuerySet[PathResult]:
    return round.results.select_related("path__zone")


def awards_of(participant: Participant, round: Round) -> QuerySet[Award]:
    """One for each of its bids in the book, won or lost."""
    awards = Award.objects.filter(participant=participant, result__round=round)
    return awards.select_related("result__path__zone", "bid").order_by("result__path")
