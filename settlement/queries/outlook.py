"""What an auction's awards leave a participant to wire, and what its bidding limit is afterwards."""

from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

from django.db.models import Max

from auctions.models import Auction, Round
from deposits import rules
from deposits.models import Deposit, Participant
from deposits.queries.deposits import deposits_held, security_of
from settlement.models import Purchase
from settlement.queries.deposits import auction_of
from settlement.queries.standing import in_paying_order, multiplier_of
from tra_portal import clock
from tra_portal.rules.market_time import market_date, show_date
from tra_portal.rules.money import dollars

NOT_BOOKED = "won"
STATUSES = (NOT_BOOKED, *Purchase.Status.values)


@dataclass(frozen=True, slots=True)
class Outlook:
    """What a participant pays for an auction, and its next limit. Until the auction is booked, it is the worst case."""

    status: str  # One of STATUSES.
    awards_cents: int
    wire_cents: int
    due_date: date
    limit_cents: int  # Until the wire has arrived.
    limit_once_paid_cents: int

    @property
    def in_words(self) -> str:
        """Say what to wire by when, and what the next limit is, in words that can follow "If all of this wins,"."""
        if not self.wire_cents:
            return f"you have nothing to wire, and your next limit is {dollars(self.limit_cents)}."
        at_most = "at most " if self.status == NOT_BOOKED else ""
        wire = f"you wire {at_most}{dollars(self.wire_cents)} by {show_date(self.due_date)}"
        is_same = self.limit_cents == self.limit_once_paid_cents
        later = "" if is_same else f" ({dollars(self.limit_once_paid_cents)} once you have paid)"
        return f"{wire}, and your next limit is {dollars(self.limit_cents)}{later}."


class _Owed(NamedTuple):
    """How an auction changes what is owed, until it is paid for and afterwards, and its trade date if it is unpaid."""

    until_paid_cents: int
    once_paid_cents: int
    trade_date: date | None


def purchase_in(participant: Participant, auction: Auction) -> Purchase | None:
    """Give a participant's purchase in an auction, if the auction is booked and it had a bid."""
    return (
        participant.purchases.filter(booking__auction=auction, booking__voided_at=None).select_related("item").first()
    )


def revoked_auction_ids(participant: Participant) -> set[int]:
    """Give the ids of the auctions in which a participant's awards stand revoked."""
    revoked = participant.purchases.filter(status=Purchase.Status.REVOKED, booking__voided_at=None)
    return set(revoked.values_list("booking__auction", flat=True))


def outlook_of(participant: Participant, round: Round, exposure_cents: int | None = None) -> Outlook:
    """Work out what a round's auction costs a participant, if every bid that has yet to clear wins at its own price.

    `exposure_cents` takes the place of its standing bids in this round. Auctions that end sooner use its cash first.
    """
    auction = round.auction
    held = [deposit for deposit in deposits_held(participant) if deposit.is_cash or not participant.is_cash_only]
    if purchase := purchase_in(participant, auction):
        wire_cents = purchase.item.open_cents if purchase.item and purchase.status == Purchase.Status.UNPAID else 0
        owed = _Owed(0, -wire_cents, purchase.booking.trade_date if wire_cents else None)
        limits = _limits(participant, auction, held, {}, owed)
        due_date = purchase.due_date or auction.payment_due_date
        return Outlook(purchase.status, purchase.value_cents, wire_cents, due_date, *limits)

    rounds = list(auction.rounds.exclude(stage=Round.Stage.CANCELLED).order_by("number")) or [round]
    committed_cents = dict(participant.commitments.values_list("purpose", "amount_cents"))
    if exposure_cents is not None:
        committed_cents[round.key] = exposure_cents
    awards_cents = sum(committed_cents.pop(own.key, 0) for own in rounds)
    unpaid_cents = awards_cents + _committed_sooner_cents(committed_cents, rounds[-1])
    spent_cents = {}
    in_time = [cash for cash in held if cash.is_cash and security_of(cash).received_date <= rounds[-1].deposit_due_date]
    for cash in in_paying_order(in_time, auction.name):
        spent_cents[cash.pk] = rules.cash_applied_cents(cash_cents=cash.balance_cents, awards_cents=unpaid_cents)
        unpaid_cents -= spent_cents[cash.pk]
    owed = _Owed(unpaid_cents, 0, market_date(rounds[-1].closes_at) if awards_cents else None)
    until_paid_cents, once_paid_cents = _limits(participant, auction, held, spent_cents, owed)
    wire_cents = min(awards_cents, unpaid_cents)
    limit_cents = until_paid_cents if wire_cents else once_paid_cents
    return Outlook(NOT_BOOKED, awards_cents, wire_cents, auction.payment_due_date, limit_cents, once_paid_cents)


def _committed_sooner_cents(committed_cents: dict[str, int], last_round: Round) -> int:
    """Add up the commitments, given by round, of auctions that end no later than a round does."""
    if not committed_cents:
        return 0
    names = {purpose.partition(" ")[0] for purpose in committed_cents}
    others = Round.objects.filter(auction__name__in=names).exclude(stage=Round.Stage.CANCELLED).order_by()
    ends_at = dict(others.values_list("auction__name").annotate(Max("closes_at")))
    return sum(
        cents
        for purpose, cents in committed_cents.items()
        if ends_at.get(purpose.partition(" ")[0], last_round.closes_at) <= last_round.closes_at
    )


def _limits(
    participant: Participant, auction: Auction, held: list[Deposit], spent_cents: dict[int, int], owed: _Owed
) -> tuple[int, int]:
    """Give the limit after an auction, until it is paid for and afterwards. `spent_cents` is by deposit id."""
    today = clock.today()
    kept = [
        replace(security_of(deposit), balance_cents=deposit.balance_cents - spent_cents.get(deposit.pk, 0))
        for deposit in held
        if not _goes_back_by(deposit, auction)
    ]
    cover = rules.cover(kept, cut_off_date=date.max, today=today)

    def limit_cents(more_cents: int, multiplier: int) -> int:
        owed_cents = max(0, participant.owed_cents(today) + more_cents)
        cents = rules.bidding_limit_cents(cover, multiplier=multiplier, unpaid_cents=owed_cents)
        return cents if participant.own_limit_cents is None else min(cents, participant.own_limit_cents)

    later_multiplier = participant.multiplier
    if owed.trade_date and later_multiplier != rules.NORMAL_MULTIPLIER:
        later_multiplier = multiplier_of(participant, also_paid=[owed.trade_date])
    return limit_cents(owed.until_paid_cents, participant.multiplier), limit_cents(
        owed.once_paid_cents, later_multiplier
    )


def _goes_back_by(deposit: Deposit, auction: Auction) -> bool:
    """Say whether what is left of a deposit is to be returned after this auction, or after one that ends no later."""
    own_auction = auction_of(deposit) if deposit.excess == Deposit.Excess.RETURN else None
    return own_auction is not None and own_auction.invoice_date <= auction.invoice_date
