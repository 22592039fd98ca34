"""Putting an amount back on a letter of credit."""

from deposits.models import Deposit, DepositMovement
from settlement.fragments.ledger import post
from settlement.rules.accounts import Account, transfer
from tra_portal import clock
from tra_portal.database.needs import Need, needs


@needs(Need.BOOKS, Need.PARTICIPANT)
def restore_letter(letter: Deposit, cents: int, note: str, *, source: Account) -> None:
    """Put back on a letter what was to be drawn or returned, and post that out of the account `source`.

    If the letter has expired meanwhile, the step that records that is due again.
    """
    now = clock.now()
    movement = letter.movements.create(kind=DepositMovement.Kind.RESTORED, amount_cents=cents, at=now, note=note)
    postings = transfer(source, Account.LETTER_DEPOSITS, cents, letter.participant_id)
    post(movement, "deposit_restored", f"{letter}: restored", postings)
    expired = Deposit.objects.filter(pk=letter.pk, renews=False, expiry_date__lt=now.date())
    expired.update(lapse_step="expire", lapse_step_at=now)
