"""How a deposit goes out: it is returned after its auction or on request, or is written down."""

from django.db import transaction
from django.urls import reverse

from deposits.fragments.locking import lock_participant, locked_deposit
from deposits.fragments.notices import notify
from deposits.models import Deposit, DepositMovement
from deposits.models.notices import Notice
from settlement.fragments.ledger import lock_books
from settlement.fragments.missing_cash import take_back_cash
from settlement.fragments.returns import queue_return, recall_returns
from settlement.fragments.standing import bring_up_to_date
from settlement.queries.deposits import reducible_cents
from settlement.queries.gate import deposit_problems, free_cents
from tra_portal import clock
from tra_portal.actors import Actor
from tra_portal.fragments.audit import audit
from tra_portal.rules.money import dollars
from tra_portal.rules.refusals import Problem, Refusal, refuse_if_any
from tra_portal.rules.roles import FINANCE

Movement = DepositMovement.Kind


@transaction.atomic
def choose_excess(*, actor: Actor, deposit: Deposit, excess: str, auction_name: str = "") -> Deposit:
    """Change whether a deposit's excess is returned or carried forward, and which auction it is for (Form 1361).

    A return of it that is still unsent is recalled.
    """
    actor.must_act_for(deposit.participant_id, or_operators=FINANCE)
    lock_books()
    deposit = locked_deposit(deposit)
    participant = deposit.participant
    if deposit.status not in (Deposit.Status.DECLARED, Deposit.Status.CONFIRMED):
        raise Refusal(Problem("already_decided", f"{deposit} is {deposit.status}."))
    if (deposit.excess, deposit.auction_name) == (excess, auction_name):
        return deposit
    deposit.excess = excess
    deposit.auction_name = auction_name
    deposit.excess_chosen_at = clock.now()
    deposit.save(update_fields=["excess", "auction_name", "excess_chosen_at"])
    named = f", for {auction_name}" if auction_name else ""
    audit(
        actor,
        "choose_excess",
        f"{deposit}{named}: {deposit.get_excess_display().lower()}",
        participant=participant.code,
    )
    recall_returns(participant, "The choice of what to do with it was changed.", deposit=deposit)
    bring_up_to_date(participant)
    return locked_deposit(deposit)


@transaction.atomic
def return_deposit(*, actor: Actor, deposit: Deposit, amount_cents: int, reason: str) -> Deposit:
    """Queue some or all of a deposit to go back, at its owner's wish or an operator's. It stops counting at once.

    Nothing is returned that backs a commitment or a debt.
    """
    actor.must_act_for(deposit.participant_id, or_operators=FINANCE)
    lock_books()
    deposit = locked_deposit(deposit)
    participant = deposit.participant
    refuse_if_any(deposit_problems(deposit, participant))
    if not 0 < amount_cents <= deposit.balance_cents:
        detail = f"Give an amount above zero and no more than the {dollars(deposit.balance_cents)} held."
        raise Refusal(Problem("invalid_amount", detail, "amount_cents"))
    if amount_cents > (most_cents := free_cents(deposit, participant)):
        detail = (
            f"What would be left does not cover what {participant.code} is to pay. {dollars(most_cents)} of it is free."
        )
        raise Refusal(Problem("backs_a_commitment", detail, "amount_cents"))
    queue_return(actor, participant, deposit, amount_cents, reason)
    return locked_deposit(deposit)


@transaction.atomic
def write_down_deposit(*, actor: Actor, deposit: Deposit, amount_cents: int, reason: str) -> Deposit:
    """Reduce a deposit by money that turns out not to be there. The limit falls at once, whatever the deposit backs.

    Cash that has been used is taken back as a reversed payment is: what it paid for is owed again.
    """
    actor.must_be(FINANCE)
    lock_books()
    deposit = locked_deposit(deposit)
    participant = deposit.participant
    most_cents = reducible_cents(deposit)
    if not 0 < amount_cents <= most_cents:
        detail = f"Give an amount above zero and no more than {dollars(most_cents)}."
        raise Refusal(Problem("invalid_amount", detail, "amount_cents"))
    if amount_cents > deposit.balance_cents:
        recall_returns(participant, reason, deposit=deposit)
        deposit.balance_cents = locked_deposit(deposit).balance_cents
    deposit.movements.create(kind=Movement.REDUCED, amount_cents=-amount_cents, at=clock.now(), note=reason)
    if amount_cents > deposit.balance_cents:
        take_back_cash(participant, deposit, amount_cents - deposit.balance_cents)

    text = f"{Movement.REDUCED.label}: {dollars(amount_cents)} of {deposit}. {reason}"
    audit(actor, "deposit_reduced", text, participant=participant.code)
    subject = f"{deposit} is lower by {dollars(amount_cents)}"
    notify(participant, Notice.Kind.DEPOSIT, subject=subject, text=text, url=reverse("deposits"), deposit=deposit.pk)
    bring_up_to_date(participant)
    return locked_deposit(deposit)


@transaction.atomic
def review_deposit(*, deposit: Deposit) -> None:
    """Send a deposit back if it is due to go and is free, because it has just arrived or an auction has ended."""
    lock_books()
    participant = lock_participant(deposit.participant_id)
    if Deposit.objects.filter(pk=deposit.pk, review_at__lte=clock.now()).update(review_at=None):
        bring_up_to_date(participant)
