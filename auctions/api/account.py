"""The API for a participant's bidding limit."""

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.models import Round
from auctions.queries.rounds import current_round, position_in
from deposits.actions.participants import set_own_limit
from deposits.api.authentication import participant_of
from tra_portal import clock
from tra_portal.api.base import Resource, idempotent
from tra_portal.api.fields import MoneyField
from tra_portal.api.permissions import IsParticipant
from tra_portal.api.schema import RefusalSerializer
from tra_portal.rules.roles import ADMINISTRATORS


class CommitmentSerializer(serializers.Serializer):
    purpose = serializers.CharField()
    amount = MoneyField(source="amount_cents")


class AccountSerializer(serializers.Serializer):
    code = serializers.CharField(source="participant.code")
    name = serializers.CharField(source="participant.name")
    status = serializers.CharField(source="participant.status")
    now = serializers.DateTimeField(help_text="The market's clock.")
    round = serializers.IntegerField(allow_null=True, help_text="The round that these limits are for.")
    bidding_limit = MoneyField(source="position.limit_cents", help_text="The lower of the next two.")
    market_limit = MoneyField(source="position.market_limit_cents")
    own_limit = MoneyField(source="position.own_limit_cents", allow_null=True)
    multiplier = serializers.IntegerField(source="participant.multiplier")
    is_cash_only = serializers.BooleanField(source="participant.is_cash_only")
    unpaid = MoneyField(source="participant.unpaid_cents", help_text="Still owed for awards.")
    committed = MoneyField(source="position.committed_cents")
    backed_later = MoneyField(
        source="position.backed_later_cents", help_text="The part of that which later deposits back."
    )
    remaining_limit = MoneyField(source="position.remaining_cents")
    commitments = CommitmentSerializer(source="position.commitments", many=True)


class OwnLimitSerializer(serializers.Serializer):
    own_limit = MoneyField(source="own_limit_cents", allow_null=True, help_text="Null removes it.")


class AccountQuery(serializers.Serializer):
    round = serializers.IntegerField(required=False, help_text="Default: the open round, or else the next.")


class Account(Resource):
    """Your bidding limit for a round, and what your bids and awards have committed of it."""

    writers = ADMINISTRATORS
    serializer_class = AccountSerializer
    permission_classes = [IsParticipant]

    @extend_schema(
        summary="Your bidding limit, and what is left of it",
        parameters=[AccountQuery],
        responses={200: AccountSerializer, 404: RefusalSerializer},
    )
    def retrieve(self, request: Request) -> Response:
        participant = participant_of(request)
        now = clock.now()
        query = self.query(AccountQuery)
        round = get_object_or_404(Round.objects, pk=query["round"]) if "round" in query else current_round(now)
        position = position_in(round, participant, now)
        return self.show({"participant": participant, "now": now, "round": round and round.pk, "position": position})

    @extend_schema(summary="Set yourself a lower limit", request=OwnLimitSerializer, responses=OwnLimitSerializer)
    @idempotent
    def update(self, request: Request) -> Response:
        changed = set_own_limit(actor=self.actor, participant=participant_of(request), **self.body(OwnLimitSerializer))
        return Response(OwnLimitSerializer(changed).data)
