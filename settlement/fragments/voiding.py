"""Voiding a published result, and taking its auction off the books so that the next result is counted alone."""

from auctions.fragments.advisories import announce
from auctions.fragments.locking import lock_round, lock_rounds
from auctions.fragments.voiding import void_rounds
from auctions.models import Award, Round
from deposits.fragments.commitments import set_commitments
from deposits.fragments.locking import lock_participant
from deposits.models import Participant
from settlement.fragments.defaults import restore_cash, return_forfeit
from settlement.fragments.items import add_item, alert_overpaid, apply_payments, issue_invoice, settle, unmatch
from settlement.fragments.ledger import post
from settlement.fragments.rights import bring_up_to_date, withdraw_rights
from settlement.models import Invoice, Item, Purchase, Voiding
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
    """Part of approving it. The caller holds the books' lock."""
    rounds = lock_rounds(voiding.round.auction_id)[voiding.round.number - 1 :]
    round, auction = rounds[0], rounds[0].auction
    refuse_if_any(void_problems(round))
    if round.published_at != voiding.published_at:
        raise Refusal(Problem("other_result", f"{round} has been cleared again since this was proposed."))
    what = "No rights or charges follow from it, or from any later round of the auction. Bids stand, to be run again."
    announce(actor, f"The result of {round} is void", what, voiding.reason)
    for other in Round.objects.filter(stage__in=Round.PENDING, offers__isnull=False).distinct().order_by("pk"):
        lock_round(other.pk)  # Their offers may be cut, and a round's lock comes before a participant's.
    bidders = Award.objects.filter(result__round__auction=auction).values_list("participant", flat=True)
    participants = {pk: lock_participant(pk) for pk in sorted(set(bidders))}
    if booking := auction.bookings.filter(voided_at=None).first():
        for purchase in booking.purchases.order_by("participant"):
            _unbook(participants[purchase.participant_id], purchase)
        booking.voided_at = clock.now()
        if not booking.runs.exists():  # Otherwise its next statement shows the purchase gone.
            booking.stage, booking.statement_at = "", None
        booking.save()
        for earlier in auction.rounds.filter(number__lt=round.number, stage=Round.Stage.PUBLISHED):
            won_cents = totals(Award.objects.filter(result__round=earlier), "participant")
            set_commitments(earlier.key, won_cents, cut_off_date=earlier.deposit_due_date, is_sealed=False)
    void_rounds(actor, rounds, voiding.reason)
    for participant in participants.values():
        bring_up_to_date(participant)


def _unbook(participant: Participant, purchase: Purchase) -> None:
    items = []
    if purchase.status == Purchase.Status.REVOKED:
        items = return_forfeit(purchase.defaults.get(undone_at=None))
    elif purchase.item:
        if purchase.status == Purchase.Status.ISSUED:
            withdraw_rights(participant, purchase)
        items = _cancel(participant, purchase, purchase.item)
    purchase.status, purchase.default_at = Purchase.Status.VOID, None
    purchase.invoice_at = purchase.invoice_at if purchase.unbilled_cents else None
    purchase.save()
    issue_invoice(participant, Invoice.Kind.CORRECTION, str(purchase.booking), items)
    apply_payments(participant)
    for payment in participant.payments.filter(item__open_cents__lt=0)[:1]:
        alert_overpaid(payment)


def _cancel(participant: Participant, purchase: Purchase, debt: Item) -> list[Item]:
    """Cash goes back to its deposit, and payments stay on account for the next result. Gives what to invoice."""
    applied = cash_applied(purchase)
    cash_cents, name = -sum(item.amount_cents for item in applied), purchase.booking
    restore_cash(applied, f"The result of {name} was voided")
    postings = transfer(Account.UNISSUED, Account.CASH_DEPOSITS, cash_cents, participant.pk)
    post(purchase, "void_cash", f"Cash restored, as the result is void: {purchase}", postings)
    unmatch(debt.settled_by.filter(credit__kind=Kind.PAYMENT))
    description = f"{name}: the result is void"
    credit = add_item(
        participant,
        Kind.VOIDED,
        cash_cents - purchase.value_cents,
        description,
        against=Account.UNISSUED,
        purchase=purchase,
    )
    settle([debt, *credit])
    is_settled = not Item.objects.filter(pk__in=[each.pk for each in credit]).exclude(open_cents=0).exists()
    return [] if is_settled and debt.invoice_id is None else credit  # What was never billed needs no credit note.
