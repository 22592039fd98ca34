"""Defaults: revoking a purchase that was not paid in full by its due date, and waiving its multiplier step (4.20)."""

from django.db import transaction

from deposits.fragments.locking import lock_participant
from deposits.fragments.notices import notify
from deposits.models import DepositMovement, Participant
from deposits.models.notices import Notice
from deposits.queries.deposits import deposits_held
from settlement.fragments.charges import take_from
from settlement.fragments.defaults import add_default_item, restore_cash, return_to_market
from settlement.fragments.items import issue_invoice, settle
from settlement.fragments.ledger import lock_books, post
from settlement.fragments.rights import bring_up_to_date
from settlement.models import Default, Invoice, Item, Purchase
from settlement.queries.rights import rights_of
from settlement.queries.standing import cash_applied
from settlement.rules.accounts import Account, transfer
from settlement.rules.defaults import forfeit_cents
from tra_portal import clock
from tra_portal.actors import SCHEDULER, Actor
from tra_portal.fragments.alerts import raise_alert
from tra_portal.fragments.audit import audit
from tra_portal.models.admin_urls import admin_url
from tra_portal.rules.market_time import DAY, market_date
from tra_portal.rules.money import dollars
from tra_portal.rules.refusals import Problem, Refusal
from tra_portal.rules.roles import FINANCE

Kind = Item.Kind
Movement = DepositMovement.Kind


@transaction.atomic
def revoke_purchase(*, purchase: Purchase) -> None:
    """Revoke a purchase that is still unpaid after its due date, and take the forfeit (4.20).

    Its rights go back on the market, and the participant gets a notice of revocation. Nothing happens if it is paid for
    or not yet overdue.
    """
    lock_books()
    participant = lock_participant(purchase.participant_id)
    now = clock.now()
    purchase = Purchase.objects.select_related("item", "booking__auction").get(pk=purchase.pk)
    if purchase.status != Purchase.Status.UNPAID or purchase.default_at is None or purchase.default_at > now:
        return
    assert purchase.item is not None
    cash_items = cash_applied(purchase)
    cash_cents = -sum(item.amount_cents for item in cash_items)
    default = purchase.defaults.create(
        addressee=str(participant),
        at=now,
        due_date=market_date(purchase.default_at) - DAY,
        value_cents=purchase.value_cents,
        unpaid_cents=min(purchase.item.open_cents, purchase.value_cents - cash_cents),
        forfeit_cents=forfeit_cents(deposit_cents=purchase.deposit_cents, awards_cents=purchase.value_cents),
    )
    purchase.status = Purchase.Status.REVOKED
    purchase.default_at = None
    purchase.save(update_fields=["status", "default_at"])

    return_to_market(purchase, rights_of(purchase), sign=1)

    # The purchase comes apart: what is unpaid is cancelled, cash goes back to its deposit, and payments are refunded.
    booking = purchase.booking
    paid_cents = purchase.value_cents - cash_cents - default.unpaid_cents
    settle(
        [
            purchase.item,
            *add_default_item(default, Kind.CANCELLED, -default.unpaid_cents, f"{booking}: revoked", Account.UNISSUED),
        ]
    )
    restore_cash(cash_items, f"{booking} was revoked")
    postings = transfer(Account.UNISSUED, Account.CASH_DEPOSITS, cash_cents, participant.pk)
    post(default, "restore_cash", f"Cash restored: {default}", postings)
    refund_items = add_default_item(
        default, Kind.REFUND, -paid_cents, f"{booking}: refund of what was paid", Account.UNISSUED
    )
    issue_invoice(
        participant, Invoice.Kind.DEFAULT, str(booking), [*_take_forfeit(participant, default), *refund_items]
    )

    text = f"{dollars(default.unpaid_cents)} was unpaid: no rights, and {dollars(default.forfeit_cents)} is forfeited."
    audit(SCHEDULER, "revoke_purchase", f"Revoked {purchase}. {text}", participant=participant.code)
    notify(
        participant,
        Notice.Kind.REVOCATION,
        subject=f"Notice of revocation: {booking}",
        text=text,
        url=default.get_absolute_url(),
        revocation=default.pk,
    )
    detail = f"{text} If its payment did arrive on time, record it with that date and this is undone."
    raise_alert(key=f"default:{default.pk}", subject=str(default), detail=detail, url=admin_url(default))
    bring_up_to_date(participant)


@transaction.atomic
def waive_step(*, actor: Actor, default: Default, reason: str) -> Default:
    """Waive the step by which a default lowers the participant's multiplier. The default itself stands."""
    actor.must_be(FINANCE)
    lock_books()
    participant = lock_participant(default.purchase.participant_id)
    if not Default.objects.filter(pk=default.pk, waived_at=None, undone_at=None).update(waived_at=clock.now()):
        raise Refusal(Problem("nothing_to_waive", "This default is already waived or undone."))
    audit(actor, "waive_step", f"Waived the multiplier step for the {default}: {reason}", participant=participant.code)
    bring_up_to_date(participant)
    default.refresh_from_db()
    return default


def _take_forfeit(participant: Participant, default: Default) -> list[Item]:
    """Charge a default's forfeit, and give the items to invoice.

    It is taken from cash, then from letters of credit. Any gap stays owing.
    """
    purchase = default.purchase
    left_cents = default.forfeit_cents
    items = add_default_item(default, Kind.FORFEIT, left_cents, f"{purchase.booking}: forfeit", Account.CLEARING)
    for deposit in sorted(deposits_held(participant), key=lambda deposit: not deposit.is_cash):
        cents = min(left_cents, deposit.balance_cents)
        kinds = (Movement.FORFEITED, Kind.FORFEIT_CASH) if deposit.is_cash else (Movement.DRAWN, Kind.FORFEIT_LETTER)
        items += take_from(deposit, cents, *kinds, purchase, default)
        left_cents -= cents
        if cents and not deposit.is_cash:
            raise_alert(
                key=f"draw-forfeit:{default.pk}:{deposit.pk}",
                subject=f"Draw {dollars(cents)} on {participant.code}'s {deposit}",
                detail=f"It pays the forfeit in {purchase.booking}. The ledger already has it as in the bank.",
                url=admin_url(default),
            )
    return items
