"""Only a body's shape is checked here. Its values go to the action as they came, so that every reason comes at once."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import OpenApiExample, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.actions.bidding import Submission, submit_bids, withdraw_bid
from auctions.models import BidRevision, Round
from auctions.queries.bids import receipts_of, standing_bids
from auctions.rules.bids import MAX_BIDS, MAX_LAMINATIONS, BidEntry, LaminationEntry
from auctions.rules.zones import path_name
from deposits.api.authentication import participant_of
from tra_portal.api.base import Resource, idempotent
from tra_portal.api.fields import MoneyField
from tra_portal.api.permissions import IsParticipant
from tra_portal.rules.refusals import Problem, Refusal, quoted

_LAMINATIONS = [{"price": "900.00", "quantity": 30}, {"price": "650.50", "quantity": 60}]


class LaminationSerializer(serializers.Serializer):
    price = MoneyField(source="price_cents", help_text="$/MW for the rights' whole term.")
    quantity = serializers.IntegerField(source="quantity_mw", min_value=1, help_text="MW in all at this price or less.")


class BidSerializer(serializers.Serializer):
    laminations = serializers.ListField(child=LaminationSerializer(), min_length=1, max_length=MAX_LAMINATIONS)


class PathBidSerializer(BidSerializer):
    path = serializers.CharField()


class PortfolioSerializer(serializers.Serializer):
    bids = serializers.ListField(child=PathBidSerializer(), min_length=1, max_length=MAX_BIDS)


class ReceiptSerializer(serializers.Serializer):
    id = serializers.SerializerMethodField(help_text="Null for a bid that a dry run only checked.")
    kind = serializers.ChoiceField(BidRevision.Kind.values)
    participant = serializers.CharField(source="participant.code")
    round = serializers.IntegerField(source="round_id")
    path = serializers.CharField()
    received_at = serializers.DateTimeField()
    laminations = LaminationSerializer(many=True)
    exposure = MoneyField(source="exposure_cents")
    entered_by = serializers.CharField()
    is_by_operator = serializers.BooleanField(help_text="An operator entered it for you.")
    note = serializers.CharField()

    def get_id(self, receipt: BidRevision) -> str | None:
        return str(receipt.reference) if receipt.pk else None


class SubmissionSerializer(serializers.Serializer):
    results = ReceiptSerializer(source="receipts", many=True)
    next = serializers.CharField(default=None, allow_null=True, help_text="Always null.")
    remaining_limit = MoneyField(source="remaining_cents")


class DryRunQuery(serializers.Serializer):
    dry_run = serializers.BooleanField(default=False, help_text="Check everything, and change nothing.")


class ReceiptQuery(serializers.Serializer):
    round = serializers.IntegerField(source="round_id", required=False, min_value=1, max_value=10**18)


@extend_schema(tags=["bids"])
class Bids(Resource):
    serializer_class = ReceiptSerializer
    permission_classes = [IsParticipant]
    write_parameters = ("dry_run",)

    @extend_schema(summary="Your standing bids")
    def list(self, request: Request, id: int) -> Response:
        return self.show_page(standing_bids(self._round(), participant_of(request)))

    @extend_schema(
        summary="Place or replace bids on several paths, all or nothing",
        parameters=[DryRunQuery],
        request=PortfolioSerializer,
        responses={200: SubmissionSerializer},
        examples=[
            OpenApiExample("One path", {"bids": [{"path": "ON-NY", "laminations": _LAMINATIONS}]}, request_only=True)
        ],
    )
    @idempotent
    def create(self, request: Request, id: int) -> Response:
        return Response(SubmissionSerializer(self._submit(entries_in(request.data))).data)

    @extend_schema(
        summary="Place or replace your bid on one path",
        parameters=[DryRunQuery],
        request=BidSerializer,
        examples=[OpenApiExample("Two laminations", {"laminations": _LAMINATIONS}, request_only=True)],
    )
    @idempotent
    def update(self, request: Request, id: int, path: str) -> Response:
        try:
            return self.show(self._submit([_entry(path, request.data, "")]).receipts[0])
        except Refusal as refusal:
            problems = (
                replace(each, attr=each.attr and each.attr.removeprefix("bids.0.")) for each in refusal.problems
            )
            raise type(refusal)(*problems) from None

    @extend_schema(summary="Your standing bid on one path")
    def retrieve(self, request: Request, id: int, path: str) -> Response:
        return self.show(
            get_object_or_404(standing_bids(self._round(), participant_of(request)), path__name=path_name(path))
        )

    @extend_schema(summary="Withdraw your bid on one path", responses={200: ReceiptSerializer})
    @idempotent
    def destroy(self, request: Request, id: int, path: str) -> Response:
        if self.query(DryRunQuery)["dry_run"]:
            raise Refusal(Problem("invalid", "A withdrawal has no dry run. Nothing was withdrawn.", "dry_run"))
        return self.show(
            withdraw_bid(actor=self.actor, round=self._round(), participant=participant_of(request), path=path)
        )

    def _round(self) -> Round:
        return get_object_or_404(Round.objects, pk=self.kwargs["id"])

    def _submit(self, entries: Sequence[BidEntry]) -> Submission:
        participant = participant_of(self.request)
        return submit_bids(
            actor=self.actor, round=self._round(), participant=participant, entries=entries, **self.query(DryRunQuery)
        )


@extend_schema(tags=["bids"])
class Receipts(Resource):
    queryset = BidRevision.objects.none()
    serializer_class = ReceiptSerializer
    permission_classes = [IsParticipant]
    lookup_field = lookup_url_kwarg = "reference"
    lookup_value_regex = "[0-9a-f-]{36}"

    def get_queryset(self) -> QuerySet[BidRevision]:
        return receipts_of(participant_of(self.request))

    @extend_schema(summary="All your receipts, newest first", parameters=[ReceiptQuery])
    def list(self, request: Request) -> Response:
        return self.show_page(self.get_queryset().filter(**self.query(ReceiptQuery)))

    @extend_schema(summary="One receipt")
    def retrieve(self, request: Request, reference: str) -> Response:
        return self.show(self.get_object())


def entries_in(body: Any) -> list[BidEntry]:
    return [_entry(bid.get("path"), bid, f"bids.{index}.") for index, bid in enumerate(_objects(body, "bids", "bids"))]


def _entry(path: object, bid: Any, prefix: str) -> BidEntry:
    laminations = _objects(bid, "laminations", f"{prefix}laminations")
    entries = [LaminationEntry(each.get("price"), each.get("quantity")) for each in laminations]
    return BidEntry("" if path is None else str(path), entries)


def _objects(parent: Any, key: str, attr: str) -> list[dict[str, Any]]:
    found = parent.get(key, [])
    if not isinstance(found, list) or not all(isinstance(item, dict) for item in found):
        raise Refusal(Problem("invalid", f"`{key}` must be a list of objects, not {quoted(found)}.", attr))
    return found
