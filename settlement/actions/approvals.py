"""What one operator proposes and another approves: adjustments, disbursements, voidings, closings and data changes."""

from collections.abc import Sequence
from dataclasses import asdict

from django.db import transaction

from auctions.models import Path, Round
from deposits.fragments.locking import lock_participant
from settlement.fragments.adjustments import post_adjustment, start_time_to_dispute
from settlement.fragments.closing import close
from settlement.fragments.data_changes import apply_change, drop_change
from settlement.fragments.invoices import issue_invoice
from settlement.fragments.items import add_item
from settlement.fragments.ledger import lock_books, post
from settlement.fragments.proposals import Proposal, save_proposal
from settlement.fragments.remittances import queue
from settlement.fragments.revisions import mark_revised
from settlement.fragments.standing import bring_up_to_date
from settlement.fragments.voiding import void_result
from settlement.models import (
    Adjustment,
    Approvable,
    DataChange,
    Disagreement,
    Disbursement,
    DisbursementShare,
    Invoice,
    Item,
    Month,
    MonthClosing,
    Remittance,
    Statement,
    Voiding,
)
from settlement.queries.ledger import funds_cents, threshold_cents, total, trial_balance
from settlement.queries.months import closing_problems
from settlement.queries.voiding import awards_voided_with, void_problems
from settlement.rules.accounts import Account, Posting, transfer
from settlement.rules.clearing_account import Recipient, disbursable_cents, disbursement_shares
from tra_portal import clock
from tra_portal.actors import Actor
from tra_portal.fragments.alerts import close_alerts
from tra_portal.fragments.audit import audit
from tra_portal.rules.money import dollars
from tra_portal.rules.refusals import Forbidden, Problem, Refusal, refuse_if_any
from tra_portal.rules.roles import AUCTIONS, FINANCE


@transaction.atomic
def propose_adjustment(
    *,
    actor: Actor,
    amount_cents: int,
    reason: str,
    statement: Statement | None = None,
    path: Path | None = None,
    disagreement: Disagreement | None = None,
) -> Adjustment:
    """Propose a manual adjustment, for a second operator to approve.

    With a statement, a positive amount is in the participant's favour. Without one, it is in the TR clearing account's.
    """
    actor.must_be(FINANCE)
    if not amount_cents:
        raise Refusal(Problem("invalid_amount", "An adjustment of zero changes nothing.", "amount_cents"))
    adjustment = Adjustment(
        amount_cents=amount_cents, reason=reason, statement=statement, path=path, disagreement=disagreement
    )
    return save_proposal(actor, adjustment)


@transaction.atomic
def propose_disbursement(
    *, actor: Actor, amount_cents: int, reason: str, recipients: Sequence[Recipient]
) -> Disbursement:
    """Propose to pay funds above the reserve out to these recipients, and work out each one's share (4.18.2)."""
    actor.must_be(FINANCE)
    _check_reserve(amount_cents)
    disbursement = save_proposal(actor, Disbursement(amount_cents=amount_cents, reason=reason))
    DisbursementShare.objects.bulk_create(
        DisbursementShare(disbursement=disbursement, amount_cents=cents, **asdict(recipient))
        for recipient, cents in zip(recipients, disbursement_shares(amount_cents, recipients), strict=True)
    )
    return disbursement


@transaction.atomic
def propose_voiding(*, actor: Actor, round: Round, reason: str) -> Voiding:
    """Propose to void a round's published result, and with it those of the auction's later rounds."""
    actor.must_be(AUCTIONS)
    lock_books()
    round = Round.with_drafts.get(pk=round.pk)
    refuse_if_any(void_problems(round))
    if Voiding.objects.filter(round=round, status=Approvable.Status.PROPOSED).exists():
        raise Refusal(Problem("already_proposed", f"Voiding {round} already awaits a second operator.", "round"))
    awards = awards_voided_with(round)
    assert round.published_at is not None
    return save_proposal(
        actor, Voiding(round=round, published_at=round.published_at, amount_cents=total(awards), reason=reason)
    )


@transaction.atomic
def propose_closing(*, actor: Actor, month: Month, reason: str) -> MonthClosing:
    """Propose to close a month that waits for data, as it is. What comes later counts in a later month-end."""
    actor.must_be(FINANCE)
    lock_books()
    month = Month.objects.get(pk=month.pk)
    refuse_if_any(closing_problems(month))
    if month.closings.filter(status=Approvable.Status.PROPOSED).exists():
        raise Refusal(Problem("already_proposed", f"Closing {month} already awaits a second operator."))
    closing = MonthClosing(month=month, missing=month.waits_for, amount_cents=funds_cents(), reason=reason)
    return save_proposal(actor, closing)


