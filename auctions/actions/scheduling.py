from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Any

from django.db import transaction

from auctions.actions.locking import lock_round
from auctions.models import Auction, Offer, Path, Round
from auctions.queries.schedules import offerable_paths, propose
from auctions.rules import timeline
from auctions.rules.bids import MAX_MW
from tra_portal import clock, locks
from tra_portal.actions.alerts import close_alerts
from tra_portal.actions.audit import audit
from tra_portal.actors import Actor
from tra_portal.queries import business_calendar
from tra_portal.rules.market_time import market_date, show_date, show_instant
from tra_portal.rules.refusals import Problem, Refusal, quoted, refuse_if_any


@transaction.atomic
def schedule_auction(
    *,
    actor: Actor,
    kind: str,
    start_date: date,
    opens_date: date,
    offers: Mapping[str, int],
    shares_percent: Sequence[int] = (),
    round_gap: int | None = None,
) -> Auction:
    """`offers` is the whole auction's MW by path name. A path that is left out is not in the auction."""
    actor.must_be_operator()
    locks.hold("calendar")
    proposal = propose(kind, start_date, opens_date, shares_percent, round_gap)
    paths = {path.name: path for path in offerable_paths()}
    refuse_if_any([*proposal.problems, *_offer_problems(offers, paths)])

    schedule = proposal.schedule
    auction = Auction.objects.create(
        name=schedule.name,
        kind=kind,
        start_date=start_date,
        end_date=schedule.end_date,
        report_due_date=schedule.report_due_date,
        invoice_date=schedule.billing.invoice_date,
        payment_due_date=schedule.billing.payment_due_date,
        offers_set_at=clock.now(),
    )
    rounds = [
        auction.rounds.create(number=number, share_percent=share, offers_final=number == 1, **_dates(window))
        for number, (window, share) in enumerate(zip(schedule.windows, schedule.shares_percent, strict=True), start=1)
    ]
    _write_offers(rounds, offers, paths)
    audit(
        actor, "schedule_auction", f"Scheduled {auction}, opening {show_instant(rounds[0].opens_at)}: {_list(offers)}"
    )
    return auction


@transaction.atomic
def change_offers(*, actor: Actor, auction: Auction, offers: Mapping[str, int]) -> Auction:
    actor.must_be_operator()
    rounds = _lock_unopened(auction)
    paths = {path.name: path for path in offerable_paths(auction)}
    refuse_if_any(_offer_problems(offers, paths))
    Offer.objects.filter(round__in=rounds).delete()
    Auction.objects.filter(pk=auction.pk).update(offers_set_at=clock.now())
    _write_offers(rounds, offers, paths)
    audit(actor, "change_offers", f"Changed what {auction} offers to: {_list(offers)}")
    return auction


@transaction.atomic
def unschedule_auction(*, actor: Actor, auction: Auction) -> None:
    actor.must_be_operator()
    _lock_unopened(auction)
    audit(actor, "unschedule_auction", f"Took {auction} off the calendar")
    auction.delete()


@transaction.atomic
def give_new_window(*, actor: Actor, round: Round, opens_date: date) -> Round:
    """For a later round that could not open because the results before it were late. Rounds after it keep theirs."""
    actor.must_be_operator()
    round = lock_round(round.pk)
    now, calendar, auction = clock.now(), business_calendar(), round.auction
    if not round.missed_its_opening(now):
        raise Refusal(Problem("not_missed", "Only a round that late results kept from opening gets a new window."))
    window = timeline.window(opens_date, calendar)
    billing = timeline.billing(market_date(window.closes_at), calendar)
    following = auction.rounds.filter(number=round.number + 1).first()
    problems = list(timeline.opening_day_problems(opens_date, calendar, "opens_date"))
    if window.opens_at <= now:
        problems.append(Problem("too_early", "It must open in the future.", "opens_date"))
    if following and window.closes_at >= following.opens_at:
        problems.append(Problem("rounds_overlap", f"It must close before {following} opens.", "opens_date"))
    if billing.payment_due_date >= auction.start_date:
        detail = f"Payment would fall due on {show_date(billing.payment_due_date)}, when the rights have started."
        problems.append(Problem("too_late", detail, "opens_date"))
    refuse_if_any(problems)

    reset = {"stage": Round.Stage.BIDDING, "closed_at": None, "hold_reason": "", "overdue_at": None}
    Round.objects.filter(pk=round.pk).update(**_dates(window), **reset)
    if following is None:
        auction.invoice_date, auction.payment_due_date = billing.invoice_date, billing.payment_due_date
        auction.save()
    close_alerts(f"held:{round.pk}", f"overdue:{round.pk}")
    audit(actor, "give_new_window", f"{round} now opens {show_instant(window.opens_at)}")
    return Round.objects.with_status().get(pk=round.pk)


def _lock_unopened(auction: Auction) -> list[Round]:
    rounds = [lock_round(pk) for pk in auction.rounds.order_by("number").values_list("pk", flat=True)]
    if not rounds or rounds[0].opens_at <= clock.now():
        raise Refusal(Problem("already_opened", f"{auction} can be changed only until its first window opens."))
    return rounds


def _dates(window: timeline.Window) -> dict[str, Any]:
    return {name: getattr(window, name) for name in ("deposit_due_date", "opens_at", "closes_at", "auction_date")}


def _offer_problems(offers: Mapping[str, int], paths: Mapping[str, Path]) -> Iterator[Problem]:
    if not offers:
        yield Problem("no_offers", "Enter the MW on offer for at least one path.", "offers")
    for name, mw in offers.items():
        if name not in paths:
            yield Problem("unknown_path", f"{quoted(name)} is not a path that can be offered.", "offers")
        elif not 0 <= mw <= MAX_MW:
            yield Problem("invalid_quantity", f"The offer on {name} must be from 0 to {MAX_MW:,} MW.", f"offers.{name}")


def _write_offers(rounds: Sequence[Round], offers: Mapping[str, int], paths: Mapping[str, Path]) -> None:
    shares = [round.share_percent for round in rounds]
    Offer.objects.bulk_create(
        Offer(round=round, path=paths[name], planned_mw=mw)
        for name, total_mw in offers.items()
        for round, mw in zip(rounds, timeline.split_offer(total_mw, shares), strict=True)
    )


def _list(offers: Mapping[str, int]) -> str:
    return ", ".join(f"{name} {mw} MW" for name, mw in offers.items())
