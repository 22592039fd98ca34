"""Money that the operator is to collect: asking for it, and doing without it."""

from settlement.fragments.items import add_item
from settlement.fragments.letters import restore_letter
from settlement.fragments.remittances import queue
from settlement.models import Collection, Item, Remittance
from settlement.rules.accounts import Account, Posting, transfer
from tra_portal import clock
from tra_portal.database.needs import Need, needs
from tra_portal.fragments.alerts import close_alerts, raise_alert
from tra_portal.models.admin_urls import admin_url
from tra_portal.queries import business_days_on
from tra_portal.rules.money import dollars

Status = Collection.Status


@needs(Need.BOOKS)
def await_collection(kind: Collection.Kind, cents: int, description: str, item: Item | None = None) -> None:
    """Put money on the list to collect, and alert the operators. The caller posts it to the account where it waits."""
    collection = Collection.objects.create(
        kind=kind, amount_cents=cents, description=description, item=item, raised_at=clock.now()
    )
    alert_to_collect(collection)


@needs(Need.BOOKS)
def alert_to_collect(collection: Collection) -> None:
    """Alert the operators that money is to be collected."""
    raise_alert(
        key=collection.alert_key,
        subject=f"Collect {dollars(collection.amount_cents)}: {collection.description}",
        detail="Record it once it is in the bank.",
        url=admin_url(collection),
        overdue_at=business_days_on(5),
    )


@needs(Need.BOOKS, Need.PARTICIPANT)
def cancel_draw(draw: Collection, note: str) -> list[Item]:
    """Cancel a draw that is not collected, and put its amount back on the letter. Give the debt that this leaves."""
    credit = draw.item
    assert credit is not None
    assert credit.deposit is not None
    _cancel(draw)
    restore_letter(credit.deposit, draw.amount_cents, note, source=Account.LETTERS)
    return add_item(
        credit.participant,
        Item.Kind.DRAW_CANCELLED,
        draw.amount_cents,
        f"{credit.deposit}: not drawn on after all",
        against=Account(draw.account),
        deposit=credit.deposit,
        purchase=credit.purchase,
        default=credit.default,
    )


@needs(Need.BOOKS)
def repay_lender(cents: int, description: str) -> list[Posting]:
    """Queue a repayment of borrowing, less any borrowing that was never collected. Give the postings for the caller."""
    left_cents = cents
    for loan in Collection.objects.filter(kind=Collection.Kind.LOAN, status=Status.AWAITED).order_by("pk"):
        netted_cents = min(left_cents, loan.amount_cents)
        left_cents -= netted_cents
        if netted_cents == loan.amount_cents:
            _cancel(loan)
        elif netted_cents:
            loan.amount_cents -= netted_cents
            loan.save(update_fields=["amount_cents"])
            close_alerts(loan.alert_key)
            alert_to_collect(loan)
    if left_cents:
        queue(Remittance.Kind.REPAYMENT, "The lender", left_cents, description)
    return [
        *transfer(Account.BORROWING, Account.TO_COLLECT, cents - left_cents),
        *transfer(Account.BORROWING, Account.TO_SEND, left_cents),
    ]


def _cancel(collection: Collection) -> None:
    collection.status = Status.CANCELLED
    collection.save(update_fields=["status"])
    close_alerts(collection.alert_key)