@transaction.atomic
def approve(*, actor: Actor, proposal: Proposal) -> Proposal:
    """Approve another operator's proposal, and carry it out."""
    _record_decision(actor, proposal, Approvable.Status.APPROVED)
    match proposal:
        case Adjustment():
            _apply_adjustment(proposal)
        case Voiding():
            void_result(actor, proposal)
        case Disbursement():
            _disburse(proposal)
        case DataChange():
            apply_change(actor, proposal)
        case MonthClosing():
            refuse_if_any(closing_problems(proposal.month))
            close(actor, proposal.month)
    return proposal


@transaction.atomic
def reject(*, actor: Actor, proposal: Proposal) -> Proposal:
    """Reject a proposal. Its proposer can too, which withdraws it."""
    _record_decision(actor, proposal, Approvable.Status.REJECTED)
    match proposal:
        case Adjustment():
            start_time_to_dispute(proposal)
        case DataChange():
            drop_change(proposal)
    return proposal


def _record_decision(actor: Actor, proposal: Approvable, status: Approvable.Status) -> None:
    """Take the books' lock and mark a proposal approved or rejected. Nobody may approve their own."""
    actor.must_be(AUCTIONS if isinstance(proposal, Voiding) else FINANCE)
    lock_books()
    proposal.refresh_from_db()
    if proposal.status != Approvable.Status.PROPOSED:
        raise Refusal(Problem("already_decided", f"{proposal} is already {proposal.status}."))
    if status == Approvable.Status.APPROVED and actor.user_id in (None, proposal.proposed_by_id):
        raise Forbidden(Problem("own_proposal", "You proposed this, so another operator must approve it."))
    proposal.status = status
    proposal.decided_by_id = actor.user_id
    proposal.decided_at = clock.now()
    proposal.save()
    audit(actor, f"proposal_{status}", f"{status.label} {str(proposal).lower()}, of {dollars(proposal.amount_cents)}")
    close_alerts(f"approve:{proposal}")


def _check_reserve(amount_cents: int) -> None:
    """Refuse a disbursement that is not above zero, or that would eat into the reserve (4.18.3)."""
    balances = trial_balance()
    spare_cents = disbursable_cents(
        funds_cents=-balances[Account.CLEARING],
        shortfall_cents=balances[Account.SHORTFALL],
        threshold_cents=threshold_cents(),
    )
    if not 0 < amount_cents <= spare_cents:
        detail = (
            f"A disbursement is above zero and leaves the reserve threshold of {dollars(threshold_cents())} in the "
            f"account (4.18.3). The account has {dollars(spare_cents)} beyond that."
        )
        raise Refusal(Problem("below_the_threshold", detail, "amount_cents"))


def _disburse(disbursement: Disbursement) -> None:
    """Take an approved disbursement from the TR clearing account, and queue each recipient's share."""
    _check_reserve(disbursement.amount_cents)
    postings = transfer(Account.CLEARING, Account.TO_SEND, disbursement.amount_cents)
    post(disbursement, "disburse", f"{disbursement}: {disbursement.reason}", postings)
    for share in disbursement.shares.filter(amount_cents__gt=0):
        queue(Remittance.Kind.DISBURSEMENT, share.name, share.amount_cents, f"Share of {str(disbursement).lower()}")


def _apply_adjustment(adjustment: Adjustment) -> None:
    """Carry out an approved adjustment.

    One to the TR clearing account is posted at once, and waits to be collected as rent does. One to a statement waits
    for the next statement, or gets an invoice of its own if the last is out.
    """
    cents = adjustment.amount_cents
    memo = f"{adjustment}: {adjustment.reason}"
    statement = adjustment.statement
    if statement is None:
        postings = [Posting(Account.RENT_DUE, cents), Posting(Account.CLEARING, -cents, path_id=adjustment.path_id)]
        post(adjustment, "adjust", memo, postings)
        return
    run = statement.run
    subject = run.day or run.booking
    assert subject is not None
    if not subject.stage:  # Its last statement is out.
        adjustment.is_invoiced_alone = True
        adjustment.save(update_fields=["is_invoiced_alone"])
        participant = lock_participant(statement.participant_id)
        post_adjustment(adjustment)
        items = add_item(participant, Item.Kind.ADJUSTMENT, -cents, memo, against=Account.STATED)
        issue_invoice(participant, Invoice.Kind.CORRECTION, run.subject, items)
        bring_up_to_date(participant)
    elif run.day:
        mark_revised([run.day.date])
