"""Registering participants, and changing their standing and the terms of their limits."""

from datetime import date

from django.db import transaction
from django.urls import reverse

from deposits.fragments.commitments import alert_if_overcommitted
from deposits.fragments.locking import lock_participant
from deposits.fragments.notices import notify
from deposits.models import Participant, Suspension
from deposits.models.notices import Notice
from deposits.models.participants import MAX_ADDRESS_LINES
from deposits.queries.deposits import deposits_held
from tra_portal import clock
from tra_portal.actors import Actor
from tra_portal.fragments.audit import audit
from tra_portal.fragments.saving import save_valid
from tra_portal.rules.money import dollars
from tra_portal.rules.refusals import Problem, Refusal
from tra_portal.rules.roles import ADMINISTRATORS, STAFF


@transaction.atomic
def register_participant(*, actor: Actor, code: str, name: str) -> Participant:
    """Create a participant, which cannot bid until it is authorised."""
    actor.must_be(STAFF)
    participant = Participant(code=code.upper(), name=name)
    save_valid(participant)
    audit(actor, "register_participant", f"Registered {participant}", participant=participant.code)
    return participant


@transaction.atomic
def rename_participant(*, actor: Actor, participant: Participant, name: str) -> Participant:
    """Change a participant's name. Its code never changes."""
    actor.must_be(STAFF)
    participant = lock_participant(participant.pk)
    audit(actor, "rename_participant", f"Renamed {participant} to {name}", participant=participant.code)
    participant.name = name
    participant.save(update_fields=["name"])
    return participant


@transaction.atomic
def set_address(*, actor: Actor, participant: Participant, address: str) -> Participant:
    """Set the address that a participant's invoices will carry."""
    actor.must_act_for(participant.pk, ADMINISTRATORS, or_operators=STAFF)
    lines = [" ".join(line.split()) for line in address.splitlines() if line.strip()]
    if len(lines) > MAX_ADDRESS_LINES:
        raise Refusal(Problem("too_many_lines", f"An address has {MAX_ADDRESS_LINES} lines at most.", "address"))
    participant = lock_participant(participant.pk)
    participant.address = "\n".join(lines)
    participant.save(update_fields=["address"])
    audit(actor, "set_address", f"Set the address on invoices: {', '.join(lines)}", participant=participant.code)
    return participant


@transaction.atomic
def authorise_participant(*, actor: Actor, participant: Participant, agreement_date: date) -> Participant:
    """Authorise a participant that has signed the participation agreement, so that it may bid (4.8.1).

    It bids from the next window that opens (Manual 2.1).
    """
    actor.must_be(STAFF)
    participant = lock_participant(participant.pk)
    now = clock.now()
    if participant.authorised_at:
        raise Refusal(Problem("already_authorised", f"{participant} is already authorised."))
    if agreement_date > now.date():
        raise Refusal(Problem("in_the_future", "The agreement must already be signed.", "agreement_date"))
    participant.agreement_date = agreement_date
    participant.authorised_at = now
    participant.left_at = None
    participant.save(update_fields=["agreement_date", "authorised_at", "left_at"])
    audit(actor, "authorise_participant", f"Authorised {participant}", participant=participant.code)
    return participant


@transaction.atomic
def suspend_participant(*, actor: Actor, participant: Participant, reason: str) -> Participant:
    """Suspend a participant from bidding, and tell it why (Ch.3 6.3A).

    The auctions app finds the suspension, and removes the bids that stood when it began.
    """
    actor.must_be(STAFF)
    participant = lock_participant(participant.pk)
    if participant.is_suspended:
        raise Refusal(Problem("already_suspended", f"{participant} is already suspended."))
    Suspension.objects.create(participant=participant, started_at=clock.now(), reason=reason)
    participant.is_suspended = True
    participant.save(update_fields=["is_suspended"])
    audit(actor, "suspend_participant", f"Suspended {participant}: {reason}", participant=participant.code)
    text = f"You cannot bid, and any bids in rounds that have not closed are removed. The reason: {reason}"
    notify(
        participant, Notice.Kind.ACCESS, subject=f"{participant.code} is suspended", text=text, url=reverse("dashboard")
    )
    return participant


@transaction.atomic
def reinstate_participant(*, actor: Actor, participant: Participant) -> Participant:
    """Lift a participant's suspension. Bids that the suspension removed do not come back."""
    actor.must_be(STAFF)
    participant = lock_participant(participant.pk)
    if not participant.suspensions.filter(lifted_at=None).update(lifted_at=clock.now()):
        raise Refusal(Problem("not_suspended", f"{participant} is not suspended."))
    participant.is_suspended = False
    participant.save(update_fields=["is_suspended"])
    audit(actor, "reinstate_participant", f"Reinstated {participant}", participant=participant.code)
    text = "You can bid again. Any bids that the suspension removed are not restored."
    notify(
        participant,
        Notice.Kind.ACCESS,
        subject=f"{participant.code} is reinstated",
        text=text,
        url=reverse("dashboard"),
    )
    return participant


@transaction.atomic
def set_cash_only(*, actor: Actor, participant: Participant, is_cash_only: bool) -> Participant:
    """Demand cash deposits only from a participant, or lift that demand (4.20.2.1).

    While it holds, letters of credit count for nothing.
    """
    actor.must_be(STAFF)
    participant = lock_participant(participant.pk)
    if participant.is_cash_only != is_cash_only:
        participant.is_cash_only = is_cash_only
        participant.save(update_fields=["is_cash_only"])
        text = _cash_only_news(participant)
        audit(actor, "set_cash_only", text, participant=participant.code)
        notify(
            participant,
            Notice.Kind.DEPOSIT,
            subject="The deposits that count have changed",
            text=text,
            url=reverse("deposits"),
        )
        alert_if_overcommitted(participant, today=clock.today())
    return participant


@transaction.atomic
def set_own_limit(*, actor: Actor, participant: Participant, own_limit_cents: int | None) -> Participant:
    """Set the lower bidding limit that a participant chooses for itself, or with None remove it.

    It guards against the participant's own mistakes. Bids that stand are unaffected.
    """
    actor.must_act_for(participant.pk, ADMINISTRATORS)
    participant = lock_participant(participant.pk)
    if own_limit_cents is not None and own_limit_cents < 0:
        raise Refusal(Problem("invalid_amount", "A limit cannot be negative.", "own_limit_cents"))
    if participant.own_limit_cents != own_limit_cents:
        participant.own_limit_cents = own_limit_cents
        participant.save(update_fields=["own_limit_cents"])
        audit(actor, "set_own_limit", "Changed its own limit", participant=participant.code)
        text = f"{actor.name} {'removed it' if own_limit_cents is None else f'set it to {dollars(own_limit_cents)}'}."
        notify(
            participant, Notice.Kind.DEPOSIT, subject="Your own limit has changed", text=text, url=reverse("deposits")
        )
    return participant


def _cash_only_news(participant: Participant) -> str:
    """Say what a demand for cash only, or its end, means. It speaks of letters only to a participant that has one."""
    code = participant.code
    if not all(deposit.is_cash for deposit in deposits_held(participant)):
        return f"Letters of credit {'no longer' if participant.is_cash_only else 'again'} count towards {code}'s limit."
    if participant.is_cash_only:
        return f"From now on, only cash deposits count towards {code}'s limit. The limit has not changed."
    return f"Every kind of deposit again counts towards {code}'s limit. The limit has not changed."
