from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from django.db.models import Q, QuerySet

from auctions.models import Auction, Offer, Path
from auctions.rules import timeline
from tra_portal import clock
from tra_portal.queries import business_calendar
from tra_portal.rules.refusals import Problem


@dataclass(frozen=True, slots=True)
class Proposal:
    schedule: timeline.Schedule
    problems: Sequence[Problem]


def propose(
    kind: str, start_date: date, opens_date: date, shares_percent: Sequence[int] = (), round_gap: int | None = None
) -> Proposal:
    """Every date that an auction would have, and every rule that it would break."""
    calendar = business_calendar()
    gap = timeline.NORMAL_ROUND_GAP if round_gap is None else round_gap
    schedule = timeline.lay_out(kind, start_date, opens_date, calendar, shares_percent=shares_percent, round_gap=gap)
    problems = list(timeline.schedule_problems(schedule, calendar, today=clock.today()))
    if Auction.objects.filter(name=schedule.name).exists():
        problems.append(Problem("already_scheduled", f"{schedule.name} is already scheduled.", "start_date"))
    return Proposal(schedule, problems)


def offerable_paths(auction: Auction | None = None) -> QuerySet[Path]:
    """Those in use, and any that were retired after an auction offered them."""
    offered = Offer.objects.filter(round__auction=auction).values("path")
    return Path.objects.filter(Q(is_active=True) | Q(pk__in=offered)).select_related("zone")
