"""Reads of a participant's deposits, its bidding limit and what it has committed."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import accumulate

from django.db.models import F, Q, QuerySet

from deposits import rules
from deposits.models import Commitment, Deposit, Participant
from deposits.models.deposits import DepositQuerySet
from tra_portal import clock
from tra_portal.actors import Actor
from tra_portal.database.pipeline import Query
from tra_portal.database.prepared import Among, prepared


@dataclass(frozen=True, slots=True)
class Position:
    """A participant's limit for one round, and all that it has committed in every round."""

    cover: rules.Cover
    market_limit_cents: int
    own_limit_cents: int | None
    late_cents: int  # Confirmed, but after this round's cut-off.
    commitments: Sequence[Commitment]
    backed_later_cents: int = 0  # The part of later rounds' commitments that deposits too late for this round back.

    @property
    def is_own_limit_lower(self) -> bool:
        return self.limit_cents < self.market_limit_cents

    @property
    def limit_cents(self) -> int:
        """Give the limit that applies: the market's, or the participant's own if that is lower."""
        own_cents = self.own_limit_cents
        return self.market_limit_cents if own_cents is None else min(own_cents, self.market_limit_cents)

    @property
    def committed_cents(self) -> int:
        return sum(commitment.amount_cents for commitment in self.commitments)

    @property
    def remaining_cents(self) -> int:
        """Give what is left of the limit after all commitments, and never less than zero."""
        return max(0, self.limit_cents - self.committed_cents + self.backed_later_cents)

    def committed_elsewhere_cents(self, purpose: str) -> int:
        """Give how much of this limit is held by all rounds but the one that `purpose` names."""
        others_cents = sum(commitment.amount_cents for commitment in self.commitments if commitment.purpose != purpose)
        return others_cents - self.backed_later_cents


def deposits_held(participant: Participant | int) -> QuerySet[Deposit]:
    """Give a participant's deposits that have something left, with their balances, oldest first."""
    return _held_among(Deposit.objects.filter(participant=participant))


def _held_among(deposits: DepositQuerySet) -> QuerySet[Deposit]:
    return deposits.with_balance().filter(balance_cents__gt=0).order_by("received_date", "pk")


def is_replaced(letter: Deposit) -> bool:
    """Say whether a lapsing letter of credit has been replaced, so that it can be left to expire.

    It has if later deposits take its place, and are enough for all that the participant has committed or owes.
    """
    participant = letter.participant
    held = list(deposits_held(participant))
    if letter not in held:
        return True
    if not rules.has_replacement([security_of(deposit) for deposit in held], held.index(letter)):
        return False
    today = clock.today()
    others = [security_of(deposit) for deposit in held if deposit != letter]
    rest = rules.cover(others, cut_off_date=date.max, today=today)
    committed_cents = sum(commitment.amount_cents for commitment in participant.commitments.all())
    forfeitable_cents = (committed_cents + participant.owed_cents(today)) * rules.UNPAID_SHARE
    return rest.total_cents >= forfeitable_cents


def position(participant: Participant, *, cut_off_date: date, today: date) -> Position:
    """Give a participant's limit from the deposits received by `cut_off_date`, with all its commitments."""
    held = deposits_held_by(participant.pk)
    return _position_from(participant, held, _commitments(participant.pk), cut_off_date, today)


def position_queries(participant: Participant) -> list[Query]:
    """Give the queries that `position` runs."""
    return [deposits_held_by.query(participant.pk), _commitments.query(participant.pk)]


def positions_by_id(participants: Sequence[Participant], *, cut_off_date: date, today: date) -> dict[int, Position]:
    """Give the `position` of each of several participants by its id, with two queries in all."""
    participant_ids = [participant.pk for participant in participants]
    held = defaultdict(list)
    for deposit in _deposits_held_by_any(participant_ids):
        held[deposit.participant_id].append(deposit)
    commitments = defaultdict(list)
    for commitment in _commitments_of_any(participant_ids):
        commitments[commitment.participant_id].append(commitment)
    return {
        pk: _position_from(participant, held[pk], commitments[pk], cut_off_date, today)
        for pk, participant in zip(participant_ids, participants, strict=True)
    }


def positions_by_id_queries(participant_ids: Sequence[int]) -> list[Query]:
    """Give the queries that `positions_by_id` runs."""
    return [_deposits_held_by_any.query(participant_ids), _commitments_of_any.query(participant_ids)]


