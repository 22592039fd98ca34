"""Revoking a purchase, and taking and returning its forfeit (4.20)."""

from collections.abc import Iterable
from datetime import date

from auctions.models.limits import ReturnedRights
from deposits.fragments.notices import notify
from deposits.models import DepositMovement, Participant
from deposits.models.notices import Notice
from deposits.queries.deposits import deposits_held
from settlement.fragments.adjustments import bill_adjustments, restate_adjustments
from settlement.fragments.charges import take_from
from settlement.fragments.collections import await_collection, cancel_draw
from settlement.fragments.invoices import issue_invoice
from settlement.fragments.items import add_item, settle, unmatch
from settlement.fragments.ledger import post
from settlement.models import Collection, Default, Invoice, Item, Match, Purchase
from settlement.queries.rights import Right, outstanding_by_month, rights_of
from settlement.queries.standing import cash_applied
from settlement.rules.accounts import Account, transfer
from settlement.rules.defaults import forfeit_cents
from tra_portal import clock
from tra_portal.actors import SCHEDULER
from tra_portal.database.needs import Need, needs
from tra_portal.fragments.alerts import close_alerts, raise_alert
from tra_portal.fragments.audit import audit
from tra_portal.models.admin_urls import admin_url
from tra_portal.queries import operator_details
from tra_portal.rules.money import dollars

Kind = Item.Kind
Movement = DepositMovement.Kind
FORFEIT_DEBTS = (Kind.FORFEIT, Kind.DRAW_CANCELLED)


@needs(Need.BOOKS, Need.PARTICIPANT)
def revoke(participant: Participant, purchase: Purchase) -> None:
    """Revoke an unpaid purchase: put its rights back on the market, take the forfeit, and issue the notice."""
    assert purchase.item is not None
    assert purchase.due_date is not None
    booking = purchase.booking
    cash_items = cash_applied(purchase)
    cash_cents = -sum(item.amount_cents for item in cash_items)
    return_to_market(purchase, rights_of(purchase), sign=1)
    default = purchase.defaults.create(
        addressee=str(participant),
        address=participant.address,
        issuer=operator_details(),
        at=clock.now(),
        due_date=purchase.due_date,
        value_cents=purchase.value_cents,
        unpaid_cents=min(purchase.item.open_cents, purchase.value_cents - cash_cents),
        forfeit_cents=forfeit_cents(deposit_cents=purchase.deposit_cents, awards_cents=purchase.value_cents),
        outstanding_mw=[[path, str(month), mw] for (path, month), mw in outstanding_by_month(booking.auction).items()],
    )
    purchase.status = Purchase.Status.REVOKED
    purchase.default_at = None
    purchase.save(update_fields=["status", "default_at"])

    # The purchase comes apart: what is unpaid is cancelled, cash goes back to its deposit, and payments are refunded.
    # Adjustments to its price lapse, which takes back whatever part of the refund they had paid.
    cancelled = add_default_item(
        default, Kind.CANCELLED, -default.unpaid_cents, f"{booking}: revoked", Account.UNISSUED
    )
    settle([purchase.item, *cancelled])
    restore_cash(cash_items, f"{booking} was revoked")
    postings = transfer(Account.UNISSUED, Account.CASH_DEPOSITS, cash_cents, participant.pk)
    post(default, "restore_cash", f"Cash restored: {default}", postings)
    paid_cents = purchase.value_cents - cash_cents - default.unpaid_cents
    items = [
        *_take_forfeit(participant, default),
        *add_default_item(default, Kind.REFUND, -paid_cents, f"{booking}: refund of what was paid", Account.UNISSUED),
        *bill_adjustments(participant, purchase, restate_adjustments(purchase)),
    ]
    issue_invoice(participant, Invoice.Kind.DEFAULT, str(booking), items)

    text = f"{dollars(default.unpaid_cents)} was unpaid: no rights, and {dollars(default.forfeit_cents)} is forfeited."
    audit(SCHEDULER, "revoke_purchase", f"Revoked {purchase}. {text}", participant=participant.code)
    notify(
        participant,
        Notice.Kind.REVOCATION,
        subject=f"Notice of revocation: {booking.auction.full_name}",
        text=(
            f"{dollars(default.unpaid_cents)} was unpaid on the due date, so you get no rights from this auction and "
            f"forfeit {dollars(default.forfeit_cents)}."
        ),
        url=default.get_absolute_url(),
        revocation=default.pk,
    )
    detail = f"{text} If its payment did arrive on time, record it with that date and this is undone."
    raise_alert(key=f"default:{default.pk}", subject=str(default), detail=detail, url=admin_url(default))


