"""A participant's account: adding items, and matching credits with debts."""

from collections.abc import Iterable, Sequence

from django.db.models import F, Model, QuerySet

from deposits.models import Participant
from settlement.fragments.ledger import post
from settlement.models import Item, Match
from settlement.queries.ledger import totals
from settlement.rules.accounts import Account, Posting, transfer
from tra_portal import clock
from tra_portal.database.inserts import insert
from tra_portal.database.instances import unsaved
from tra_portal.database.needs import Need, needs
from tra_portal.database.prepared import Among, execute_later, prepared

_CHANGE_OPEN_PART = f"UPDATE {Item._meta.db_table} SET open_cents = open_cents + %s WHERE id = %s"


@needs(Need.BOOKS, Need.PARTICIPANT)
def add_item(
    participant: Participant,
    kind: Item.Kind,
    cents: int,
    description: str,
    *,
    against: Account,
    path_id: int | None = None,
    cause: Model | None = None,
    **links: object,
) -> list[Item]:
    """Add an item to a participant's account, and post it to the ledger with `against` as the other side.

    It is a debt of the participant's if positive, and a credit if negative. Give it in a list, which is empty for zero.
    The entry names the item as its cause, unless `cause` is given.
    """
    if not cents:
        return []
    item = unsaved(
        Item,
        participant=participant,
        kind=kind,
        amount_cents=cents,
        open_cents=cents,
        description=description,
        at=clock.now(),
        **links,
    )
    insert([item])
    account = Account.RECEIVABLE if cents > 0 else Account.PAYABLE
    post(
        cause or item,
        kind,
        description,
        [Posting(account, cents, participant.pk), Posting(against, -cents, participant.pk, path_id)],
    )
    return [item]


@needs(Need.BOOKS, Need.PARTICIPANT)
def settle(items: Iterable[Item]) -> None:
    """Match the open credits among these with the open debts, each in the order given."""
    item_ids = list(dict.fromkeys(item.pk for item in items))
    fresh_items = {item.pk: item for item in _items_with(item_ids)}
    debts = [fresh_items[pk] for pk in item_ids if fresh_items[pk].open_cents > 0]
    credits = [fresh_items[pk] for pk in item_ids if fresh_items[pk].open_cents < 0]
    for debt in debts:
        for credit in credits:
            if cents := min(debt.open_cents, -credit.open_cents):
                match(debt, credit, cents)


@needs(Need.BOOKS, Need.PARTICIPANT)
def match(debt: Item, credit: Item, cents: int) -> None:
    """Set this much of a credit against a debt, and post that. A negative amount undoes an earlier match."""
    new_match = unsaved(Match, debit=debt, credit=credit, amount_cents=cents, at=clock.now())
    for item, change in ((debt, -cents), (credit, cents)):
        item.open_cents += change
        execute_later(_CHANGE_OPEN_PART, change, item.pk)
    insert([new_match])
    memo = f"{credit} {'set against' if cents > 0 else 'taken back from'}: {debt}"
    post(new_match, "match", memo, transfer(Account.PAYABLE, Account.RECEIVABLE, cents, debt.participant_id))


@needs(Need.BOOKS, Need.PARTICIPANT)
def unmatch(matches: QuerySet[Match]) -> list[Item]:
    """Undo whatever these matches still settle, and give the debts that are open again."""
    settled_cents = {pair: cents for pair, cents in totals(matches, "debit", "credit").items() if cents}
    items = Item.objects.in_bulk([pk for pair in settled_cents for pk in pair])
    for (debt_id, credit_id), cents in settled_cents.items():
        match(items[debt_id], items[credit_id], -cents)
    return [items[debt_id] for debt_id, _ in settled_cents]


@prepared
def _items_with(ids: Sequence[int]) -> QuerySet[Item]:
    return Item.objects.filter(Among(F("pk"), ids)).order_by()
