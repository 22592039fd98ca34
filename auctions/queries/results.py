"""Reads of a round's results and awards."""

from django.db.models import QuerySet

from auctions.models import Award, PathResult, Round
from deposits.models import Participant


def results_of(round: Round) -> QuerySet[PathResult]:
    """Give a round's result on each path, leaving out void ones."""
    return round.results.select_related("path__zone")


def awards_of(participant: Participant, round: Round) -> QuerySet[Award]:
    """Give a participant's awards in a round: one for each of its bids in the book, won or lost."""
    awards = Award.objects.filter(participant=participant, result__round=round)
    return awards.select_related("result__path__zone", "bid").order_by("result__path")