def _position_from(
    participant: Participant,
    held: Sequence[Deposit],
    commitments: Sequence[Commitment],
    cut_off_date: date,
    today: date,
) -> Position:
    """Work out a participant's position from the deposits that it holds, oldest first, and its commitments."""
    securities = [security_of(deposit) for deposit in held if deposit.is_cash or not participant.is_cash_only]
    owed_cents = participant.owed_cents(today)

    cover = rules.cover(securities, cut_off_date=cut_off_date, today=today)
    market_limit_cents = rules.bidding_limit_cents(cover, multiplier=participant.multiplier, unpaid_cents=owed_cents)

    def limit_by(day: date) -> int:
        cents = market_limit_cents
        if day != cut_off_date:
            counted = rules.cover(securities, cut_off_date=day, today=today)
            cents = rules.bidding_limit_cents(counted, multiplier=participant.multiplier, unpaid_cents=owed_cents)
        return cents if participant.own_limit_cents is None else min(participant.own_limit_cents, cents)

    amounts = [(commitment.cut_off_date, commitment.amount_cents) for commitment in commitments]
    room_cents = rules.room_cents(amounts, limit_by, cut_off_date=cut_off_date)
    return Position(
        cover=cover,
        own_limit_cents=participant.own_limit_cents,
        market_limit_cents=market_limit_cents,
        late_cents=rules.cover(securities, cut_off_date=date.max, today=today).total_cents - cover.total_cents,
        commitments=commitments,
        backed_later_cents=room_cents - limit_by(cut_off_date) + sum(cents for _, cents in amounts),
    )


def security_of(deposit: Deposit) -> rules.Security:
    """Give a deposit that is held, and was read with its balance, as the rules take it."""
    assert deposit.received_date is not None
    return rules.Security(
        deposit.is_cash,
        deposit.balance_cents,
        deposit.received_date,
        deposit.lapse_date,
        deposit.drawable_date,
        is_drawn=deposit.drawn_from_id is not None,
    )


deposits_held_by = prepared(deposits_held)  # The same as a list, from the participant's id.


@prepared
def _commitments(participant_id: int) -> QuerySet[Commitment]:
    """Give a participant's commitments, earliest cut-off first."""
    return Commitment.objects.filter(participant=participant_id).order_by("cut_off_date")


@prepared
def _deposits_held_by_any(participant_ids: Sequence[int]) -> QuerySet[Deposit]:
    return _held_among(Deposit.objects.filter(Among(F("participant"), participant_ids)))


@prepared
def _commitments_of_any(participant_ids: Sequence[int]) -> QuerySet[Commitment]:
    return Commitment.objects.filter(Among(F("participant"), participant_ids)).order_by("cut_off_date")


def is_overcommitted(participant: Participant, *, today: date) -> bool:
    """Say whether a participant has committed more than the market's limit for it allows.

    Bids are backed only by deposits that made their round's cut-off. Awards are backed by all that is held.
    """
    by_cut_off = sorted(
        (min(today, commitment.cut_off_date) if commitment.is_sealed else today, commitment.amount_cents)
        for commitment in _commitments(participant.pk)
    )
    running_totals = accumulate(cents for _, cents in by_cut_off)
    return any(
        committed_cents > position(participant, cut_off_date=cut_off_date, today=today).market_limit_cents
        for (cut_off_date, _), committed_cents in zip(by_cut_off, running_totals, strict=True)
    )


def spare_cents(participant: Participant, *, today: date) -> int:
    """Give how much of a participant's deposits could go back.

    It is nothing while the participant has sealed bids, since the figure would reveal them.
    """
    commitments = list(participant.commitments.all())
    if any(commitment.is_sealed for commitment in commitments):
        return 0
    if not commitments:
        return sum(deposit.balance_cents for deposit in deposits_held(participant))
    current = position(participant, cut_off_date=today, today=today)
    return rules.spare_cents(current.cover, multiplier=participant.multiplier, committed_cents=current.committed_cents)


def belongs_to(actor: Actor, field: str = "participant") -> Q:
    """Give a filter for the rows of the actor's own participant, or for an operator all rows."""
    return Q() if actor.is_operator else Q(**{f"{field}__in": [actor.participant_id]})


def deposits_seen_by(actor: Actor) -> QuerySet[Deposit]:
    """Give the deposits of the actor's participant, or for an operator all, with their balances, newest first."""
    deposits = Deposit.objects.with_balance().select_related("participant").prefetch_related("movements")
    return deposits.filter(belongs_to(actor)).order_by("-pk")
