"""How a deposit comes in: it is declared, and then confirmed, rejected or cancelled."""

from datetime import date

from django.db import transaction
from django.urls import reverse

from deposits import rules
from deposits.fragments.commitments import alert_if_overcommitted
from deposits.fragments.letters import plan_lapse
from deposits.fragments.locking import lock_participant, locked_deposit
from deposits.fragments.notices import notify
from deposits.models import Deposit, DepositMovement, Participant
from deposits.models.notices import Notice
from tra_portal import clock
from tra_portal.actors import Actor
from tra_portal.fragments.alerts import close_alerts, raise_alert
from tra_portal.fragments.audit import audit
from tra_portal.models.admin_urls import admin_url
from tra_portal.queries import business_days_on
from tra_portal.rules.market_time import market_date, show_date
from tra_portal.rules.money import dollars
from tra_portal.rules.refusals import Problem, Refusal, refuse_if_any
from tra_portal.rules.roles import FINANCE

CONFIRM_WITHIN = 3  # Business days, which leaves time for a wire to arrive.
MAX_AWAITING = 20
MAX_DAYS_BEFORE_DECLARED = 90


@transaction.atomic
def declare_deposit(
    *,
    actor: Actor,
    participant: Participant,
    kind: str,
    amount_cents: int,
    excess: str,
    reference: str = "",
    bank: str = "",
    issue_date: date | None = None,
    expiry_date: date | None = None,
    renews: bool = False,
    practice: str = "",
    auction_name: str = "",
) -> Deposit:
    """Record a deposit that a participant declares (Form 1361), and alert the operators to confirm it.

    It counts for nothing until then. An operator can enter one that came on paper. `auction_name` is the auction
    that it is for, if that is not the first whose cut-off it meets.
    """
    actor.must_act_for(participant.pk, or_operators=FINANCE)
    lock_participant(participant.pk)
    now = clock.now()
    deposit = Deposit(
        participant=participant,
        kind=kind,
        amount_cents=amount_cents,
        excess=excess,
        auction_name=auction_name,
        reference=reference,
        declared_at=now,
    )
    problems = list(rules.amount_problems(amount_cents))
    if not deposit.is_cash:
        problems += rules.letter_of_credit_problems(
            bank=bank, issue_date=issue_date, expiry_date=expiry_date, renews=renews, today=now.date()
        )
        deposit.bank, deposit.issue_date, deposit.expiry_date, deposit.renews = bank, issue_date, expiry_date, renews
        deposit.practice = practice
    if participant.deposits.filter(status=Deposit.Status.DECLARED).count() >= MAX_AWAITING:
        problems.append(Problem("too_many_deposits", f"{MAX_AWAITING} deposits await confirmation. Cancel one first."))
    refuse_if_any(problems)

    deposit.save()
    amount_and_kind = f"{dollars(amount_cents)} as {deposit.get_kind_display().lower()}"
    audit(actor, "declare_deposit", f"Declared {amount_and_kind} ({deposit})", participant=participant.code)
    raise_alert(
        key=f"confirm:{deposit.pk}",
        subject=f"Confirm {participant.code}'s deposit of {amount_and_kind}",
        detail="It counts towards the participant's limit once you confirm that it has arrived.",
        url=admin_url(deposit),
        overdue_at=business_days_on(CONFIRM_WITHIN),
    )
    return locked_deposit(deposit)


@transaction.atomic
def confirm_deposit(
    *, actor: Actor, deposit: Deposit, received_date: date, terms_checked: bool = False, amount_cents: int | None = None
) -> Deposit:
    """Confirm that a declared deposit has arrived, so that it counts towards the bidding limit.

    `received_date` is the day it arrived, however much later it is confirmed, and is what cut-offs look at.
    `amount_cents` is what arrived, if that is not what was declared.
    """
    actor.must_be(FINANCE)
    deposit = _lock_undecided(deposit)
    now = clock.now()
    problems = [] if amount_cents is None else list(rules.amount_problems(amount_cents))
    if received_date > now.date():
        problems.append(Problem("in_the_future", "A deposit is confirmed only once it has arrived.", "received_date"))
    if (market_date(deposit.declared_at) - received_date).days > MAX_DAYS_BEFORE_DECLARED:
        detail = f"That is more than {MAX_DAYS_BEFORE_DECLARED} days before it was declared. Check the year."
        problems.append(Problem("too_long_ago", detail, "received_date"))
    if deposit.issue_date and received_date < deposit.issue_date:
        detail = f"The letter of credit was not issued until {show_date(deposit.issue_date)}."
        problems.append(Problem("before_issue", detail, "received_date"))
    if deposit.lapse_date and deposit.lapse_date < now.date():
        problems.append(Problem("expired", f"This letter of credit expired on {show_date(deposit.lapse_date)}."))
    if not deposit.is_cash and not terms_checked:
        problems.append(Problem("terms_not_checked", f"Check that the letter {rules.LETTER_TERMS}.", "terms_checked"))
    refuse_if_any(problems)

    remark = f", received on {received_date}"
    if amount_cents not in (None, deposit.amount_cents):
        remark += f". It was declared as {dollars(deposit.amount_cents)}"
        deposit.amount_cents = amount_cents or 0
    deposit.received_date = received_date
    deposit.review_at = now
    plan_lapse(deposit)
    _record_decision(actor, deposit, Deposit.Status.CONFIRMED, "confirm_deposit", remark)
    deposit.movements.create(kind=DepositMovement.Kind.RECEIVED, amount_cents=deposit.amount_cents, at=now)
    alert_if_overcommitted(deposit.participant, today=now.date())
    return locked_deposit(deposit)


@transaction.atomic
def reject_deposit(*, actor: Actor, deposit: Deposit, reason: str) -> Deposit:
    """Reject a deposit that awaits confirmation, and tell the participant why."""
    actor.must_be(FINANCE)
    deposit = _lock_undecided(deposit)
    deposit.rejection_reason = reason
    _record_decision(actor, deposit, Deposit.Status.REJECTED, "reject_deposit", f": {reason}")
    return deposit


@transaction.atomic
def cancel_deposit(*, actor: Actor, deposit: Deposit) -> Deposit:
    """Cancel, at the participant's own wish, a deposit that awaits confirmation."""
    actor.must_act_for(deposit.participant_id)
    deposit = _lock_undecided(deposit)
    _record_decision(actor, deposit, Deposit.Status.CANCELLED, "cancel_deposit")
    return deposit


def _lock_undecided(deposit: Deposit) -> Deposit:
    """Give the deposit as it stands under its participant's lock. Refuse unless it awaits confirmation."""
    deposit = locked_deposit(deposit)
    if deposit.status != Deposit.Status.DECLARED:
        raise Refusal(Problem("already_decided", f"{deposit} is already {deposit.status}."))
    return deposit


def _record_decision(actor: Actor, deposit: Deposit, status: Deposit.Status, action: str, remark: str = "") -> None:
    """Save a deposit with its new status, audit that and close its alert.

    If an operator decided, notify the participant.
    """
    deposit.status = status
    deposit.save()
    summary = f"{status.label} {deposit} of {dollars(deposit.amount_cents)}{remark}"
    audit(actor, action, summary, participant=deposit.participant.code)
    if actor.is_operator:
        notify(
            deposit.participant,
            Notice.Kind.DEPOSIT,
            subject=f"{deposit} is {status}",
            text=summary,
            url=reverse("deposits"),
            deposit=deposit.pk,
        )
    close_alerts(f"confirm:{deposit.pk}")
