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
        own_cents = self.own_limit_cents
        return self.market_limit_cents if own_cents is None else min(own_cents, self.market_limit_cents)

    @property
    def committed_cents(self) -> int:
        return sum(commitment.amount_cents for commitment in self.commitments)

    @property
    def remaining_cents(self) -> int:
        return max(0, self.limit_cents - self.committed_cents)

    def committed_elsewhere_cents(self, purpose: str) -> int:
        return sum(commitment.amount_cents for commitment in self.commitments if commitment.purpose != purpose)


def deposits_held(participant: Participant | int) -> QuerySet[Deposit]:
    """Those with something left, oldest first."""
    held = Deposit.objects.filter(participant=participant).with_balance().filter(balance_cents__gt=0)
    return held.order_by("received_date", "pk")


def is_replaced(letter: Deposit) -> bool:
    """Whether deposits that came after a lapsing letter, and outlast it, are worth it and older ones that lapse."""
    held, lapses = deposits_held(letter.participant), Q(renews=False, expiry_date__lte=letter.expiry_date)
    lasting = held.filter(~lapses, pk__gt=letter.pk, drawn_from=None)
    lapsing = held.filter(lapses, pk__lte=letter.pk)
    return bool(sum(each.balance_cents for each in lasting) >= sum(each.balance_cents for each in lapsing))


def position(participant: Participant, *, cut_off_date: date, today: date) -> Position:
    securities = [
        rules.Security(deposit.is_cash, deposit.balance_cents, deposit.received_date, deposit.lapse_date)
        for deposit in _held(participant.pk)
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


_held = prepared(deposits_held)


@prepared
def _commitments(participant_id: int) -> QuerySet[Commitment]:
    return Commitment.objects.filter(participant=participant_id).order_by("cut_off_date")


def is_overcommitted(participant: Participant, *, today: date) -> bool:
    """Bids are backed only by deposits that made their round's cut-off. Awards are backed by all that is held."""
    backed = sorted(
        (min(today, each.cut_off_date) if each.is_sealed else today, each.amount_cents)
        for each in participant.commitments.all()
    )
    return any(
        committed_cents > position(participant, cut_off_date=cut_off_date, today=today).market_limit_cents
        for (cut_off_date, _), committed_cents in zip(backed, accumulate(cents for _, cents in backed), strict=True)
    )


def spare_cents(participant: Participant, *, today: date) -> int:
    """How much of its deposits could go back. Nothing while it has sealed bids, since the figure would reveal them."""
    commitments = list(participant.commitments.all())
    if any(commitment.is_sealed for commitment in commitments):
        return 0
    if not commitments:
        return sum(deposit.balance_cents for deposit in deposits_held(participant))
    found = position(participant, cut_off_date=today, today=today)
    return rules.spare_cents(found.cover, multiplier=participant.multiplier, committed_cents=found.committed_cents)


def belongs_to(actor: Actor, field: str = "participant") -> Q:
    """Rows of the actor's own participant, or for an operator all of them."""
    return Q() if actor.is_operator else Q(**{f"{field}__in": [actor.participant_id]})


def deposits_seen_by(actor: Actor) -> QuerySet[Deposit]:
    deposits = Deposit.objects.with_balance().select_related("participant").prefetch_related("movements")
    return deposits.filter(belongs_to(actor)).order_by("-pk")
