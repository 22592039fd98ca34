"""Which auction a deposit belongs to, which round it first counts for, and whether it is due to go back (4.14.4)."""

from collections.abc import Sequence
from datetime import date

from django.db.models import Exists, OuterRef, Q, QuerySet

from auctions.models import Auction, Round
from deposits.models import Deposit, DepositMovement, Participant
from deposits.queries.deposits import deposits_held_by
from settlement.models import Remittance
from settlement.queries.ledger import total
from settlement.queries.rights import booked_auctions, is_charged
from tra_portal import clock
from tra_portal.rules.market_time import market_date, show_date

Movement = DepositMovement.Kind


def auctions_ahead() -> QuerySet[Auction]:
    """Give the auctions that a deposit can be made for: those with a round still to clear, soonest first."""
    pending = Round.objects.filter(auction=OuterRef("pk"), stage__in=Round.PENDING)
    return Auction.objects.filter(Exists(pending)).order_by("invoice_date", "name")


def rounds_ahead() -> list[Round]:
    """Give the rounds that still take bids or will, earliest cut-off first."""
    rounds = Round.objects.filter(stage__in=Round.PENDING, closes_at__gt=clock.now()).select_related("auction")
    return list(rounds.order_by("deposit_due_date", "opens_at"))


def first_round(deposit: Deposit, rounds: Sequence[Round], today: date) -> Round | None:
    """Give the first of `rounds_ahead()` that a deposit counts for. If it has yet to arrive, assume today."""
    arrival_date = deposit.received_date or today
    return next((round for round in rounds if arrival_date <= round.deposit_due_date), None)


def counts_from(deposit: Deposit, rounds: Sequence[Round], today: date) -> str:
    """Say in a sentence which of `rounds_ahead()` a deposit first counts for."""
    round = first_round(deposit, rounds, today)
    if round is None:
        return "No round that it can count for is scheduled yet."
    if deposit.received_date:
        return f"It counts for {round.full_name} and later rounds."
    return f"It counts from {round.full_name} if it arrives by {show_date(round.deposit_due_date)}."


def auction_of(deposit: Deposit) -> Auction | None:
    """Give the auction after which a deposit is to go back, if one is scheduled.

    It is the one that the deposit names, or else the first whose cut-off it met. An auction that was already paid for
    or cancelled when the owner made its choice does not count.
    """
    chosen_at = deposit.excess_chosen_at
    was_over = Q(auction__in=booked_auctions(), auction__payment_due_date__lt=market_date(chosen_at))
    was_cancelled = Q(stage=Round.Stage.CANCELLED) & (Q(cancelled_at=None) | Q(cancelled_at__lt=chosen_at))
    rounds = Round.objects.exclude(was_over | was_cancelled).select_related("auction")
    named = rounds.filter(auction__name=deposit.auction_name).first() if deposit.auction_name else None
    in_time = rounds.filter(deposit_due_date__gte=deposit.received_date or clock.today()).order_by(
        "deposit_due_date", "opens_at"
    )
    round = named or in_time.first()
    return round.auction if round else None


def reducible_cents(deposit: Deposit) -> int:
    """Give the most by which a deposit, read with its balance, can be written down.

    For cash that is all that was received, used or not. For a letter it is what is held, or is unsent.
    """
    if deposit.is_cash:
        return total(deposit.movements.filter(kind__in=(Movement.RECEIVED, Movement.REDUCED)))
    return deposit.balance_cents + total(Remittance.objects.filter(letter=deposit, status__in=Remittance.UNSENT))


def has_ended(auction: Auction) -> bool:
    """Say whether an auction is booked or being booked, or wholly cancelled."""
    is_booked = auction.bookings.filter(voided_at=None).exists()
    return is_booked or not auction.rounds.exclude(stage=Round.Stage.CANCELLED).exists()


def deposits_due_back(participant: Participant) -> list[Deposit]:
    """Give the deposits that were to be returned and whose auction has ended. The gate says how much of each is free.

    There are none while their owner is between the rounds of an auction, since a new deposit would miss the cut-off.
    """
    held = deposits_held_by(participant.pk)
    if participant.left_at:
        return held
    to_return = [deposit for deposit in held if deposit.excess == Deposit.Excess.RETURN]
    if not to_return or participant.awards.exclude(is_charged()).exists():
        return []
    return [deposit for deposit in to_return if (auction := auction_of(deposit)) and has_ended(auction)]
