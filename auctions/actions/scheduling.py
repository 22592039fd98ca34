"""Putting auctions on the calendar: one at a time, or a year of drafts that are reviewed and then published."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, astuple
from datetime import date

from django.db import transaction
from django.urls import reverse

from auctions.actions.advisories import issue_advisory
from auctions.fragments.advisories import announce
from auctions.fragments.locking import lock_calendar, lock_rounds
from auctions.fragments.offers import set_offers
from auctions.models import Auction, Round
from auctions.models.limits import Capability
from auctions.queries.offers import override_problems
from auctions.queries.schedules import (
    auctions_held_in,
    cut_over_date,
    may_unschedule,
    propose,
    unsaved_auction,
    windows_by_auction,
)
from auctions.rules import planning, timeline
from deposits.fragments.notices import notify_all
from deposits.models.notices import Notice
from tra_portal import clock
from tra_portal.actors import Actor
from tra_portal.fragments.alerts import close_alerts, raise_alert
from tra_portal.fragments.audit import audit
from tra_portal.queries import business_calendar
from tra_portal.rules.market_time import DAY, market_date, show_date, show_instant, start_of
from tra_portal.rules.refusals import Problem, Refusal, refuse_if_any
from tra_portal.rules.roles import AUCTIONS

REVIEW_DAYS = 7


@transaction.atomic
def schedule_auction(
    *,
    actor: Actor,
    kind: str,
    start_date: date,
    opens_date: date,
    offers: Mapping[str, int] | None = None,
    reason: str = "",
    shares_percent: Sequence[int] = (),
    round_gap: int | None = None,
    earlier_notice: str = "",
) -> Auction:
    """Put one auction and its rounds on the public calendar.

    With `offers`, which override the proposal, the MW are published now. Otherwise they are published when they fall
    due. After a takeover, `earlier_notice` says when and where the earlier system gave its notice, and it may then open
    within the 30 days.
    """
    actor.must_be(AUCTIONS)
    lock_calendar()
    proposal = propose(kind, start_date, opens_date, shares_percent, round_gap, earlier_notice)
    offers = offers or {}
    auction = proposal.auction
    refuse_if_any([*proposal.problems, *override_problems(auction, offers, reason)])
    auction.work_out_at = start_of(auction.report_due_date)
    rounds = _save_with_rounds(auction, proposal.schedule)
    audit(actor, "schedule_auction", f"Scheduled {auction}, opening {show_instant(rounds[0].opens_at)}")
    if earlier_notice and auction.report_due_date < clock.today():
        what = f"It opens on {show_instant(rounds[0].opens_at)}. The system that ran the market before gave its notice."
        announce(actor, f"{auction} is held in this portal", what, earlier_notice)
        audit(actor, "schedule_on_earlier_notice", f"{auction} relies on the earlier system's notice: {earlier_notice}")
    if offers:
        set_offers(actor, rounds, {name: (mw, reason) for name, mw in offers.items()})
    return auction


@transaction.atomic
def draft_calendar(*, actor: Actor, year: int) -> list[Auction]:
    """Draft whichever of the auctions held in a year are not there yet, and give all of the year's."""
    actor.must_be(AUCTIONS)
    lock_calendar()
    nearby = Round.with_drafts.filter(opens_at__year__range=(year - 1, year + 1))
    taken_over = Auction.with_taken_over.filter(is_taken_over=True).values_list("name", flat=True)
    existing = {**dict.fromkeys(taken_over, ()), **windows_by_auction(nearby)}
    drafted = planning.draft_year(
        year, business_calendar(), today=clock.today(), existing=existing, cut_over_date=cut_over_date() or date.min
    )
    for schedule in drafted:
        auction = unsaved_auction(schedule)
        auction.is_draft = True
        _save_with_rounds(auction, schedule)
    if drafted:
        audit(actor, "draft_calendar", f"Drafted {len(drafted)} auctions for {year}")
        last_date = min(schedule.report_due_date for schedule in drafted)
        raise_alert(
            key=f"draft:{year}",
            subject=f"Review and publish the calendar for {year}",
            detail=f"Its first auction needs it public by {show_date(last_date)}.",
            url=f"{reverse('admin:auctions_auction_changelist')}?is_draft__exact=1",
            overdue_at=start_of(last_date - REVIEW_DAYS * DAY),
        )
    if not (auctions := list(auctions_held_in(year))):
        detail = f"No auction in {year} can still have its {timeline.NOTICE_DAYS} days' notice (4.12.1)."
        raise Refusal(Problem("too_little_notice", detail, "year"))
    return auctions


