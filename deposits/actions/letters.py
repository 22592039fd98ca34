"""A letter of credit that will not renew: a warning, then the right to draw it, then its expiry (4.8.2B.4)."""

from datetime import date

from django.db import transaction
from django.urls import reverse

from deposits.fragments.commitments import alert_if_overcommitted
from deposits.fragments.letters import plan_lapse
from deposits.fragments.locking import locked_deposit
from deposits.fragments.notices import notify
from deposits.models import Deposit, DepositMovement
from deposits.models.notices import Notice
from deposits.queries.deposits import is_replaced
from deposits.rules import MIN_DEPOSIT_CENTS
from tra_portal import clock
from tra_portal.actors import SCHEDULER, Actor
from tra_portal.fragments.alerts import close_alerts, raise_alert
from tra_portal.fragments.audit import audit
from tra_portal.models.admin_urls import admin_url
from tra_portal.rules.market_time import end_of, show_date, start_of
from tra_portal.rules.money import dollars
from tra_portal.rules.refusals import Problem, Refusal
from tra_portal.rules.roles import FINANCE


@transaction.atomic
def record_non_renewal(*, actor: Actor, deposit: Deposit, expiry_date: date) -> Deposit:
    """Record the bank's word that a self-renewing letter of credit will end on `expiry_date`, and plan its lapse."""
    actor.must_be(FINANCE)
    letter = locked_deposit(deposit)
    if not (letter.renews and letter.balance_cents):
        raise Refusal(Problem("does_not_renew", f"{letter} is not a letter of credit that is held and renews itself."))
    if expiry_date < clock.today():
        raise Refusal(Problem("in_the_past", "For a letter that has already ended, write it down.", "expiry_date"))
    letter.renews = False
    letter.expiry_date = expiry_date
    plan_lapse(letter)
    letter.save()
    audit(actor, "record_non_renewal", f"{letter} ends on {expiry_date}", participant=letter.participant.code)
    return letter


@transaction.atomic
def draw_letter(*, actor: Actor, deposit: Deposit) -> Deposit:
    """Turn a lapsing letter of credit that was not replaced into a cash deposit, and give the emptied letter.

    It is the operator's word that the bank has paid. The cash counts from the day that the letter did.
    """
    actor.must_be(FINANCE)
    letter = locked_deposit(deposit)
    now = clock.now()
    if not (letter.balance_cents and letter.drawable_date and letter.lapse_date):
        raise Refusal(Problem("not_drawable", "Only a letter of credit that is held and will lapse can be drawn."))
    if not letter.drawable_date <= now.date() <= letter.lapse_date:
        detail = f"It can be drawn from {show_date(letter.drawable_date)} to {show_date(letter.lapse_date)}."
        raise Refusal(Problem("not_drawable", detail))
    if letter.balance_cents < MIN_DEPOSIT_CENTS:
        raise Refusal(
            Problem("not_drawable", f"What is left is below the least deposit, {dollars(MIN_DEPOSIT_CENTS)}.")
        )
    if is_replaced(letter):
        raise Refusal(Problem("not_drawable", "It has been replaced by later deposits."))

    letter.movements.create(kind=DepositMovement.Kind.DRAWN, amount_cents=-letter.balance_cents, at=now)
    cash = letter.participant.deposits.create(
        kind=Deposit.Kind.CASH,
        amount_cents=letter.balance_cents,
        excess=letter.excess,
        excess_chosen_at=letter.excess_chosen_at,
        auction_name=letter.auction_name,
        review_at=now,
        reference=f"Drawn from {letter}",
        status=Deposit.Status.CONFIRMED,
        declared_at=now,
        received_date=letter.received_date,
        drawn_from=letter,
    )
    cash.movements.create(kind=DepositMovement.Kind.RECEIVED, amount_cents=cash.amount_cents, at=now)
    text = f"{letter} was not replaced in time, so its {dollars(cash.amount_cents)} is now held as cash ({cash})."
    audit(actor, "draw_letter", text, participant=letter.participant.code)
    notify(
        letter.participant,
        Notice.Kind.DEPOSIT,
        subject="Your letter of credit was drawn",
        text=text,
        url=reverse("deposits"),
        deposit=letter.pk,
    )
    close_alerts(f"drawable:{letter.pk}")
    return locked_deposit(letter)


@transaction.atomic
def take_lapse_step(*, deposit: Deposit) -> None:
    """Take the next step towards a letter of credit's expiry, if it is due.

    The steps are: warn the participant, alert the operators daily that the letter may be drawn, and record that
    it has expired. The first two tell nobody if the letter has been replaced or nothing is left of it.
    """
    letter = locked_deposit(deposit)
    now = clock.now()
    if letter.lapse_step_at is None or letter.lapse_step_at > now:
        return
    assert letter.expiry_date is not None
    assert letter.drawable_date is not None
    participant = letter.participant
    needs_replacing = letter.balance_cents and not is_replaced(letter)
    expiry_text = f"{letter}, for {dollars(letter.balance_cents)}, expires on {show_date(letter.expiry_date)}."

    if letter.lapse_step == "warn":
        if needs_replacing:
            text = f"{expiry_text} Replace it before {show_date(letter.drawable_date)}, or the operator may draw it."
            notify(
                participant,
                Notice.Kind.DEPOSIT,
                subject="Your letter of credit will expire",
                text=text,
                url=reverse("deposits"),
                deposit=letter.pk,
            )
        letter.lapse_step, letter.lapse_step_at = "alert", start_of(letter.drawable_date)
    elif letter.lapse_step == "alert":
        if needs_replacing:
            raise_alert(
                key=f"drawable:{letter.pk}",
                subject=f"{participant.code}'s letter of credit may be drawn",
                detail=f"{expiry_text} It has not been replaced.",
                url=admin_url(letter),
            )
        alert_if_overcommitted(participant, today=now.date())  # A letter that is replaced has now stopped counting.
        if now.date() < letter.expiry_date and letter.balance_cents:  # By tomorrow its replacement may have gone.
            letter.lapse_step_at = end_of(now.date())
        else:
            letter.lapse_step, letter.lapse_step_at = "expire", end_of(letter.expiry_date)
    else:  # Limits stop counting it by its date alone. This puts that on the record.
        if letter.balance_cents:
            letter.movements.create(kind=DepositMovement.Kind.LAPSED, amount_cents=-letter.balance_cents, at=now)
            audit(SCHEDULER, "record_lapse", f"{letter} expired", participant=participant.code)
            alert_if_overcommitted(participant, today=now.date())
        close_alerts(f"drawable:{letter.pk}")
        letter.lapse_step, letter.lapse_step_at = "", None
    letter.save(update_fields=["lapse_step", "lapse_step_at"])
