"""Reads of a participant's deposits, its bidding limit and what it has committed."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import accumulate

from django.db.models import Q, QuerySet

from deposits import rules
from deposits.models import Commitment, Deposit, Participant
from tra_portal.actors import Actor
from tra_portal.database.prepared import prepared


@dataclass(frozen=True, slots=True)
class Position:
    """A participant's limit for one round, and all that it has committed in every round."""

    cover: rules.Cover
    market_limit_cents: int
    own_limit_cents: int | None
    late_cents: int  # Confirmed, but after this round's cut-off.
    commitments: Sequence[Commitment]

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
        return max(0, self.limit_cents - self.committed_cents)

    def committed_elsewhere_cents(self, purpose: str) -> int:
        """Give what is committed to all rounds but the one that `purpose` names."""
        return sum(commitment.amount_cents for commitment in self.commitments if commitment.purpose != purpose)


def deposits_held(participant: Participant | int) -> QuerySet[Deposit]:
    """Give a participant's deposits that have something left, with their balances, oldest first."""
    held = Deposit.objects.filter(participant=participant).with_balance().filter(balance_cents__gt=0)
    return held.order_by("received_date", "pk")


def is_replaced(letter: Deposit) -> bool:
    """Say whether a lapsing letter of credit has been replaced.

    It has if the deposits that came after it, and outlast it, are worth as much as it and the older letters that lapse
    no later. Cash that was drawn from a letter replaces nothing.
    """
    held = deposits_held(letter.participant)
    lapses_by_then = Q(renews=False, expiry_date__lte=letter.expiry_date)
    lasting = held.filter(~lapses_by_then, pk__gt=letter.pk, drawn_from=None)
    lapsing = held.filter(lapses_by_then, pk__lte=letter.pk)
    return bool(sum(deposit.balance_cents for deposit in lasting) >= sum(deposit.balance_cents for deposit in lapsing))


def position(participant: Participant, *, cut_off_date: date, today: date) -> Position:
    """Give a participant's limit from the deposits received by `cut_off_date`, with all its commitments."""
    securities = [
        rules.Security(deposit.is_cash, deposit.balance_cents, deposit.received_date, deposit.lapse_date)
        for deposit in _prepared_deposits_held(participant.pk)
        if deposit.received_date and (deposit.is_cash or not participant.is_cash_only)
    ]
    cover = rules.cover(securities, cut_off_date=cut_off_date, today=today)
    return Position(
        cover=cover,
        own_limit_cents=participant.own_limit_cents,
        market_limit_cents=rules.bidding_limit_cents(
            cover, multiplier=participant.multiplier, unpaid_cents=participant.unpaid_cents
        ),
        late_cents=rules.cover(securities, cut_off_date=date.max, today=today).total_cents - cover.total_cents,
        commitments=_commitments(participant.pk),
    )


_prepared_deposits_held = prepared(deposits_held)


@prepared
def _commitments(participant_id: int) -> QuerySet[Commitment]:
    """Give a participant's commitments, earliest cut-off first."""
    return Commitment.objects.filter(participant=participant_id).order_by("cut_off_date")


def is_overcommitted(participant: Participant, *, today: date) -> bool:
    """Say whether a participant has committed more than the market's limit for it allows.

    Bids are backed only by deposits that made their round's cut-off. Awards are backed by all that is held.
    """
    by_cut_off = sorted(
        (min(today, commitment.cut_off_date) if commitment.is_sealed else today, commitment.amount_cents)
        for commitment in participant.commitments.all()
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
