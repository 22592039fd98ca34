"""What follows a takeover when an operator says so: inviting its users, and verifying its payee accounts."""

from collections.abc import Sequence

from django.db import transaction

from banking.actions.accounts import verify_account
from deposits.actions.members import invite
from settlement.fragments.ledger import lock_books
from takeover.models import Takeover
from tra_portal import clock
from tra_portal.actors import Actor
from tra_portal.fragments.audit import audit
from tra_portal.rules.refusals import Problem, Refusal, quoted
from tra_portal.rules.roles import FINANCE, STAFF


@transaction.atomic
def invite_users(*, actor: Actor, takeover: Takeover, leave_out: Sequence[str] = ()) -> int:
    """Mail an invitation to each user of a takeover who has not been sent one, and give their number.

    Those with an address in `leave_out` are dropped for good.
    """
    actor.must_be(STAFF)
    lock_books()
    for email in leave_out:
        if not takeover.uninvited.filter(email__iexact=email).delete()[0]:
            raise Refusal(Problem("does_not_exist", f"{quoted(email)} is not one of the users to invite.", "leave_out"))
        audit(actor, "leave_out_user", f"Left {email} out of the invitations of {str(takeover).lower()}")
    invitees = list(takeover.uninvited)
    if not invitees:
        raise Refusal(Problem("nobody_to_invite", f"{takeover} has no user who is still to be invited."))
    for invitee in invitees:
        invite(actor=actor, participant=invitee.participant, email=invitee.email, role=invitee.role)
    takeover.uninvited.update(invited_at=clock.now())
    return len(invitees)


@transaction.atomic
def verify_payee_accounts(*, actor: Actor, takeover: Takeover, note: str) -> int:
    """Verify the payee accounts that came with a takeover, and give their number. Its proposer may not."""
    actor.must_be(FINANCE)
    lock_books()
    accounts = list(takeover.unverified_accounts)
    if not accounts:
        raise Refusal(Problem("nothing_to_verify", f"{takeover} has no payee account that is still to be verified."))
    for account in accounts:
        verify_account(actor=actor, account=account, note=note)
    return len(accounts)