@transaction.atomic
def move_draft(*, actor: Actor, auction: Auction, opens_date: date, round_gap: int | None = None) -> Auction:
    """Give a draft auction a new opening day, and with it all the dates that follow."""
    actor.must_be(AUCTIONS)
    rounds = lock_rounds(auction.pk)
    auction = rounds[0].auction
    if not auction.is_draft:
        raise Refusal(Problem("not_a_draft", f"{auction} is public. Postpone its round instead."))
    auction.round_gap = round_gap or auction.round_gap
    refuse_if_any(_lay_out_again(rounds, opens_date))
    audit(actor, "move_draft", f"The draft of {auction} now opens on {opens_date}")
    return auction


@transaction.atomic
def publish_calendar(*, actor: Actor, year: int) -> list[Auction]:
    """Make a year's draft auctions public, all or none. Each is checked again, with today's date and holidays."""
    actor.must_be(AUCTIONS)
    lock_calendar()
    if not (drafts := list(auctions_held_in(year).filter(is_draft=True))):
        raise Refusal(Problem("no_drafts", f"{year} has no draft auctions.", "year"))
    problems = []
    if not Capability.objects.exists():
        problems.append(Problem("no_capability", "Record path capabilities first: the offers follow from them."))
    for draft in drafts:
        rounds = lock_rounds(draft.pk)
        draft_problems = _lay_out_again(rounds, market_date(rounds[0].opens_at))
        problems += [Problem(problem.code, f"{draft}: {problem.detail}") for problem in draft_problems]
        auction = rounds[0].auction
        auction.is_draft = False
        auction.work_out_at = start_of(auction.report_due_date)
        auction.save()
        auction.rounds.update(stage=Round.Stage.BIDDING)
    refuse_if_any(problems)
    audit(actor, "publish_calendar", f"Published {len(drafts)} auctions for {year}")
    text = "Its dates are in the portal, and in a feed for your own calendar."
    notify_all(
        Notice.Kind.WINDOW,
        subject=f"The auction calendar for {year} is out",
        text=text,
        url=f"{reverse('calendar')}?year={year}",
    )
    close_alerts(f"draft:{year}")
    return list(auctions_held_in(year))


@transaction.atomic
def unschedule_auction(*, actor: Actor, auction: Auction) -> None:
    """Delete an auction that has not opened: a draft or a mistake.

    Unlike cancelling, it leaves no trace on the calendar and frees the name.
    """
    actor.must_be(AUCTIONS)
    rounds = lock_rounds(auction.pk)
    auction = rounds[0].auction
    if not may_unschedule(auction):
        raise Refusal(Problem("already_opened", f"{auction} has opened, or its window has passed. Cancel it instead."))
    if not auction.is_draft:
        issue_advisory(actor=actor, subject=f"{auction} is off the calendar", text="It will not be held as published.")
    audit(actor, "unschedule_auction", f"Took {auction} off the calendar")
    close_alerts(*(round.hold_key for round in rounds))
    auction.delete()
    year = planning.year_held(auction.start_date)
    if not auctions_held_in(year).filter(is_draft=True).exists():
        close_alerts(f"draft:{year}")


def _save_with_rounds(auction: Auction, schedule: timeline.Schedule) -> list[Round]:
    """Save an auction, and create and give a round for each of the schedule's windows."""
    auction.save()
    stage = Round.Stage.DRAFT if auction.is_draft else Round.Stage.BIDDING
    return [
        auction.rounds.create(number=number, share_percent=share, offers_final=False, stage=stage, **asdict(window))
        for number, (window, share) in enumerate(zip(schedule.windows, schedule.shares_percent, strict=True), start=1)
    ]


def _lay_out_again(rounds: Sequence[Round], opens_date: date) -> list[Problem]:
    """Save a draft's dates for an opening day, and give the rules that they break.

    The caller refuses, and so undoes the saving, if there are any.
    """
    auction = rounds[0].auction
    calendar = business_calendar()
    schedule = timeline.lay_out(auction.kind, auction.start_date, opens_date, calendar, round_gap=auction.round_gap)
    nearby = Round.with_drafts.filter(opens_at__lte=schedule.windows[-1].closes_at, closes_at__date__gte=opens_date)
    problems = list(timeline.schedule_problems(schedule, calendar, today=clock.today()))
    for name, windows in windows_by_auction(nearby.exclude(auction=auction)).items():
        if planning.overlap(schedule.windows, windows):
            problems.append(Problem("windows_overlap", f"Its window would overlap that of {name}.", "opens_date"))
    for round, window in zip(rounds, schedule.windows, strict=True):
        Round.with_drafts.filter(pk=round.pk).update(**asdict(window))
    auction.report_due_date = schedule.report_due_date
    auction.invoice_date, auction.payment_due_date = astuple(schedule.billing)
    auction.save()
    return problems
