"""The API for a participant's bids and receipts."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import replace
from typing import Any, TypeVar

from django.db import DEFAULT_DB_ALIAS
from django.db.models import QuerySet
from django.http import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils.functional import cached_property
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse, extend_schema
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.actions.bidding import submit_bids, withdraw_all_bids, withdraw_bid
from auctions.api.sent_bids import entry_in, published_round, sent_bids
from auctions.documents import RECEIPTS, receipt_document, receipts_document
from auctions.formats.bids import bids_document
from auctions.fragments.bid_checks import Submission
from auctions.fragments.refused_bids import audit_refused_bid
from auctions.models import BidRevision, Round
from auctions.queries.bids import (
    ALL_PATHS,
    ANY_BID,
    NO_BID,
    Expected,
    bids_version,
    receipts_of,
    standing_bids,
    version_of,
)
from auctions.rules.bids import MAX_BIDS, MAX_LAMINATIONS, BidEntry
from auctions.rules.zones import path_name
from deposits.api.authentication import participant_of
from tra_portal import clock
from tra_portal.api.base import Resource, also_as_file, idempotent
from tra_portal.api.fields import MoneyField, MonthField, TableSerializer
from tra_portal.api.parsers import ExactJSONParser
from tra_portal.api.permissions import IsParticipant
from tra_portal.api.schema import ProblemSerializer, RefusalSerializer
from tra_portal.monitoring.tracing import mark_as_bid
from tra_portal.rules.money import decimal_string
from tra_portal.rules.refusals import Problem, Refusal
from tra_portal.rules.roles import TRADERS

Answer = TypeVar("Answer", bound=HttpResponseBase)


class LaminationSerializer(serializers.Serializer):
    price = MoneyField(source="price_cents", required=False, help_text="$/MW for the rights' whole term.")
    price_per_mwh = serializers.RegexField(
        r"^\d+(\.\d+)?$", required=False, write_only=True, help_text="In place of `price`. It is multiplied by `hours`."
    )
    quantity = serializers.IntegerField(source="quantity_mw", min_value=1, help_text="Cumulative MW.")


class BidSerializer(serializers.Serializer):
    laminations = serializers.ListField(child=LaminationSerializer(), min_length=1, max_length=MAX_LAMINATIONS)


class PathBidSerializer(BidSerializer):
    path = serializers.CharField()


class PortfolioSerializer(serializers.Serializer):
    bids = serializers.ListField(child=PathBidSerializer(), min_length=1, max_length=MAX_BIDS)


class ReceiptSerializer(serializers.Serializer):
    """The signed receipt for one change to a bid. Save it as it is, and `tra-portal verify` checks it."""

    format = serializers.CharField()
    id = serializers.CharField(allow_null=True, help_text="Null for a bid that a dry run only checked.")
    kind = serializers.ChoiceField(BidRevision.Kind.values)
    participant = serializers.CharField()
    round = serializers.IntegerField()
    path = serializers.CharField()
    received_at = serializers.DateTimeField()
    laminations = LaminationSerializer(many=True)
    exposure = MoneyField()
    entered_by = serializers.CharField()
    is_by_operator = serializers.BooleanField(help_text="An operator entered it for you.")
    note = serializers.CharField()
    salt = serializers.CharField(help_text="Keep it private: it hides this bid in the round's seal.")
    key_id = serializers.CharField(allow_null=True)
    signature = serializers.CharField(allow_null=True, help_text="Ed25519, in hex. Null in a dry run.")

    def to_representation(self, receipt: BidRevision) -> dict[str, Any]:
        return receipt.document


class SubmittedSerializer(ReceiptSerializer):
    warnings = ProblemSerializer(many=True, help_text="The bid stands, but check it.")


class SubmissionSerializer(serializers.Serializer):
    results = ReceiptSerializer(source="receipts", many=True)
    next = serializers.CharField(default=None, allow_null=True, help_text="Always null.")
    remaining_limit = MoneyField(source="remaining_cents")
    warnings = ProblemSerializer(many=True, help_text="Prices and MW that look like slips.")
    version = serializers.CharField(help_text="Of all your standing bids, for If-Match.")


class DryRunQuery(serializers.Serializer):
    dry_run = serializers.BooleanField(default=False, help_text="Check everything, and change nothing.")


class ReceiptQuery(serializers.Serializer):
    round = serializers.IntegerField(source="round_id", required=False, min_value=1, max_value=10**18)
    month = MonthField(required=False, help_text="In which it was received.")


_IF_MATCH = OpenApiParameter(
    "If-Match",
    location=OpenApiParameter.HEADER,
    description=(
        "The ETag that you last read here, so that you do not overwrite a colleague. For one path it is the standing "
        'receipt\'s id, or "none".'
    ),
)
_IF_NONE_MATCH = OpenApiParameter(
    "If-None-Match",
    location=OpenApiParameter.HEADER,
    enum=[ANY_BID],
    description="Refuses the request if it would replace a standing bid on any path that it names.",
)
_STALE = {412: OpenApiResponse(RefusalSerializer, "The bids have changed since that ETag.")}
PORTFOLIO_METHODS: dict[str, Any] = {"get": "list", "post": "create"}
BID_METHODS: dict[str, Any] = {"get": "retrieve", "put": "update", "delete": "destroy"}
JSON_OR_TABLE = {"application/json": PortfolioSerializer, "multipart/form-data": TableSerializer}


@extend_schema(tags=["bids"])
class Bids(Resource):
    """Your standing bids in a round, one for each path."""

    writers = TRADERS
    serializer_class = ReceiptSerializer
    permission_classes = [IsParticipant]
    write_parameters = ("dry_run",)
    parser_classes = [ExactJSONParser, MultiPartParser]

    @extend_schema(summary="Your standing bids; as a file, a table that can be sent back")
    @also_as_file
    def list(self, request: Request, id: int) -> HttpResponseBase:
        round = published_round(self)
        bids = [*standing_bids(round, participant_of(request))]
        laminations = {bid.path.name: bid.laminations for bid in bids}
        download = self.file(lambda: bids_document(f"bids {round}", laminations, clock.today()))
        return _with_etag(download or self.show_page(bids), bids_version(map(version_of, bids)))

    @extend_schema(
        summary="Place or replace bids on several paths, all or nothing",
        parameters=[DryRunQuery, _IF_MATCH, _IF_NONE_MATCH],
        request=JSON_OR_TABLE,
        responses={200: SubmissionSerializer, **_STALE},
    )
    @idempotent
    def create(self, request: Request, id: int) -> Response:
        with self._audited(), sent_bids(self) as (entries, remarks):
            submission = self._submit(entries, ALL_PATHS)
        return portfolio_response(replace(submission, warnings=[*remarks, *submission.warnings]))

    @extend_schema(
        summary="Place or replace your bid on one path",
        parameters=[DryRunQuery, _IF_MATCH, _IF_NONE_MATCH],
        request={"application/json": BidSerializer},
        responses={200: SubmittedSerializer, **_STALE},
    )
    @idempotent
    def update(self, request: Request, id: int, path: str) -> Response:
        try:
            with self._audited():
                submission = self._submit([entry_in(path, request.data, "")], path_name(path))
        except Refusal as refusal:
            problems = (
                replace(problem, attr=problem.attr and problem.attr.removeprefix("bids.0."))
                for problem in refusal.problems
            )
            raise type(refusal)(*problems) from None
        return receipt_response(submission)

    @extend_schema(summary="Your standing bid on one path")
    def retrieve(self, request: Request, id: int, path: str) -> Response:
        bids = standing_bids(published_round(self), participant_of(request))
        bid = get_object_or_404(bids, path__name=path_name(path))
        return _with_etag(self.show(bid), version_of(bid))

    @extend_schema(
        summary="Withdraw your bid on one path", parameters=[_IF_MATCH], responses={200: ReceiptSerializer, **_STALE}
    )
    @idempotent
    def destroy(self, request: Request, id: int, path: str) -> Response:
        with self._audited_withdrawal():
            receipt = withdraw_bid(**self._bidder_in_round, path=path, expected=self._expected(path_name(path), [path]))
        return _with_etag(self.show(receipt), NO_BID)

    @extend_schema(
        summary="Withdraw all your bids",
        parameters=[_IF_MATCH],
        request=None,
        responses={200: ReceiptSerializer(many=True), **_STALE},
    )
    @idempotent
    def withdraw_all(self, request: Request, id: int) -> Response:
        with self._audited_withdrawal():
            receipts = withdraw_all_bids(**self._bidder_in_round, expected=self._expected(ALL_PATHS, []))
        return _with_etag(self.show_page(receipts), bids_version([]))

    def _audited_withdrawal(self) -> AbstractContextManager[None]:
        """Give a context that audits refusals. Refuse a dry run, which a withdrawal does not have."""
        if self._is_dry_run:
            raise Refusal(Problem("invalid", "A withdrawal has no dry run. Nothing was withdrawn.", "dry_run"))
        return self._audited()

    def _expected(self, key: str, paths: Iterable[str]) -> Expected:
        """Read the conditions in the headers. If-Match is about `key`, and If-None-Match about each of the paths."""
        expected, headers = {}, self.request.headers
        if (tags := headers.get("If-Match")) is not None:
            expected[key] = [tag.strip().removeprefix("W/").strip('"') for tag in tags.split(",")]
        if (unwanted := headers.get("If-None-Match")) is not None:
            if unwanted.strip().strip('"') != ANY_BID:
                raise Refusal(Problem("invalid", "On a write, If-None-Match takes only *. Nothing was changed."))
            expected |= {path_name(path): [NO_BID] for path in paths}
        return expected

    def _submit(self, entries: Sequence[BidEntry], key: str) -> Submission:
        """Submit the entries under the request's conditions. `key` is what If-Match is about: a path, or ALL_PATHS."""
        expected = self._expected(key, [entry.path for entry in entries])
        return submit_bids(**self._bidder_in_round, entries=entries, expected=expected, dry_run=self._is_dry_run)

    @cached_property
    def _bidder_in_round(self) -> dict[str, Any]:
        """The keyword arguments of a bidding action. The round's fields are deferred: the action reads them itself."""
        round = Round.from_db(DEFAULT_DB_ALIAS, ["id"], [self.kwargs["id"]])
        return {"actor": self.actor, "round": round, "participant": participant_of(self.request)}

    @cached_property
    def _is_dry_run(self) -> bool:
        return "dry_run" in self.request.query_params and self.query(DryRunQuery)["dry_run"]

    @contextmanager
    def _audited(self) -> Iterator[None]:
        """Audit any refusal in the block, unless this is a dry run. If the round is missing or a draft, raise 404."""
        if not self._is_dry_run:
            mark_as_bid()
        try:
            yield
        except Refusal as refusal:
            round = published_round(self)
            if not self._is_dry_run:
                audit_refused_bid(self.actor, round, participant_of(self.request), refusal)
            raise


