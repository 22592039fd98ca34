"""Reads for scheduling: the dates that an auction would have, and what is on the calendar already."""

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
    """The schedule that an auction would have, and the rules that it would break."""

    schedule: timeline.Schedule
    problems: Sequence[Problem]
    round_gap: int

    @property
    def auction(self) -> Auction:
        """A new, unsaved auction with these dates."""
        return unsaved_auction(self.schedule, self.round_gap)


def unsaved_auction(schedule: timeline.Schedule, round_gap: int = timeline.NORMAL_ROUND_GAP) -> Auction:
    """Make the auction that a schedule describes, without its rounds."""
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
    """Give every date that an auction would have, and every rule that it would break."""
    calendar = business_calendar()
    gap = timeline.NORMAL_ROUND_GAP if round_gap is None else round_gap
    schedule = timeline.lay_out(kind, start_date, opens_date, calendar, shares_percent=shares_percent, round_gap=gap)
    problems = list(timeline.schedule_problems(schedule, calendar, today=clock.today()))
    if Auction.with_drafts.filter(name=schedule.name).exists():
        problems.append(Problem("already_scheduled", f"{schedule.name} is already scheduled or drafted.", "start_date"))
    return Proposal(schedule, problems, gap)


def offerable_paths(auction: Auction | None = None) -> QuerySet[Path]:
    """Give the paths that an auction may offer: those in use, and any that were retired after it offered them."""
    offered = Offer.objects.filter(round__auction_id=(auction and auction.pk) or 0).values("path")
    return Path.objects.filter(Q(is_active=True) | Q(pk__in=offered)).select_related("zone")


def auctions_held_in(year: int) -> QuerySet[Auction]:
    """Give the auctions held in a year, drafts too.

    An auction belongs to the year by its rights' start, so postponing it does not move it.
    """
    return Auction.with_drafts.filter(start_date__range=(date(year, 2, 1), date(year + 1, 1, 1)))


def windows_by_auction(rounds: QuerySet[Round]) -> dict[str, list[timeline.Window]]:
    """Give the rounds' windows by auction name. A cancelled round adds its auction's name, but no window."""
    windows: dict[str, list[timeline.Window]] = defaultdict(list)
    for round in rounds.select_related("auction"):
        window = timeline.Window(round.deposit_due_date, round.opens_at, round.closes_at, round.auction_date)
        windows[round.auction.name] += [] if round.stage == Round.Stage.CANCELLED else [window]
    return dict(windows)


def may_unschedule(auction: Auction) -> bool:
    """Say whether an auction can be deleted, which it can until a round of it has opened or been sealed."""
    return not any(round.has_opened(clock.now()) or round.seals.exists() for round in auction.rounds.all())
