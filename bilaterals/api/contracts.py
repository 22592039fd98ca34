"""The API for submitting and withdrawing contract data, and for what prevails."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from django.db.models import Q, QuerySet
from django.http import HttpResponseBase, QueryDict
from drf_spectacular.utils import PolymorphicProxySerializer, extend_schema
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.permissions import IsAuthenticated
from rest_framework.request import Request
from rest_framework.response import Response

from bilaterals.actions.submitting import submit_contract_data
from bilaterals.api.serializers import (
    ContractDataSerializer,
    ContractFileSerializer,
    ContractQuantitySerializer,
    ContractReceiptSerializer,
    ContractReceiptsSerializer,
    ContractWithdrawalSerializer,
    QuantityQuery,
)
from bilaterals.documents import receipt_document
from bilaterals.formats.contracts import read_contract_file
from bilaterals.models import Submission
from bilaterals.queries.contracts import contracts_of, prevailing_on, submissions_of
from bilaterals.queries.values import quantities
from bilaterals.rules.submissions import Entry, HourEntry
from bilaterals.rules.terms import WEEKDAYS
from deposits.api.authentication import participant_of
from deposits.models import Participant
from tra_portal.api.base import Resource, also_as_file, idempotent
from tra_portal.api.fields import reading_warnings
from tra_portal.api.parsers import ExactJSONParser
from tra_portal.rules.refusals import Problem, Refusal
from tra_portal.rules.roles import STAFF, TRADERS

_RECEIPT_OR_RECEIPTS = PolymorphicProxySerializer(
    "ContractAnswer", [ContractReceiptSerializer, ContractReceiptsSerializer], resource_type_field_name=None
)


@extend_schema(tags=["contracts"])
class Contracts(Resource):
    """Physical bilateral contract data. Only its seller, its buyer and operators can read it."""

    queryset = Submission.objects.none()
    serializer_class = ContractReceiptSerializer
    permission_classes = [IsAuthenticated]
    parser_classes = [ExactJSONParser, MultiPartParser]
    writers = TRADERS | STAFF
    lookup_field = lookup_url_kwarg = "reference"
    lookup_value_regex = "[0-9a-f-]{36}"

    def get_queryset(self) -> QuerySet[Submission]:
        return submissions_of(self.actor)

    @extend_schema(summary="Every submission under your contracts, newest first")
    def list(self, request: Request) -> Response:
        return self.show_page(self.get_queryset())

    @extend_schema(summary="One submission")
    @also_as_file
    def retrieve(self, request: Request, reference: str) -> HttpResponseBase:
        submission = self.get_object()
        return self.file(lambda: receipt_document(submission)) or self.show(submission)

    @extend_schema(
        summary="Submit or revise data, as the seller; a table or the IESO's XML gives a list of receipts",
        request={"application/json": ContractDataSerializer, "multipart/form-data": ContractFileSerializer},
        responses={201: _RECEIPT_OR_RECEIPTS},
    )
    @idempotent
    def create(self, request: Request) -> Response:
        if isinstance(request.data, QueryDict):
            return self._submit_file(self.body(ContractFileSerializer))
        body = self.body(ContractDataSerializer)
        hours = [HourEntry(**hour) for hour in body["hours"]]
        return self._submit(body, hours=hours, is_whole_meter=body["whole_meter"], uplift=body["uplift"])

    @extend_schema(
        summary="Withdraw one day's data, or standing data for days of the week",
        request={"application/json": ContractWithdrawalSerializer},
        responses={201: ContractReceiptSerializer},
    )
    @action(["post"], detail=False)
    @idempotent
    def withdraw(self, request: Request) -> Response:
        return self._submit(self.body(ContractWithdrawalSerializer), is_withdrawal=True)

    @extend_schema(
        summary="What prevails on a day", parameters=[QuantityQuery], responses=ContractQuantitySerializer(many=True)
    )
    @action(["get"], detail=False)
    def quantities(self, request: Request) -> Response:
        query = self.query(QuantityQuery)
        contracts = contracts_of(self.actor)
        if party := query.get("participant"):
            contracts = contracts.filter(Q(seller=party) | Q(buyer=party))
        return self.show_page(
            [*quantities(query["date"], prevailing_on(query["date"], contracts))], ContractQuantitySerializer
        )

    def _submit(self, body: dict[str, Any], **data: Any) -> Response:
        """Submit the one entry that a JSON body gives, with `data` as the rest of it."""
        standing = body["standing"] or {"days": (), "expiry_date": None}
        entry = Entry(
            **{name: body[name] for name in ("seller", "buyer", "location", "market")},
            day=body["date"],
            weekdays=WEEKDAYS if "ALL" in standing["days"] else standing["days"],
            expiry_date=standing["expiry_date"],
            **data,
        )
        try:
            [submission] = self._send(body, [entry])
        except Refusal as refusal:
            problems = (
                replace(problem, attr=problem.attr and problem.attr.removeprefix("0.")) for problem in refusal.problems
            )
            raise type(refusal)(*problems) from None
        return self.show(submission, 201)

    def _submit_file(self, body: dict[str, Any]) -> Response:
        file = read_contract_file(body["file"].name, body["file"].read())
        with file.located_refusals():
            submissions = self._send(body, file.entries)
        answer = {"results": submissions, "warnings": reading_warnings(file.warnings)}
        return Response(ContractReceiptsSerializer(answer).data, 201)

    def _send(self, body: dict[str, Any], entries: Sequence[Entry]) -> Sequence[Submission]:
        """Submit entries as the key's participant or, with an operator's key, for the seller that the body names."""
        if not self.actor.is_operator:
            return submit_contract_data(actor=self.actor, seller=participant_of(self.request), entries=entries)
        if (seller := Participant.objects.filter(code=body["seller"].upper()).first()) is None:
            raise Refusal(Problem("unknown_seller", "Give the code of the seller that this is for.", "seller"))
        return submit_contract_data(actor=self.actor, seller=seller, entries=entries, note=body["note"])
