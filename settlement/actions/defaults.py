"""Not paying in full by the due date (4.20), and undoing that when the payment turns out to have been on time."""

from collections.abc import Iterable

from django.db import transaction

from auctions.models.limits import ReturnedRights
from deposits.actions.notices import notify
from deposits.actions.participants import lock_participant
from deposits.models import DepositMovement, Participant
from deposits.models.notices import Notice
from deposits.queries.deposits import deposits_held
from settlement.actions.booking import charge, take_from, watch_due_date
from settlement.actions.items import add_item, apply_payments, issue_invoice, settle
from settlement.actions.ledger import lock_books, post, transfer
from settlement.actions.rights import bring_up_to_date
from settlement.models import Default, Invoice, Item, Purchase
from settlement.queries.rights import Right, no_longer_feasible, rights_of
from settlement.rules.accounts import Account
from settlement.rules.defaults import Sum, forfeit_cents, uncovered_cents
from tra_portal import clock
from tra_portal.actions.alerts import close_alerts, raise_alert
from tra_portal.actions.audit import audit
from tra_portal.actors import SCHEDULER, Actor
from tra_portal.admin_urls import admin_url
from tra_portal.rules.market_time import DAY, market_date
from tra_portal.rules.money import dollars
from tra_portal.rules.refusals import Problem, Refusal
from tra_portal.rules.roles import FINANCE

Kind, Movement = Item.Kind, DepositMovement.Kind


@transaction.atomic
def revoke_purchase(*, purchase: Purchase) -> None:
    lock_books()
    participant, now = lock_participant(purchase.participant_id), clock.now()
    purchase = Purchase.objects.select_related("item", "booking__auction").get(pk=purchase.pk)
    if purchase.status != Purchase.Status.UNPAID or purchase.default_at is None or purchase.default_at > now:
        return
    assert purchase.item is not None
    applied = cash_applied(purchase)
    cash_cents = -sum(item.amount_cents for item in applied)
    default = purchase.defaults.create(
        addressee=str(participant),
        at=now,
        due_date=market_date(purchase.default_at) - DAY,
        value_cents=purchase.value_cents,
        unpaid_cents=min(purchase.item.open_cents, purchase.value_cents - cash_cents),
        forfeit_cents=forfeit_cents(deposit_cents=purchase.deposit_cents, awards_cents=purchase.value_cents),
    )
    purchase.status, purchase.default_at = Purchase.Status.REVOKED, None
    purchase.save(update_fields=["status", "default_at"])

    _return_to_market(purchase, rights_of(purchase), sign=1)

    # The purchase comes apart: what is unpaid is cancelled, cash goes back to its deposit, and payments are refunded.
    name, paid_cents = purchase.booking, purchase.value_cents - cash_cents - default.unpaid_cents
    settle([purchase.item, *_add(default, Kind.CANCELLED, -default.unpaid_cents, f"{name}: revoked", Account.UNISSUED)])
    restore_cash(applied, f"{name} was revoked")
    postings = transfer(Account.UNISSUED, Account.CASH_DEPOSITS, cash_cents, participant.pk)
    post(default, "restore_cash", f"Cash restored: {default}", postings)
    refund = _add(default, Kind.REFUND, -paid_cents, f"{name}: refund of what was paid", Account.UNISSUED)
    issue_invoice(participant, Invoice.Kind.DEFAULT, str(name), [*_forfeit(participant, default), *refund])

    text = f"{dollars(default.unpaid_cents)} was unpaid: no rights, and {dollars(default.forfeit_cents)} is forfeited."
    audit(SCHEDULER, "revoke_purchase", f"Revoked {purchase}. {text}", participant=participant.code)
    notify(
        participant,
        Notice.Kind.REVOCATION,
        subject=f"Notice of revocation: {name}",
        text=text,
        url=default.get_absolute_url(),
        revocation=default.pk,
    )
    detail = f"{text} If its payment did arrive on time, record it with that date and this is undone."
    raise_alert(key=f"default:{default.pk}", subject=str(default), detail=detail, url=admin_url(default))
    bring_up_to_date(participant)


@transaction.atomic
def waive_step(*, actor: Actor, default: Default, reason: str) -> Default:
    """The default stands, but does not lower the multiplier."""
    actor.must_be(FINANCE)
    lock_books()
    participant = lock_participant(default.purchase.participant_id)
    if not Default.objects.filter(pk=default.pk, waived_at=None, undone_at=None).update(waived_at=clock.now()):
        raise Refusal(Problem("nothing_to_waive", "This default is already waived or undone."))
    audit(actor, "waive_step", f"Waived the multiplier step for the {default}: {reason}", participant=participant.code)
    bring_up_to_date(participant)
    default.refresh_from_db()
    return default


