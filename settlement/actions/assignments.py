"""Assigning rights to another participant: the holder applies, the assignee accepts, the operator verifies (4.9)."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

from django.db import transaction

from auctions.models import Auction, Path
from deposits.models import Participant
from settlement.fragments.assignments import end_assignment, record_progress
from settlement.fragments.holdings import change_holdings
from settlement.fragments.ledger import lock_books
from settlement.models import Assignment
from settlement.queries.gate import assignment_problems
from settlement.queries.rights import free_mw
from settlement.rules.dates import ASSIGNMENT_ANSWER
from tra_portal import clock
from tra_portal.actors import SCHEDULER, Actor
from tra_portal.fragments.alerts import raise_alert
from tra_portal.models.admin_urls import admin_url
from tra_portal.queries import business_calendar
from tra_portal.rules.market_time import at_hour, market_date, show_instant, start_of
from tra_portal.rules.refusals import Problem, Refusal, quoted, refuse_if_any
from tra_portal.rules.roles import FINANCE

Status = Assignment.Status

MAX_PENDING = 200
ANSWER_HOUR = 17


@transaction.atomic
def apply_to_assign(
    *, actor: Actor, assignor: Participant, assignee: str, auction: Auction, path: Path, mw: int, months: Sequence[date]
) -> Assignment:
    """Apply to assign some MW of a holding, in these months, to another participant.

    `assignee` is a participant's code. The MW are reserved for as long as the application is pending. An operator can
    enter one that came by other means.
    """
    actor.must_act_for(assignor.pk, or_operators=FINANCE)
    lock_books()
    now = clock.now()
    months = sorted(set(months))
    receiver = check_application(assignor=assignor, assignee=assignee, auction=auction, path=path, mw=mw, months=months)
    assignment = Assignment.objects.create(
        assignor=assignor,
        assignee=receiver,
        auction=auction,
        path=path,
        mw=mw,
        months=months,
        applied_at=now,
        due_at=start_of(months[-1]),
    )
    record_progress(
        actor,
        assignment,
        "awaits the assignee's acceptance",
        tell=[receiver, *([assignor] if actor.is_operator else [])],
    )
    return assignment


@transaction.atomic
def check_application(
    *, assignor: Participant, assignee: str, auction: Auction, path: Path, mw: int, months: Sequence[date]
) -> Participant:
    """Refuse an application that could not be made, and otherwise give its assignee. Nothing is saved."""
    receiver = Participant.objects.filter(code=assignee.upper()).exclude(pk=assignor.pk).first()
    problems = list(_holding_problems(assignor, auction, path, mw, months, clock.today()))
    problems += assignment_problems(assignor, auction)
    if receiver is None:
        problems.append(
            Problem("unknown_assignee", f"{quoted(assignee)} is not another participant's code.", "assignee")
        )
    if Assignment.objects.filter(assignor=assignor, status__in=Assignment.PENDING).count() >= MAX_PENDING:
        problems.append(Problem("too_many", f"You have {MAX_PENDING} applications pending, which is the most."))
    refuse_if_any(problems)
    assert receiver is not None
    return receiver


@transaction.atomic
def enter_assignment(*, actor: Actor, assignor: Participant, is_accepted: bool, **application: Any) -> Assignment:
    """Enter, as an operator, an application that came by other means, and its acceptance if that came too.

    `application` holds the other arguments of `apply_to_assign`.
    """
    actor.must_be(FINANCE)
    assignment = apply_to_assign(actor=actor, assignor=assignor, **application)
    if is_accepted:
        _mark_accepted(actor, assignment)
    return assignment


@transaction.atomic
def accept_assignment(*, actor: Actor, assignment: Assignment) -> Assignment:
    """Accept an application as its assignee, which starts the operator's time to answer (4.9.2)."""
    actor.must_act_for(assignment.assignee_id)
    _lock_in_status(assignment, Status.APPLIED)
    _mark_accepted(actor, assignment)
    return assignment


@transaction.atomic
def decline_assignment(*, actor: Actor, assignment: Assignment) -> Assignment:
    """Decline an application as its assignee, which frees the reserved MW."""
    actor.must_act_for(assignment.assignee_id)
    _lock_in_status(assignment, Status.APPLIED)
    return end_assignment(actor, assignment, Status.DECLINED)


