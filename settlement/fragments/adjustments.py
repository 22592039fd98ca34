"""Posting adjustments to participants' statements, and taking back those that lapse."""

from deposits.models import Participant
from settlement.fragments.items import add_item
from settlement.fragments.ledger import post
from settlement.models import Adjustment, Disagreement, Item, Purchase
from settlement.queries.statements import adjustments_to, is_in_force, shares_by_path
from settlement.rules.accounts import Account, Posting
from settlement.rules.dates import DISPUTE_WITHIN
from tra_portal import clock
from tra_portal.database.needs import Need, needs
from tra_portal.queries import business_calendar


@needs(Need.BOOKS)
def post_adjustment(adjustment: Adjustment) -> int:
    """Post an adjustment from the TR clearing account to "stated", or if it is posted take it back.

    Give the change in the participant's favour.
    """
    statement = adjustment.statement
    assert statement is not None
    sign = -1 if adjustment.is_posted else 1
    adjustment.times_posted += 1
    adjustment.save(update_fields=["times_posted"])
    postings = [
        *(Posting(Account.CLEARING, sign * cents, path_id=pk) for pk, cents in shares_by_path(adjustment).items()),
        Posting(Account.STATED, -sign * adjustment.amount_cents, statement.participant_id),
    ]
    memo = f"{adjustment}{'' if sign > 0 else ' lapses'}: {adjustment.reason}"
    for_date = statement.run.day.date if statement.run.day else None
    post(adjustment, "state_adjustments", memo, postings, occurrence=adjustment.times_posted, for_date=for_date)
    start_time_to_dispute(adjustment)
    return sign * adjustment.amount_cents


@needs(Need.BOOKS)
def start_time_to_dispute(adjustment: Adjustment) -> None:
    """Start from today the time to dispute the notice that led to an adjustment, unless it has started."""
    if adjustment.disagreement_id:
        notice = Disagreement.objects.filter(pk=adjustment.disagreement_id, kind=Disagreement.Kind.NOTICE)
        notice.filter(dispute_by_date=None).update(
            dispute_by_date=business_calendar().add(clock.today(), DISPUTE_WITHIN)
        )


@needs(Need.BOOKS)
def restate_adjustments(purchase: Purchase) -> int:
    """Post a purchase's adjustments that are in force, and take back the others. Give what that adds to its bill."""
    added_cents = 0
    for adjustment in adjustments_to(booking=purchase.booking):
        assert adjustment.statement is not None
        if adjustment.statement.participant_id != purchase.participant_id:
            continue
        if adjustment.is_posted != is_in_force(adjustment):
            added_cents -= post_adjustment(adjustment)
        start_time_to_dispute(adjustment)  # Even if it lapsed before any statement held it.
    return added_cents


@needs(Need.BOOKS, Need.PARTICIPANT)
def bill_adjustments(participant: Participant, purchase: Purchase, added_cents: int = 0) -> list[Item]:
    """Turn a purchase's adjustments that are not yet invoiced, and `added_cents` more, into an item to invoice."""
    cents = purchase.unbilled_cents + added_cents
    if purchase.unbilled_cents:
        purchase.unbilled_cents = 0
        purchase.save(update_fields=["unbilled_cents"])
    description = f"{purchase.booking}: settled to date, less what was invoiced"
    return add_item(participant, Item.Kind.STATED, cents, description, against=Account.STATED, purchase=purchase)
