"""Posting the movements of deposits to the ledger."""

from django.db import transaction

from deposits.models import DepositMovement
from settlement.fragments.ledger import lock_books, post
from settlement.queries.ledger import unposted_movements
from settlement.rules.accounts import Account, transfer


@transaction.atomic
def post_movement(*, movement: DepositMovement) -> None:
    """Post to the ledger a deposit that came in or went out, unless it is already posted."""
    lock_books()
    if unposted_movements().filter(pk=movement.pk).exists():
        deposit = movement.deposit
        asset, liability = (
            (Account.BANK, Account.CASH_DEPOSITS) if deposit.is_cash else (Account.LETTERS, Account.LETTER_DEPOSITS)
        )
        postings = transfer(asset, liability, movement.amount_cents, deposit.participant_id)
        post(movement, f"deposit_{movement.kind}", f"{deposit}: {str(movement).lower()}", postings)
