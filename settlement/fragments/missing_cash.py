"""Taking back cash that a deposit paid out and turns out never to have held."""

from deposits.models import Deposit, DepositMovement, Participant
from settlement.fragments.charges import apply_cash
from settlement.fragments.items import add_item, settle, unmatch
from settlement.fragments.reopening import judge_again
from settlement.fragments.returns import recall_needed_returns
from settlement.models import Item, Purchase
from settlement.queries.standing import cash_applied
from settlement.rules.accounts import Account
from tra_portal import clock
from tra_portal.database.needs import Need, needs


@needs(Need.BOOKS, Need.PARTICIPANT)
def take_back_cash(participant: Participant, deposit: Deposit, overdrawn_cents: int) -> None:
    """Make good a cash deposit that a write-down has overdrawn.

    The awards that it paid for are owed again, the latest first, and other cash pays what it can of them. Cash that was
    forfeited or sent back is invoiced.
    """
    debts = []
    left_cents = overdrawn_cents
    for purchase in participant.purchases.filter(status__in=Purchase.STANDING).order_by("-pk"):
        credits = [credit for credit in cash_applied(purchase) if credit.deposit_id == deposit.pk]
        if left_cents <= 0 or not credits or purchase.item is None:
            continue
        for credit in credits:
            debts += unmatch(credit.applied_to.all())
            settle([_put_back(participant, deposit, -credit.amount_cents, purchase), credit])
        taken_cents = -sum(credit.amount_cents for credit in credits)
        left_cents -= taken_cents
        recall_needed_returns(participant)
        purchase.item.refresh_from_db()
        apply_cash(participant, purchase, min(taken_cents, purchase.item.open_cents))
    if left_cents > 0:
        debts.append(_put_back(participant, deposit, left_cents, None))
    judge_again(participant, debts, str(deposit))


def _put_back(participant: Participant, deposit: Deposit, cents: int, purchase: Purchase | None) -> Item:
    """Put cash back in a deposit at the participant's cost, and give that debt."""
    description = f"{deposit}: cash that did not arrive"
    deposit.movements.create(kind=DepositMovement.Kind.RESTORED, amount_cents=cents, at=clock.now(), note=description)
    [debt] = add_item(
        participant,
        Item.Kind.DEPOSIT_RESTORED,
        cents,
        description,
        against=Account.CASH_DEPOSITS,
        deposit=deposit,
        purchase=purchase,
    )
    return debt
