"""Reads of what has gone wrong: advisories, invalid windows and void results."""

from datetime import datetime
from itertools import groupby
from operator import attrgetter

from django.db.models import QuerySet

from auctions.models import Offer, PathResult, Round, StandingBid
from auctions.models.contingencies import Advisory
from auctions.rules.timeline import odd_close_problems
from auctions.rules.validity import interrupts_last_stretch, why_invalid
from tra_portal.clock import MarketNow
from tra_portal.queries import SHORTEST_BREAK, business_calendar, downtime_during, short_breaks
from tra_portal.rules.periods import Period
from tra_portal.rules.refusals import Problem


def advisories_in_force() -> QuerySet[Advisory]:
    """Give the advisories that are still shown on every page, newest first."""
    return Advisory.objects.filter(shown_until__gt=MarketNow())


def invalidity(round: Round) -> str:
    """Say why downtime and pauses make a round's window invalid (Manual H.3). Empty if they do not."""
    pauses = [Period(pause.starts_at, pause.ends_at or round.closes_at) for pause in round.pauses.all()]
    breaks = [
        period for period in short_breaks() if interrupts_last_stretch(round.window, period, at_least=SHORTEST_BREAK)
    ]
    stoppages = [
        period for period in (*breaks, *downtime_during(round.window), *pauses) if period.overlap(round.window)
    ]
    return why_invalid(round.window, stoppages, business_calendar()) if stoppages else ""


def void_results(round: Round) -> list[tuple[datetime, list[PathResult]]]:
    """List each time that a round was voided, with the results that it had. The latest comes first."""
    void = PathResult.with_void.filter(round=round).exclude(voided_at=None).select_related("path__zone")
    return [
        (at, list(results)) for at, results in groupby(void.order_by("-voided_at", "path"), attrgetter("voided_at"))
    ]


def at_stake(rounds: QuerySet[Round]) -> str:
    """Say what these rounds have on offer and how many bids stand in them. It tells nothing of any one bid."""
    pending = rounds.filter(stage__in=Round.PENDING)
    offered_mw = sum(offer.offered_mw for offer in Offer.objects.filter(round__in=pending))
    bids = StandingBid.objects.filter(round__in=pending)
    bidder_count = bids.values("participant").distinct().count()
    return f"{offered_mw:,} MW are on offer, and {bids.count():,} bid(s) of {bidder_count:,} participant(s) stand."


def close_warnings(closes_at: datetime) -> list[Problem]:
    """Give a warning if a round would close when bidders are not at work."""
    return list(odd_close_problems(closes_at, business_calendar()))