def _take_forfeit(participant: Participant, default: Default) -> list[Item]:
    """Charge a default's forfeit, and give the items to invoice.

    It is taken from cash, then from the letters of credit that can still be drawn, the first to lapse first. Any gap
    stays owing.
    """
    purchase = default.purchase
    today = clock.today()
    left_cents = default.forfeit_cents
    items = add_default_item(default, Kind.FORFEIT, left_cents, f"{purchase.booking}: forfeit", Account.CLEARING)
    live = [deposit for deposit in deposits_held(participant) if (deposit.lapse_date or today) >= today]
    for deposit in sorted(live, key=lambda deposit: (not deposit.is_cash, deposit.lapse_date or date.max)):
        cents = min(left_cents, deposit.balance_cents)
        left_cents -= cents
        if deposit.is_cash:
            items += take_from(deposit, cents, Movement.FORFEITED, Kind.FORFEIT_CASH, purchase, default)
        elif cents:
            items += take_from(deposit, cents, Movement.DRAWN, Kind.FORFEIT_LETTER, purchase, default)
            description = f"a draw on {participant.code}'s {deposit}, for the forfeit in {purchase.booking}"
            await_collection(Collection.Kind.DRAW, cents, description, items[-1])
    return items


@needs(Need.BOOKS, Need.PARTICIPANT)
def return_forfeit(default: Default) -> list[Item]:
    """Mark a default as undone and credit its forfeit, and give the items to invoice.

    Cash goes back to its deposit, draws that are not collected are cancelled, and payments are free for other debts.
    Only what really came is left as a credit.
    """
    booking = default.purchase.booking
    earlier_items = list(default.items.all())
    default.undone_at = clock.now()
    default.save(update_fields=["undone_at"])

    cash_items = [item for item in earlier_items if item.kind == Kind.FORFEIT_CASH]
    note = f"The default in {booking} was undone"
    restore_cash(cash_items, note)
    taken_cents = -sum(item.amount_cents for item in cash_items)
    items = [
        *add_default_item(
            default, Kind.FORFEIT_RETURNED, -default.forfeit_cents, f"{booking}: forfeit returned", Account.CLEARING
        ),
        *add_default_item(
            default, Kind.DEPOSIT_RESTORED, taken_cents, "Of which put back in your deposit", Account.CASH_DEPOSITS
        ),
    ]
    for draw in Collection.objects.filter(item__default=default, status=Collection.Status.AWAITED).order_by("pk"):
        items += cancel_draw(draw, note)
    charges = [item for item in earlier_items if item.kind in FORFEIT_DEBTS]
    unmatch(Match.objects.filter(debit__in=charges, credit__kind=Kind.PAYMENT))
    settle([*items, *charges])
    close_alerts(f"default:{default.pk}")
    return items


@needs(Need.BOOKS, Need.PARTICIPANT)
def return_to_market(purchase: Purchase, rights: Iterable[Right], *, sign: int) -> None:
    """Free a purchase's rights to be offered again, or with a `sign` of -1 take them off the market once more."""
    ReturnedRights.objects.bulk_create(
        ReturnedRights(auction=purchase.booking.auction, path_id=right.path_id, month=right.month, mw=sign * right.mw)
        for right in rights
    )


@needs(Need.BOOKS, Need.PARTICIPANT)
def restore_cash(taken: Iterable[Item], note: str) -> None:
    """Put the cash that these items took back into their deposits. The caller posts it to the ledger."""
    for item in taken:
        assert item.deposit is not None
        item.deposit.movements.create(
            kind=Movement.RESTORED, amount_cents=-item.amount_cents, at=clock.now(), note=note
        )


@needs(Need.BOOKS, Need.PARTICIPANT)
def add_default_item(default: Default, kind: Item.Kind, cents: int, description: str, against: Account) -> list[Item]:
    """Add and post an item that belongs to a default and its purchase, as `add_item` does."""
    purchase = default.purchase
    return add_item(purchase.participant, kind, cents, description, against=against, purchase=purchase, default=default)
