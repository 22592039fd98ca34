"""Posting. Every action that posts takes the books' lock first, then participants' locks in the order of their ids."""

from django.db import transaction

from deposits.models import DepositMovement
from settlement.fragments.ledger import lock_books, post
from settlement.queries.ledger import unposted_movements
from settlement.rules.accounts import Account, transfer


@transaction.atomic
def post_movement(*, movement: DepositMovement) -> None:
    """A deposit that came in or went out."""
    lock_books()
    if unposted_movements().filter(pk=movement.pk).exists():
        deposit = movement.deposit
        held, owed = (
            (Account.BANK, Account.CASH_DEPOSITS) if deposit.is_cash else (Account.LETTERS, Account.LETTER_DEPOSITS)
        )
        postings = transfer(held, owed, movement.amount_cents, deposit.participant_id)
        post(movement, f"deposit_{movement.kind}", f"{deposit}: {str(movement).lower()}", postings)
