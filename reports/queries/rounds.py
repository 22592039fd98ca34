"""Lists of rounds: those ahead, those that are published, and a participant's latest outcomes."""

from django.db.models import BigIntegerField, Count, Q, QuerySet, Sum

from auctions.models import Award, Round
from deposits.models import Participant
from settlement.queries.outlook import revoked_auction_ids


def rounds_ahead() -> QuerySet[Round]:
    """Give the rounds that are scheduled, open, closed or held, each with its MW on offer, earliest first."""
    rounds = Round.objects.with_status().filter(stage__in=Round.PENDING)
    return rounds.annotate(offered_mw=Sum("offers__planned_mw") + Sum("offers__carried_mw")).order_by("opens_at")


def published_rounds() -> QuerySet[Round]:
    """Give the rounds whose results stand published, each with its MW offered and sold, latest first."""
    rounds = Round.objects.with_status().filter(stage=Round.Stage.PUBLISHED, results__voided_at=None)
    return rounds.annotate(offered_mw=Sum("results__offered_mw"), sold_mw=Sum("results__sold_mw")).order_by(
        "-closes_at"
    )


def recent_outcomes(participant: Participant, count: int) -> list[dict[str, object]]:
    """Give the last `count` rounds in which a participant had a bid, and what it won in each."""
    totals = list(
        Award.objects.filter(participant=participant)
        .values("result__round")
        .annotate(
            bids=Count("pk"),
            won=Count("pk", filter=Q(mw__gt=0)),
            won_mw=Sum("mw"),
            cents=Sum("amount_cents", output_field=BigIntegerField()),
        )
        .order_by("-result__round__closes_at")[:count]
    )
    rounds = Round.objects.select_related("auction").in_bulk([total["result__round"] for total in totals])
    revoked_ids = revoked_auction_ids(participant)
    return [
        {**total, "round": round, "is_revoked": round.auction_id in revoked_ids}
        for total in totals
        for round in [rounds[total["result__round"]]]
    ]
