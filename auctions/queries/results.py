"""Reads of a round's results and awards."""

from collections.abc import Iterable

from django.db.models import QuerySet, Sum

from auctions.models import Award, PathResult, Round
from deposits.models import Participant
from tra_portal.rules.refusals import Problem


def results_of(round: Round) -> QuerySet[PathResult]:
    """Give a round's result on each path, leaving out void ones."""
    return round.results.select_related("path__zone")


def awards_of(participant: Participant, round: Round) -> QuerySet[Award]:
    """Give a participant's awards in a round: one for each of its bids in the book, won or lost."""
    awards = Award.objects.filter(participant=participant, result__round=round)
    return awards.select_related("result__path__zone", "bid").order_by("result__path")


def won_earlier(participant: Participant, round: Round) -> dict[str, int]:
    """Give the MW that a participant has won in the rounds of an auction before this one, by path name."""
    awards = Award.objects.filter(
        participant=participant,
        result__round__auction=round.auction_id,
        result__round__number__lt=round.number,
        mw__gt=0,
    )
    return dict(awards.values_list("result__path__name").annotate(Sum("mw"))) if round.number > 1 else {}


def already_won_warnings(participant: Participant, round: Round, paths: Iterable[str]) -> list[Problem]:
    """Give a warning for each of these paths on which the participant won MW earlier in the round's auction."""
    won = won_earlier(participant, round)
    advice = "Whatever this bid wins comes on top of that."
    return [
        Problem("already_won", f"{path}: you have already won {won[path]:,} MW in this auction. {advice}", path)
        for path in paths
        if path in won
    ]