def undo_defaults_paid_on_time(actor: Actor, participant: Participant) -> None:
    """Part of recording a payment. Oldest first, and no payment undoes two defaults with the same dollar."""
    own = Default.objects.filter(purchase__participant=participant).exclude(purchase__status=Purchase.Status.VOID)
    for default in own.filter(undone_at=None).order_by("pk"):
        standing = participant.payments.filter(reversal=None).order_by("pk")
        payments = [Sum(each.amount_cents, each.received_date, each.item_id) for each in standing]
        latest = {each.purchase_id: each for each in own.order_by("pk")}.values()
        undone = [_debt(each) for each in latest if each.undone_at]
        if uncovered_cents([*undone, _debt(default)], payments) == uncovered_cents(undone, payments):
            _undo(actor, participant, default)


def _debt(default: Default) -> Sum:
    return Sum(default.unpaid_cents, default.due_date, default.items.earliest("pk").pk)


def _undo(actor: Actor, participant: Participant, default: Default) -> None:
    purchase, name, earlier = default.purchase, default.purchase.booking, list(default.items.all())
    lost = no_longer_feasible(purchase)
    _return_to_market(purchase, [right for right in rights_of(purchase) if right not in lost], sign=-1)
    lost_cents = sum(right.cost_cents for right in lost)
    items = return_forfeit(default)  # First, so that the cash it took can pay for the rights again.

    purchase.status, purchase.value_cents = Purchase.Status.UNPAID, default.value_cents - lost_cents
    purchase.lost_months += [right.key for right in lost]
    charged = charge(participant, purchase, f"Rights won in {name}, reinstated", default.value_cents)
    settle([*charged, *(item for item in earlier if item.kind == Kind.REFUND)])  # Unless it has been paid out.
    apply_payments(participant)
    items += [
        *charged,
        *_add(default, Kind.REFUND, -lost_cents, f"{name}: months that are no longer feasible", Account.UNISSUED),
    ]
    watch_due_date([purchase], issue_invoice(participant, Invoice.Kind.CORRECTION, str(name), items))

    text = "The payment had arrived on time, so the forfeit is returned and the rights are restored."
    if lost:
        months = ", ".join(f"{month:%b %Y}" for month in sorted({right.month for right in lost}))
        text += f" There is no longer room for some in {months}, and {dollars(lost_cents)} is refunded for those."
    audit(actor, "undo_default", f"Undid the {default}. {text}", participant=participant.code)
    notify(
        participant,
        Notice.Kind.REVOCATION,
        subject=f"The revocation in {name} is undone",
        text=text,
        url=default.get_absolute_url(),
    )


def return_forfeit(default: Default) -> list[Item]:
    """Marks the default as undone. Gives the items to invoice."""
    name, earlier = default.purchase.booking, list(default.items.all())
    default.undone_at = clock.now()
    default.save(update_fields=["undone_at"])

    taken = [item for item in earlier if item.kind == Kind.FORFEIT_CASH]
    restore_cash(taken, f"The default in {name} was undone")
    taken_cents = -sum(item.amount_cents for item in taken)
    items = [
        *_add(default, Kind.FORFEIT_RETURNED, -default.forfeit_cents, f"{name}: forfeit returned", Account.CLEARING),
        *_add(default, Kind.DEPOSIT_RESTORED, taken_cents, "Of which put back in your deposit", Account.CASH_DEPOSITS),
    ]
    settle([*items, *(item for item in earlier if item.kind == Kind.FORFEIT)])
    drawn = (f"draw-forfeit:{default.pk}:{item.deposit_id}" for item in earlier if item.kind == Kind.FORFEIT_LETTER)
    close_alerts(f"default:{default.pk}", *drawn)
    return items


def _return_to_market(purchase: Purchase, rights: Iterable[Right], *, sign: int) -> None:
    ReturnedRights.objects.bulk_create(
        ReturnedRights(auction=purchase.booking.auction, path_id=each.path_id, month=each.month, mw=sign * each.mw)
        for each in rights
    )


def _forfeit(participant: Participant, default: Default) -> list[Item]:
    """From cash, then from letters of credit. Any gap stays owing."""
    purchase, left_cents = default.purchase, default.forfeit_cents
    items = _add(default, Kind.FORFEIT, left_cents, f"{purchase.booking}: forfeit", Account.CLEARING)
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


def cash_applied(purchase: Purchase) -> list[Item]:
    """To its present debt. What was applied to an earlier one went back when that was revoked."""
    return list(purchase.items.filter(kind=Kind.CASH_APPLIED, pk__gt=purchase.item_id))


def restore_cash(taken: Iterable[Item], note: str) -> None:
    for item in taken:
        assert item.deposit is not None
        item.deposit.movements.create(
            kind=Movement.RESTORED, amount_cents=-item.amount_cents, at=clock.now(), note=note
        )


def _add(default: Default, kind: Item.Kind, cents: int, description: str, against: Account) -> list[Item]:
    purchase = default.purchase
    return add_item(purchase.participant, kind, cents, description, against=against, purchase=purchase, default=default)
