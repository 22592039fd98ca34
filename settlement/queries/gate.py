"""The one place that says whether money, collateral or rights may leave.

Whatever queues a payment or a return asks here, and so does whatever sends one or moves rights, at that moment.
"""

from collections.abc import Iterator
from datetime import datetime

from django.db.models import QuerySet

from auctions.models import Auction
from deposits.models import Deposit, Participant
from deposits.queries.deposits import is_overcommitted, spare_cents
from settlement.models import Collection, Item, Purchase, Remittance
from settlement.queries.accounts import is_award, open_debts
from settlement.queries.ledger import Subledger, total
from settlement.rules.accounts import Account
from tra_portal import clock
from tra_portal.actors import Actor
from tra_portal.rules.market_time import month_end, month_start, show_date
from tra_portal.rules.money import dollars
from tra_portal.rules.refusals import Problem


def money_problems(participant: Participant) -> Iterator[Problem]:
    """Yield a problem for each overdue debt. While there is one, nothing is sent or returned to the participant."""
    today = clock.today()
    for debt in open_debts(participant):
        if debt.due_date < today:
            detail = (
                f"{participant.code} owes {dollars(debt.open_cents)} on {debt.invoice}, "
                f"which was due on {show_date(debt.due_date)}."
            )
            yield Problem("overdue", detail)


def deposit_problems(deposit: Deposit, participant: Participant) -> Iterator[Problem]:
    """Yield each reason why none of one deposit is free."""
    yield from _collateral_problems(participant)
    yield from _draw_problems(deposit, participant)


def free_cents(deposit: Deposit, participant: Participant) -> int:
    """Give how much of a deposit, read with its balance, may go back to its owner now."""
    if any(deposit_problems(deposit, participant)):
        return 0
    if participant.is_cash_only and not deposit.is_cash:
        return deposit.balance_cents  # It backs nothing.
    spare = spare_cents(participant, today=clock.today()) - _unbilled_debt_cents(participant)
    return max(0, min(deposit.balance_cents, spare))


def recall_problems(participant: Participant, *, freed_at: datetime, is_cash: bool) -> Iterator[Problem]:
    """Yield the reason, if there is one, why a deposit that was freed at that time, and is unsent, is needed again."""
    debts = open_debts(participant)
    unpaid = [debt.purchase for debt in debts if is_award(debt)]
    if Item.objects.filter(kind=Item.Kind.PURCHASE, purchase__in=unpaid, at__lte=freed_at).exists():
        yield Problem("backs_a_commitment", f"Awards that {participant.code} had paid for are unpaid again.")
    elif not is_cash and not all(map(is_award, debts)):  # Cash is netted instead.
        yield Problem("backs_a_commitment", f"{participant.code} has an invoice to pay.")
    elif is_overcommitted(participant, today=clock.today()):
        yield Problem("backs_a_commitment", f"{participant.code}'s other deposits no longer cover its commitments.")


def sending_problems(remittance: Remittance) -> Iterator[Problem]:
    """Yield each reason why a remittance that is unsent cannot go now."""
    if remittance.status == Remittance.Status.HELD:
        yield Problem("held", f"{remittance} is held: {remittance.note}")
    participant = remittance.participant
    if participant is None:
        return
    yield from money_problems(participant)
    if remittance.letter:
        yield from _draw_problems(remittance.letter, participant)
        yield from recall_problems(participant, freed_at=remittance.queued_at, is_cash=False)
    elif returned := [credit for credit in remittance.credits() if credit.kind == Item.Kind.EXCESS_DEPOSIT]:
        yield from recall_problems(participant, freed_at=returned[-1].at, is_cash=True)


def ready_to_send(actor: Actor) -> list[Remittance]:
    """Give the payments that may go now by hand, and that this operator has not yet recorded as sent."""
    queued = Remittance.objects.filter(status=Remittance.Status.QUEUED, letter=None, in_file="")
    payments = queued.exclude(recorded_by=actor.name).select_related("participant").order_by("pk")
    return [remittance for remittance in payments if not any(sending_problems(remittance))]


def assignment_problems(holder: Participant, auction: Auction) -> Iterator[Problem]:
    """Yield a problem if the holder's rights from an auction are not paid for, and so cannot be assigned."""
    purchases = holder.purchases.filter(booking__auction=auction, status__in=Purchase.STANDING)
    if purchases.filter(item__open_cents__gt=0).exists():
        yield Problem("not_paid_for", f"{holder.code} has not paid in full for its rights from {auction.full_name}.")


def leaving_problems(participant: Participant) -> Iterator[Problem]:
    """Yield each reason why a participant cannot leave the market: it holds, owes or has bid something."""
    code = participant.code
    today = clock.today()
    if participant.authorised_at is None:
        yield Problem("not_authorised", f"{code} is not an authorised participant.")
    if holding := participant.holdings.filter(month__gte=month_start(today)).order_by("month").last():
        yield Problem("holds_rights", f"{code} holds rights until {show_date(month_end(holding.month))}.")
    unbilled_cents = _unbilled_debt_cents(participant) + total(_awaited_draws(participant))
    if owed_cents := sum(debt.open_cents for debt in open_debts(participant)) + unbilled_cents:
        yield Problem("owes_money", f"{code} owes {dollars(owed_cents)}, invoiced or not.")
    voidable = participant.awards.filter(result__round__auction__start_date__gt=today)
    if participant.commitments.exists():
        yield Problem("has_bids", f"{code} has bids or awards in an auction that is under way.")
    elif award := voidable.order_by("result__round__auction__start_date").last():
        auction = award.result.round.auction
        detail = (
            f"Until {show_date(auction.start_date)}, {code}'s bids in {auction.full_name} "
            "stand again if its result is voided."
        )
        yield Problem("has_bids", detail)
    if participant.deposits.filter(status=Deposit.Status.DECLARED).exists():
        yield Problem(
            "has_deposits", f"{code} has a deposit that awaits confirmation. Cancel it, or have it confirmed."
        )


def _collateral_problems(participant: Participant) -> Iterator[Problem]:
    """Yield the reason, if there is one, why none of a participant's deposits is free."""
    debts = open_debts(participant)
    if participant.commitments.filter(is_sealed=True).exists():
        # Were some amounts allowed and others not, trying a few would give away the exposure.
        detail = f"{participant.code} has bids in a round that has not cleared. No deposit is free until the results."
        yield Problem("backs_a_commitment", detail)
    elif any(map(is_award, debts)):
        yield Problem("backs_a_commitment", f"{participant.code} has not yet paid for all its awards.")
    elif debts:
        owed = dollars(sum(debt.open_cents for debt in debts))
        yield Problem("backs_a_commitment", f"{participant.code} still owes {owed}. No deposit is free until it pays.")


def _draw_problems(deposit: Deposit, participant: Participant) -> Iterator[Problem]:
    if _awaited_draws(participant).filter(item__deposit=deposit).exists():
        yield Problem("backs_a_commitment", f"A forfeit is still to be drawn on {str(deposit).lower()}.")


def _unbilled_debt_cents(participant: Participant) -> int:
    """Give what statements show a participant to owe that no invoice has yet billed."""
    return max(0, Subledger(Account.STATED, participant).balance_cents(clock.today()))


def _awaited_draws(participant: Participant) -> QuerySet[Collection]:
    return Collection.objects.filter(item__participant=participant, status=Collection.Status.AWAITED)
