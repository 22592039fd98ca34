"""What approving a proposal would do, in words, for the operator who is to decide."""

from settlement.models import Adjustment, DataChange, Disbursement, MonthClosing, Statement, Voiding
from settlement.models.clearing_account import Approvable
from settlement.queries.effects import effect_of_change
from settlement.queries.ledger import funds_cents
from settlement.queries.voiding import awards_voided_with
from tra_portal.rules.money import dollars


def what_approving_does(proposal: Approvable) -> list[str]:
    """Say who gains or loses how much if a proposal is approved now."""
    if proposal.status != Approvable.Status.PROPOSED:
        return [f"It is already {proposal.status}."]
    amount = dollars(abs(proposal.amount_cents))
    match proposal:
        case Adjustment(statement=None):
            direction = "is owed to" if proposal.amount_cents > 0 else "is taken from"
            on_path = f", on the balance of {proposal.path}" if proposal.path else ""
            return [f"{amount} {direction} the TR clearing account{on_path}.", _funds_after(proposal.amount_cents)]
        case Adjustment(statement=Statement() as statement):
            verb = "is credited" if proposal.amount_cents > 0 else "is charged"
            billed = f"{statement.participant} {verb} {amount} for {statement.run.subject}, on a later invoice."
            return [billed, _funds_after(-proposal.amount_cents)]
        case Disbursement():
            shares = proposal.shares.filter(amount_cents__gt=0).order_by("-amount_cents")
            largest = "; ".join(f"{share.name} {dollars(share.amount_cents)}" for share in shares[:3])
            paid = f"{amount} is queued to be paid to {shares.count():,} recipient(s). The largest shares: {largest}."
            return [paid, _funds_after(-proposal.amount_cents)]
        case Voiding():
            winner_count = awards_voided_with(proposal.round).values("participant").distinct().count()
            return [
                f"{winner_count:,} participant(s) lose awards of {amount} from {proposal.round} and any later round.",
                "What they were charged is undone, and the round is held.",
            ]
        case MonthClosing():
            borrowed = f" It borrows {dollars(-funds_cents())}." if funds_cents() < 0 else ""
            return [
                f"{proposal.month} closes without {proposal.month.waits_for}.",
                f"It has funds of {dollars(funds_cents())}.{borrowed}",
                "The upper limits move, and its financial report is published.",
            ]
        case DataChange():
            return [str(effect_of_change(proposal)), "Days that have been stated are recalculated."]
    return []


def _funds_after(change_cents: int) -> str:
    before_cents = funds_cents()
    return f"The TR clearing account goes from {dollars(before_cents)} to {dollars(before_cents + change_cents)}."