@transaction.atomic
def withdraw_assignment(*, actor: Actor, assignment: Assignment) -> Assignment:
    """Withdraw an application as its assignor.

    Once the assignee has accepted, both have signed and it cannot be withdrawn.
    """
    actor.must_act_for(assignment.assignor_id)
    _lock_in_status(assignment, Status.APPLIED)
    return end_assignment(actor, assignment, Status.WITHDRAWN)


@transaction.atomic
def verify_assignment(*, actor: Actor, assignment: Assignment) -> Assignment:
    """Answer an accepted assignment, and move to the assignee the months that have not begun.

    The only ground for refusal is that the assignee is not a participant (4.9.3), so there is nothing to choose. It
    lapses if every month has begun, or the rights are no longer paid for. A late answer counts from its due date.
    """
    actor.must_be(FINANCE)
    _lock_in_status(assignment, Status.ACCEPTED)
    if assignment.assignee.authorised_at is None:
        return end_assignment(actor, assignment, Status.REFUSED, ": the assignee is not an authorised participant")
    if any(assignment_problems(assignment.assignor, assignment.auction)):
        return end_assignment(actor, assignment, Status.LAPSED, ": the rights are not paid for")
    assert assignment.due_at is not None
    answer_date = market_date(min(clock.now(), assignment.due_at))
    assignment.moved_months = [month for month in assignment.months if month > answer_date]  # 4.9.5.
    if not assignment.moved_months:
        return end_assignment(actor, assignment, Status.LAPSED, ": its months began before the answer")
    for participant_id, mw in ((assignment.assignor_id, -assignment.mw), (assignment.assignee_id, assignment.mw)):
        changes = [(assignment.path_id, month, mw) for month in assignment.moved_months]
        change_holdings(participant_id, assignment.auction, changes)
    return end_assignment(actor, assignment, Status.RECOGNISED)


@transaction.atomic
def answer_when_due(*, assignment: Assignment) -> None:
    """End a pending assignment whose time is up: verify it if it was accepted, and otherwise let it lapse."""
    lock_books()
    assignment.refresh_from_db()
    if assignment.due_at and assignment.due_at <= clock.now():
        if assignment.status == Status.ACCEPTED:
            verify_assignment(actor=SCHEDULER, assignment=assignment)
        else:
            end_assignment(SCHEDULER, assignment, Status.LAPSED, ": it was not accepted before its last month began")


def _mark_accepted(actor: Actor, assignment: Assignment) -> None:
    """Mark an application as accepted, and alert the operators that their time to answer has started."""
    assignment.status = Status.ACCEPTED
    assignment.due_at = at_hour(business_calendar().add(clock.today(), ASSIGNMENT_ANSWER), ANSWER_HOUR)
    assignment.save()
    record_progress(
        actor,
        assignment,
        "is accepted, and awaits the operator",
        tell=[assignment.assignor, *([assignment.assignee] if actor.is_operator else [])],
    )
    detail = f"If nobody does by {show_instant(assignment.due_at)}, the portal answers it then (4.9.2)."
    raise_alert(
        key=f"verify:{assignment.pk}",
        subject=f"Verify {str(assignment).lower()}",
        detail=detail,
        url=admin_url(assignment),
    )


def _holding_problems(
    assignor: Participant, auction: Auction, path: Path, mw: int, months: Sequence[date], today: date
) -> Iterator[Problem]:
    """Yield the reasons why the assignor cannot assign these MW in these months."""
    if mw <= 0:
        yield Problem("invalid_quantity", "Assign 1 MW or more.", "mw")
    if not months:
        yield Problem("no_months", "Choose at least one month.", "months")
    unreserved = free_mw(assignor, auction, path)
    for month in months:
        if month <= today:
            detail = f"{month:%B %Y} has begun. An assignment takes effect from the month after the answer (4.9.5)."
            yield Problem("month_has_begun", detail, "months")
        elif mw > unreserved[month]:
            detail = (
                f"For {month:%B %Y}, {assignor.code} has {unreserved[month]:,} unreserved MW of {path} "
                f"from {auction.full_name}."
            )
            yield Problem("not_held", detail, "mw")


def _lock_in_status(assignment: Assignment, status: Status) -> None:
    """Take the books' lock, read the assignment again, and refuse unless it has this status."""
    lock_books()
    assignment.refresh_from_db()
    if assignment.status != status:
        raise Refusal(Problem("wrong_status", f"{assignment} is {assignment.get_status_display().lower()}."))
