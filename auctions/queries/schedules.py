"""Reads for scheduling: the dates that an auction would have, and what is on the calendar already."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from django.db.models import Q, QuerySet

from auctions.models import Auction, CutOver, Offer, Path, Round
from auctions.rules import planning, timeline
from tra_portal import clock
from tra_portal.queries import business_calendar
from tra_portal.rules.market_time import DAY, market_date, show_date
from tra_portal.rules.refusals import Problem

EARLIER_NOTICE_DAYS = 90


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


@dataclass(frozen=True, slots=True)
class LeftOut:
    """An auction that is missing from a drafted year, and why."""

    auction: str
    code: str
    detail: str

    def __str__(self) -> str:
        return f"{self.auction} is left out. {self.detail}"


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
    kind: str,
    start_date: date,
    opens_date: date,
    shares_percent: Sequence[int] = (),
    round_gap: int | None = None,
    earlier_notice: str = "",
) -> Proposal:
    """Give every date that an auction would have, and every rule that it would break.

    `earlier_notice` says when and where the system that ran the market before gave notice of it, if it did.
    """
    calendar = business_calendar()
    gap = timeline.NORMAL_ROUND_GAP if round_gap is None else round_gap
    schedule = timeline.lay_out(kind, start_date, opens_date, calendar, shares_percent=shares_percent, round_gap=gap)
    problems = list(
        timeline.schedule_problems(schedule, calendar, today=clock.today(), has_had_notice=bool(earlier_notice))
    )
    problems += cut_over_problems(schedule.name, start_date)
    if earlier_notice and not takes_earlier_notice():
        detail = f"Another system's notice counts only in the {EARLIER_NOTICE_DAYS} days after a takeover."
        problems.append(Problem("no_earlier_system", detail, "earlier_notice"))
    if Auction.with_drafts.filter(name=schedule.name).exists():
        problems.append(Problem("already_scheduled", f"{schedule.name} is already scheduled or drafted.", "start_date"))
    return Proposal(schedule, problems, gap)


def cut_over_date() -> date | None:
    """Give the first trading day that this portal settles, if it took over a running market."""
    return CutOver.objects.values_list("date", flat=True).first()


def takes_earlier_notice() -> bool:
    """Say whether the market was taken over so lately that the earlier system may have given an auction's notice."""
    cut_over = CutOver.objects.first()
    if cut_over is None:
        return False
    return clock.today() <= max(cut_over.date, market_date(cut_over.loaded_at)) + EARLIER_NOTICE_DAYS * DAY


def cut_over_problems(name: str, start_date: date) -> list[Problem]:
    """Give the reason, if there is one, why an auction is the earlier system's and cannot be held here."""
    if Auction.with_taken_over.filter(name=name, is_taken_over=True).exists():
        return [Problem("taken_over", f"The earlier system held {name}, and its rights were taken over.", "start_date")]
    if (first_date := cut_over_date()) and start_date < first_date:
        detail = f"Its rights start before the cut-over of {show_date(first_date)}, so it is the earlier system's."
        return [Problem("before_the_cut_over", detail, "start_date")]
    return []


def left_out_of(year: int) -> list[LeftOut]:
    """Give each of a year's auctions that is neither drafted nor scheduled, and why drafting leaves it out."""
    there = set(auctions_held_in(year).values_list("name", flat=True))
    calendar = business_calendar()
    today = clock.today()
    left_out = []
    for kind, month, start_date in planning.sittings_in(year):
        if (name := timeline.auction_name(kind, start_date)) in there:
            continue
        [why] = cut_over_problems(name, start_date) or [
            planning.why_no_day_fits(kind, month, start_date, calendar, today=today)
        ]
        can_be_added = why.code == "too_little_notice" and takes_earlier_notice()
        advice = " If the earlier system gave that notice, add the auction and say so." if can_be_added else ""
        left_out.append(LeftOut(name, why.code, why.detail + advice))
    return left_out


def auctions_to_be_held() -> QuerySet[Auction]:
    """Give this portal's auctions, drafts too, less those that are wholly cancelled."""
    return Auction.with_drafts.filter(pk__in=Round.with_drafts.exclude(stage=Round.Stage.CANCELLED).values("auction"))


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
