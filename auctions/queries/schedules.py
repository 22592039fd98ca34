from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from django.db.models import Q, QuerySet

from auctions.models import Auction, Offer, Path, Round
from auctions.rules import timeline
from tra_portal import clock
from tra_portal.queries import business_calendar
from tra_portal.rules.refusals import Problem


@dataclass(frozen=True, slots=True)
class Proposal:
    schedule: timeline.Schedule
    problems: Sequence[Problem]
    round_gap: int

    @property
    def auction(self) -> Auction:
        return unsaved_auction(self.schedule, self.round_gap)


def unsaved_auction(schedule: timeline.Schedule, round_gap: int = timeline.NORMAL_ROUND_GAP) -> Auction:
    return Auction(
        name=schedule.name,
        kind=schedule.kind,
        start_date=schedule.start_date,
        end_date=schedule.end_date,
        report_due_date=schedule.report_due_date,
        invoice_date=schedule.billing.invoice_date,
        payment_due_date=schedule.billing.payment_due_date,
        round_gap=round_gap,
    )


def propose(
    kind: str, start_date: date, opens_date: date, shares_percent: Sequence[int] = (), round_gap: int | None = None
) -> Proposal:
    """Every date that an auction would have, and every rule that it would break."""
    calendar = business_calendar()
    gap = timeline.NORMAL_ROUND_GAP if round_gap is None else round_gap
    schedule = timeline.lay_out(kind, start_date, opens_date, calendar, shares_percent=shares_percent, round_gap=gap)
    problems = list(timeline.schedule_problems(schedule, calendar, today=clock.today()))
    if Auction.with_drafts.filter(name=schedule.name).exists():
        problems.append(Problem("already_scheduled", f"{schedule.name} is already scheduled or drafted.", "start_date"))
    return Proposal(schedule, problems, gap)


def offerable_paths(auction: Auction | None = None) -> QuerySet[Path]:
    """Those in use, and any that were retired after an auction offered them."""
    offered = Offer.objects.filter(round__auction_id=(auction and auction.pk) or 0).values("path")
    return Path.objects.filter(Q(is_active=True) | Q(pk__in=offered)).select_related("zone")


def auctions_held_in(year: int) -> QuerySet[Auction]:
    """Drafts too. An auction belongs to the year by its rights' start, so postponing it does not move it."""
    return Auction.with_drafts.filter(start_date__range=(date(year, 2, 1), date(year + 1, 1, 1)))


def windows_by_auction(rounds: QuerySet[Round]) -> dict[str, list[timeline.Window]]:
    found: dict[str, list[timeline.Window]] = defaultdict(list)
    for round in rounds.select_related("auction"):
        window = timeline.Window(round.deposit_due_date, round.opens_at, round.closes_at, round.auction_date)
        found[round.auction.name] += [] if round.stage == Round.Stage.CANCELLED else [window]
    return dict(found)


def may_unschedule(auction: Auction) -> bool:
    return not any(round.has_opened(clock.now()) or round.seals.exists() for round in auction.rounds.all())
