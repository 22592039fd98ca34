"""Undoing a default whose payment turns out to have arrived on time (4.20)."""

from auctions.fragments.offers import keep_feasible
from deposits.fragments.notices import notify
from deposits.models import Participant
from deposits.models.notices import Notice
from settlement.fragments.adjustments import bill_adjustments, restate_adjustments
from settlement.fragments.allocation import apply_payments
from settlement.fragments.charges import charge, watch_due_date
from settlement.fragments.defaults import FORFEIT_DEBTS, add_default_item, return_forfeit, return_to_market
from settlement.fragments.invoices import issue_invoice
from settlement.fragments.items import match, settle
from settlement.fragments.remittances import follow_credits, queue
from settlement.fragments.returns import recall_returns
from settlement.models import Default, Invoice, Item, Payment, Purchase, Remittance
from settlement.queries.accounts import payments_left_over
from settlement.queries.ledger import total
from settlement.queries.rights import no_longer_feasible, rights_of
from settlement.queries.standing import cash_applied, standing_defaults, still_unpaid_cents
from settlement.rules.accounts import Account
from tra_portal.actors import Actor
from tra_portal.database.needs import Need, needs
from tra_portal.fragments.audit import audit
from tra_portal.rules.market_time import DAY
from tra_portal.rules.money import dollars

Kind = Item.Kind
_RESERVING = (*Remittance.UNSENT, Remittance.Status.SENT)


@needs(Need.BOOKS, Need.PARTICIPANT)
def undo_defaults_paid_on_time(actor: Actor, participant: Participant) -> None:
    """Undo each of a participant's defaults that its payments now show to have been paid on time.

    The money goes where it would have gone had it been recorded on the day it came. If it has any defaults, the caller
    has locked the calendar and the rounds on offer.
    """
    _set_aside_on_time_money(participant)
    while paid := [default for default in standing_defaults(participant) if still_unpaid_cents(default) <= 0]:
        _undo_default(actor, participant, paid[0])


def _set_aside_on_time_money(participant: Participant) -> None:
    """Give each default that stands the unapplied money that quotes its invoice, or would have gone to it in turn."""
    defaults = list(standing_defaults(participant))
    for default in defaults:
        invoice_ids = set(default.purchase.items.filter(kind=Kind.PURCHASE).values_list("invoice", flat=True))
        quoting = [payment for payment in payments_left_over(participant) if payment.invoice_id in invoice_ids]
        _set_aside(participant, default, quoting)
    for default in defaults:
        apply_payments(participant, due_by=default.due_date - DAY)
        _set_aside(participant, default, payments_left_over(participant))


def _set_aside(participant: Participant, default: Default, payments: list[Payment]) -> None:
    """Count towards a default what is left of those of these payments that came in time, and queue its refund."""
    for payment in payments:
        # Money that was known of at the default had its chance, unless the forfeit of another had taken it.
        is_news = (
            payment.item.at >= default.at or payment.item.applied_to.filter(debit__kind__in=FORFEIT_DEBTS).exists()
        )
        # A part whose refund was cancelled is unapplied again, and has been counted already.
        counted = payment.late_parts.filter(default__undone_at=None).exclude(refund__status__in=_RESERVING)
        cents = min(payment.unapplied_cents - total(counted), still_unpaid_cents(default))
        if payment.received_date <= default.due_date and is_news and cents > 0:
            description = f"Refund of what was paid towards {default.purchase.booking}, which is revoked"
            refund = queue(Remittance.Kind.REFUND, participant, cents, description, item=payment.item)
            default.late_parts.create(payment=payment, amount_cents=cents, refund=refund)


def _undo_default(actor: Actor, participant: Participant, default: Default) -> None:
    """Undo a default: return the forfeit, charge for the purchase again, and refund the rights that were resold."""
    purchase = default.purchase
    booking = purchase.booking
    refunds = list(default.items.filter(kind=Kind.REFUND))
    lost_rights = no_longer_feasible(purchase)
    return_to_market(purchase, rights_of(purchase), sign=-1)
    return_to_market(purchase, lost_rights, sign=1)
    keep_feasible(actor)
    items = return_forfeit(default)  # First, so that the cash it took can pay for the rights again.
    for deposit in {item.deposit for item in cash_applied(purchase)}:
        recall_returns(participant, f"It pays for {booking} again.", deposit=deposit)

    purchase.status = Purchase.Status.UNPAID
    purchase.due_date = None
    purchase.lost_months += [[*right.key, right.mw] for right in lost_rights]
    purchase.value_cents = sum(right.cost_cents for right in rights_of(purchase))
    purchase.save()
    lost_cents = default.value_cents - purchase.value_cents
    charged = charge(participant, purchase, f"Rights won in {booking}, reinstated", default.value_cents)
    settle([*charged, *refunds])  # Whatever has been sent already is owed again.
    _pay_with_late_parts(participant, default, charged[0])
    _set_aside_on_time_money(participant)  # What had paid this forfeit may have been meant for another default.
    items += [
        *charged,
        *bill_adjustments(participant, purchase, restate_adjustments(purchase)),
        *add_default_item(default, Kind.REFUND, -lost_cents, f"{booking}: rights that were resold", Account.UNISSUED),
    ]
    watch_due_date([purchase], issue_invoice(participant, Invoice.Kind.CORRECTION, str(booking), items))

    text = "The payment had arrived on time, so the forfeit is returned and the rights are restored."
    if lost_rights:
        months = ", ".join(f"{month:%b %Y}" for month in sorted({right.month for right in lost_rights}))
        text += f" Some in {months} have been sold or offered since, and {dollars(lost_cents)} is refunded for those."
    audit(actor, "undo_default", f"Undid the {default}. {text}", participant=participant.code)
    notify(
        participant,
        Notice.Kind.REVOCATION,
        subject=f"The revocation is undone: {booking.auction.full_name}",
        text=text,
        url=default.get_absolute_url(),
    )


def _pay_with_late_parts(participant: Participant, default: Default, debt: Item) -> None:
    """Set the money that undid a default against the reinstated debt, which cancels its unsent refunds."""
    for part in default.late_parts.order_by("pk"):
        debt.refresh_from_db()
        if cents := min(part.amount_cents, debt.open_cents, -part.payment.item.open_cents):
            match(debt, part.payment.item, cents)
    follow_credits(participant)