@extend_schema(tags=["bids"])
class Receipts(Resource):
    """The signed receipts for every bid, withdrawal and removal of yours."""

    queryset = BidRevision.objects.none()
    serializer_class = ReceiptSerializer
    permission_classes = [IsParticipant]
    lookup_field = lookup_url_kwarg = "reference"
    lookup_value_regex = "[0-9a-f-]{36}"

    def get_queryset(self) -> QuerySet[BidRevision]:
        return receipts_of(participant_of(self.request))

    @extend_schema(summary="All your receipts, newest first", parameters=[ReceiptQuery])
    @also_as_file
    def list(self, request: Request) -> HttpResponseBase:
        query = self.query(ReceiptQuery)
        receipts = RECEIPTS.apply(self.get_queryset(), query)
        if "round_id" in query:
            receipts = receipts.filter(round=query["round_id"])
        return self.file(lambda: receipts_document(receipts, clock.today())) or self.show_page(receipts)

    @extend_schema(summary="One receipt")
    @also_as_file
    def retrieve(self, request: Request, reference: str) -> HttpResponseBase:
        receipt = self.get_object()
        return self.file(lambda: receipt_document(receipt)) or self.show(receipt)


def receipt_response(submission: Submission) -> Response:
    """Answer a bid on one path, in the shape of `SubmittedSerializer`."""
    [receipt] = submission.receipts
    response = Response({**receipt.document, "warnings": _warnings_in(submission)})
    return _with_etag(response, version_of(receipt)) if receipt.pk else response


def portfolio_response(submission: Submission) -> Response:
    """Answer bids on several paths, in the shape of `SubmissionSerializer`."""
    body = {
        "results": [receipt.document for receipt in submission.receipts],
        "next": None,
        "remaining_limit": decimal_string(submission.remaining_cents),
        "warnings": _warnings_in(submission),
        "version": submission.version,
    }
    return _with_etag(Response(body), submission.version)


def _warnings_in(submission: Submission) -> Any:
    return ProblemSerializer(submission.warnings, many=True).data if submission.warnings else []


def _with_etag(response: Answer, version: str) -> Answer:
    response["ETag"] = f'"{version}"'
    return response
