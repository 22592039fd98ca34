"""The API for a participant's draft bids."""

from collections.abc import Sequence

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.actions.drafts import discard_drafts, save_drafts
from auctions.api.bids import JSON_OR_TABLE, PathBidSerializer
from auctions.api.sent_bids import sent_bids
from auctions.models import Round
from auctions.queries.bids import copied_entries, drafts_of
from auctions.queries.results import already_won_warnings
from auctions.rules.bids import BidEntry
from deposits.api.authentication import participant_of
from tra_portal.api.base import Resource, idempotent
from tra_portal.api.fields import WholeField
from tra_portal.api.parsers import ExactJSONParser
from tra_portal.api.permissions import IsParticipant
from tra_portal.api.schema import ProblemSerializer
from tra_portal.rules.refusals import Problem
from tra_portal.rules.roles import TRADERS

_PAGE = OpenApiParameter("page", int, deprecated=True, description="Never send it: there is one page.")


class DraftSerializer(PathBidSerializer):
    saved_at = serializers.DateTimeField()
    saved_by = serializers.CharField()


class SavedDraftsSerializer(serializers.Serializer):
    results = DraftSerializer(many=True)
    next = serializers.URLField(allow_null=True)
    warnings = ProblemSerializer(many=True, help_text="What was passed over in a table, or already won.")


class CopySerializer(serializers.Serializer):
    from_round = WholeField(help_text="The id of a round in which you bid.")


@extend_schema(tags=["drafts"])
class Drafts(Resource):
    """Your drafts in a round. They are not bids: to submit them, send them to `bids/`, which then removes them."""

    writers = TRADERS
    serializer_class = DraftSerializer
    permission_classes = [IsParticipant]
    parser_classes = [ExactJSONParser, MultiPartParser]

    @extend_schema(summary="Your drafts")
    def list(self, request: Request, id: int) -> Response:
        return self.show_page(drafts_of(self._round(), participant_of(request)))

    @extend_schema(
        summary="Save drafts, even before the window opens",
        request=JSON_OR_TABLE,
        parameters=[_PAGE],
        responses={200: SavedDraftsSerializer},
    )
    @idempotent
    def create(self, request: Request, id: int) -> Response:
        with sent_bids(self) as (entries, warnings):
            return self._save(entries, warnings)

    @extend_schema(
        summary="Copy your bids in another round as drafts",
        request={"application/json": CopySerializer},
        parameters=[_PAGE],
        responses={200: SavedDraftsSerializer},
    )
    @idempotent
    def copy(self, request: Request, id: int) -> Response:
        source = get_object_or_404(Round.objects, pk=self.body(CopySerializer)["from_round"])
        round = self._round()
        participant = participant_of(request)
        entries, _ = copied_entries(source, round, participant)
        return self._save(entries, already_won_warnings(participant, round, [entry.path for entry in entries]))

    @extend_schema(summary="Discard your draft on a path")
    @idempotent
    def destroy(self, request: Request, id: int, path: str) -> Response:
        discard_drafts(actor=self.actor, round=self._round(), participant=participant_of(request), path=path)
        return Response(status=204)

    def _round(self) -> Round:
        return get_object_or_404(Round.objects, pk=self.kwargs["id"])

    def _save(self, entries: Sequence[BidEntry], warnings: Sequence[Problem]) -> Response:
        """Save the entries as drafts, and answer with them and the warnings."""
        participant = participant_of(self.request)
        drafts = save_drafts(actor=self.actor, round=self._round(), participant=participant, entries=entries)
        response = self.show_page(drafts)
        response.data["warnings"] = ProblemSerializer(warnings, many=True).data
        return response
