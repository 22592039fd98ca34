"""Posting the movements of deposits to the ledger."""

from django.db import transaction
from django.urls import reverse

from deposits.fragments.notices import notify
from deposits.models import Deposit, DepositMovement
from deposits.models.notices import Notice
from settlement.fragments.ledger import lock_books, post
from settlement.queries.deposits import first_round, rounds_ahead
from settlement.queries.ledger import postings_of, unposted_movements
from tra_portal import clock
from tra_portal.rules.market_time import show_date


@transaction.atomic
def post_movement(*, movement: DepositMovement) -> None:
    """Post to the ledger a deposit that came in or went out, unless it is already posted.

    The owner of a new deposit is told which round it first counts for.
    """
    lock_books()
    if unposted_movements().filter(pk=movement.pk).exists():
        deposit = movement.deposit
        post(movement, f"deposit_{movement.kind}", f"{deposit}: {str(movement).lower()}", postings_of(movement))
        if movement.kind == DepositMovement.Kind.RECEIVED and not deposit.drawn_from_id:
            _tell_first_round(deposit)


def _tell_first_round(deposit: Deposit) -> None:
    """Notify a deposit's owner of the first round that it counts for, if one is scheduled."""
    if round := first_round(deposit, rounds_ahead(), clock.today()):
        notify(
            deposit.participant,
            Notice.Kind.DEPOSIT,
            subject=f"{deposit} counts from {round.full_name}",
            text=f"That is the first round whose cut-off ({show_date(round.deposit_due_date)}) it met.",
            url=reverse("deposits"),
            deposit=deposit.pk,
            round=round.pk,
        )
