"""The API for what a participant won in a round, and what that leaves it to pay."""

from django.http import HttpResponseBase
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.generics import get_object_or_404
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.api.rounds import AwardQuery, AwardSerializer, must_be_published
from auctions.models import Round
from auctions.queries.results import awards_of
from deposits.api.authentication import participant_of
from reports.documents import awards_document
from settlement.queries.outlook import NOT_BOOKED, STATUSES, outlook_of, purchase_in
from tra_portal.api.base import Resource, also_as_file
from tra_portal.api.fields import DateField, MoneyField
from tra_portal.api.permissions import IsParticipant


class OutlookSerializer(serializers.Serializer):
    status = serializers.ChoiceField(STATUSES, help_text="While it is `won`, the auction is not booked.")
    awards = MoneyField(source="awards_cents", help_text="In all its rounds. Bids count as if they won in full.")
    to_wire = MoneyField(source="wire_cents")
    due_date = DateField()
    next_limit = MoneyField(source="limit_cents")
    next_limit_once_paid = MoneyField(source="limit_once_paid_cents")


class OutlookQuery(serializers.Serializer):
    exposure = MoneyField(required=False, help_text="In place of your standing bids in this round.")

    def validate_exposure(self, cents: int) -> int:
        return max(0, cents)


@extend_schema(tags=["rounds"])
class Awards(Resource):
    """What you won in a round, and what its auction leaves you to pay."""

    serializer_class = OutlookSerializer
    permission_classes = [IsParticipant]

    @extend_schema(
        summary="What you won; 404 until it is published",
        operation_id="rounds_awards_list",
        parameters=[AwardQuery],
        responses=AwardSerializer(many=True),
    )
    @also_as_file
    def list(self, request: Request, id: int) -> HttpResponseBase:
        participant = participant_of(request)
        round = must_be_published(self._round())
        awards = awards_of(participant, round)
        if not self.query(AwardQuery)["include_lost"]:
            awards = awards.filter(mw__gt=0)
        purchase = purchase_in(participant, round.auction)
        status = purchase.status if purchase else NOT_BOOKED
        if download := self.file(lambda: awards_document(round, awards, status)):
            return download
        page = AwardSerializer(self.paginate_queryset(awards), many=True, context={"status": status})
        return self.get_paginated_response(page.data)

    @extend_schema(summary="What you wire if all your bids win, and your next limit", parameters=[OutlookQuery])
    def retrieve(self, request: Request, id: int) -> Response:
        return self.show(outlook_of(participant_of(request), self._round(), self.query(OutlookQuery).get("exposure")))

    def _round(self) -> Round:
        return get_object_or_404(Round.objects.select_related("auction"), pk=self.kwargs["id"])
