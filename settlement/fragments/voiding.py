"""Voiding a published result, and undoing its auction's booking so that the next result is counted alone."""

from auctions.fragments.advisories import announce
from auctions.fragments.locking import lock_rounds, lock_rounds_on_offer
from auctions.fragments.voiding import void_rounds
from auctions.models import Award, Round
from deposits.fragments.commitments import set_commitments
from deposits.fragments.locking import lock_participant
from deposits.models import Participant
from settlement.fragments.adjustments import bill_adjustments, restate_adjustments
from settlement.fragments.allocation import alert_overpaid, apply_payments
from settlement.fragments.assignments import end_assignment
from settlement.fragments.defaults import restore_cash, return_forfeit
from settlement.fragments.invoices import issue_invoice
from settlement.fragments.items import add_item, settle, unmatch
from settlement.fragments.ledger import post
from settlement.fragments.returns import recall_returns
from settlement.fragments.rights import withdraw_rights
from settlement.fragments.standing import bring_up_to_date
from settlement.models import Assignment, Invoice, Item, Purchase, Voiding
from settlement.queries.accounts import payments_left_over
from settlement.queries.ledger import totals
from settlement.queries.standing import cash_applied
from settlement.queries.voiding import void_problems
from settlement.rules.accounts import Account, transfer
from tra_portal import clock
from tra_portal.actors import Actor
from tra_portal.database.needs import Need, needs
from tra_portal.rules.refusals import Problem, Refusal, refuse_if_any

Kind = Item.Kind


@needs(Need.BOOKS)
def void_result(actor: Actor, voiding: Voiding) -> None:
    """Carry out an approved voiding: void the round's result and later ones, and undo what was charged for them.

    If the auction was booked, the awards of its earlier rounds become commitments again.
    """
    rounds = lock_rounds(voiding.round.auction_id)[voiding.round.number - 1 :]
    round = rounds[0]
    auction = rounds[0].auction
    refuse_if_any(void_problems(round))
    if round.published_at != voiding.published_at:
        raise Refusal(Problem("other_result", f"{round} has been cleared again since this was proposed."))
    consequence = (
        "No rights or charges follow from it, or from any later round of the auction. Bids stand, to be cleared again."
    )
    announce(actor, f"The result of {round} is void", consequence, voiding.reason)
    lock_rounds_on_offer()
    for pending in Assignment.objects.filter(auction=auction, status__in=Assignment.PENDING).order_by("pk"):
        end_assignment(actor, pending, Assignment.Status.LAPSED, ": the result is void")
    bidder_ids = Award.objects.filter(result__round__auction=auction).values_list("participant", flat=True)
    participants = {pk: lock_participant(pk) for pk in sorted(set(bidder_ids))}
    if booking := auction.bookings.filter(voided_at=None).first():
        booking.voided_at = clock.now()
        if not booking.runs.exists():  # Otherwise its next statement shows the purchase gone.
            booking.stage, booking.statement_at = "", None
        booking.save()
        for purchase in booking.purchases.order_by("participant"):
            participant = participants[purchase.participant_id]
            recall_returns(participant, f"The result of {round} is void, so its bids stand again.")
            _void_purchase(participant, purchase)
        for earlier in auction.rounds.filter(number__lt=round.number, stage=Round.Stage.PUBLISHED):
            won_cents = totals(Award.objects.filter(result__round=earlier), "participant")
            set_commitments(earlier.key, won_cents, cut_off_date=earlier.deposit_due_date, is_sealed=False)
    void_rounds(actor, rounds, voiding.reason)
    for participant in participants.values():
        bring_up_to_date(participant)


def _void_purchase(participant: Participant, purchase: Purchase) -> None:
    """Void a purchase: return its forfeit, or withdraw its rights and cancel its debt, and invoice the correction."""
    items = []
    if purchase.status == Purchase.Status.REVOKED:
        items = return_forfeit(purchase.defaults.get(undone_at=None))
    elif purchase.item:
        if purchase.status == Purchase.Status.ISSUED:
            withdraw_rights(participant, purchase)
        items = _cancel_debt(participant, purchase, purchase.item)
    purchase.status = Purchase.Status.VOID
    purchase.default_at = None
    purchase.invoice_at = None
    purchase.save()
    items += bill_adjustments(participant, purchase, restate_adjustments(purchase))
    issue_invoice(participant, Invoice.Kind.CORRECTION, str(purchase.booking), items)
    apply_payments(participant)
    for payment in payments_left_over(participant)[:1]:
        alert_overpaid(payment)


def _cancel_debt(participant: Participant, purchase: Purchase, debt: Item) -> list[Item]:
    """Cancel the debt for a voided purchase, and give the items to invoice.

    Cash goes back to its deposit, and payments stay on account for the next result.
    """
    cash_items = cash_applied(purchase)
    cash_cents = -sum(item.amount_cents for item in cash_items)
    booking = purchase.booking
    restore_cash(cash_items, f"The result of {booking} was voided")
    postings = transfer(Account.UNISSUED, Account.CASH_DEPOSITS, cash_cents, participant.pk)
    post(purchase, "void_cash", f"Cash restored, as the result is void: {purchase}", postings)
    unmatch(debt.settled_by.filter(credit__kind=Kind.PAYMENT))
    description = f"{booking}: the result is void"
    credits = add_item(
        participant,
        Kind.VOIDED,
        cash_cents - purchase.value_cents,
        description,
        against=Account.UNISSUED,
        purchase=purchase,
    )
    settle([debt, *credits])
    is_settled = not Item.objects.filter(pk__in=[item.pk for item in credits]).exclude(open_cents=0).exists()
    return [] if is_settled and debt.invoice_id is None else credits  # What was never billed needs no credit note.
