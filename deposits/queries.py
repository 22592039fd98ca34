from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from django.db.models import Q, QuerySet

from deposits import rules
from deposits.models import ApiKey, Commitment, Deposit, Participant
from tra_portal.actors import Actor


@dataclass(frozen=True, slots=True)
class Position:
    """A participant's limit for one round, and all that it has committed in every round."""

    cover: rules.Cover
    limit_cents: int
    late_cents: int  # Confirmed, but after this round's cut-off.
    commitments: Sequence[Commitment]

    @property
    def committed_cents(self) -> int:
        return sum(commitment.amount_cents for commitment in self.commitments)

    @property
    def remaining_cents(self) -> int:
        return max(0, self.limit_cents - self.committed_cents)

    def committed_elsewhere_cents(self, purpose: str) -> int:
        return sum(commitment.amount_cents for commitment in self.commitments if commitment.purpose != purpose)


def position(participant: Participant, *, cut_off_date: date, today: date) -> Position:
    confirmed = Deposit.objects.filter(participant=participant, status=Deposit.Status.CONFIRMED).with_balance()
    securities = [
        rules.Security(deposit.is_cash, deposit.balance_cents, deposit.received_date, deposit.lapse_date)
        for deposit in confirmed
        if deposit.received_date
    ]
    cover = rules.cover(securities, cut_off_date=cut_off_date, today=today)
    return Position(
        cover=cover,
        limit_cents=rules.bidding_limit_cents(cover),
        late_cents=rules.cover(securities, cut_off_date=date.max, today=today).total_cents - cover.total_cents,
        commitments=list(participant.commitments.order_by("cut_off_date")),
    )


def is_overcommitted(participant: Participant, *, today: date) -> bool:
    """Whether, at any cut-off, the deposits in by then fall short of the commitments that only they can back."""
    committed_cents = 0
    for commitment in participant.commitments.order_by("cut_off_date"):
        committed_cents += commitment.amount_cents
        if committed_cents > position(participant, cut_off_date=commitment.cut_off_date, today=today).limit_cents:
            return True
    return False


def belongs_to(actor: Actor, field: str = "participant") -> Q:
    """Rows of the actor's own participant, or for an operator all of them."""
    return Q() if actor.is_operator else Q(**{f"{field}__in": [actor.participant_id]})


def deposits_seen_by(actor: Actor) -> QuerySet[Deposit]:
    deposits = Deposit.objects.with_balance().select_related("participant").prefetch_related("movements")
    return deposits.filter(belongs_to(actor)).order_by("-pk")


def keys_seen_by(actor: Actor) -> QuerySet[ApiKey]:
    """Colleagues see each other's keys, so that any of them can revoke one that has leaked."""
    owner = Q(participant_id=actor.participant_id) if actor.participant_id else Q(user_id=actor.user_id)
    return ApiKey.objects.filter(owner).select_related("user").order_by("-pk")
