"""The API for taking over a running market, and for what is still to be set up."""

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from reports.api.today import CheckSerializer
from takeover.actions import afterwards, takeovers
from takeover.documents import totals_sections
from takeover.downloads import template_download
from takeover.formats.market import Market
from takeover.models import Takeover
from takeover.queries.checking import check_again, check_takeover
from takeover.queries.checklist import setup_checks
from tra_portal.api.base import Resource, idempotent
from tra_portal.api.fields import DateField, MoneyField
from tra_portal.api.parsers import ExactJSONParser
from tra_portal.documents.document import shown
from tra_portal.documents.files import MEDIA_TYPES
from tra_portal.forms import MAX_NOTE_LENGTH
from tra_portal.rules.roles import FINANCE, STAFF


class TakeoverRequest(serializers.Serializer):
    file = serializers.ListField(
        child=serializers.FileField(allow_empty_file=True),
        min_length=1,
        help_text="A workbook, or a file for each table.",
    )
    cut_over_date = DateField(help_text="The first trading day that this portal settles: the first of a month.")
    funds = MoneyField(source="funds_cents", help_text="The TR clearing account's balance.")


class TakeoverDryRunQuery(serializers.Serializer):
    dry_run = serializers.BooleanField(default=False, help_text="Only check the files, and give their totals.")


class TakeoverSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    cut_over_date = DateField()
    funds = MoneyField(source="funds_cents")
    status = serializers.ChoiceField(Takeover.Status.values)
    proposed_by = serializers.CharField()
    decided_by = serializers.CharField()
    users_to_invite = serializers.IntegerField(source="uninvited.count")
    accounts_to_verify = serializers.IntegerField(source="unverified_accounts.count")


class TotalsTableSerializer(serializers.Serializer):
    title = serializers.CharField()
    headings = serializers.ListField(child=serializers.CharField())
    rows = serializers.ListField(child=serializers.ListField(child=serializers.CharField()))


class FindingsSerializer(serializers.Serializer):
    faults = serializers.ListField(child=serializers.CharField(), help_text="With any, it cannot be loaded.")
    warnings = serializers.ListField(child=serializers.CharField())
    cash = MoneyField(help_text="What the bank should hold: the funds and the cash deposits.")
    totals = TotalsTableSerializer(many=True, help_text="As the admin shows them.")


class InvitingSerializer(serializers.Serializer):
    leave_out = serializers.ListField(
        child=serializers.EmailField(), max_length=1000, required=False, help_text="Addresses never to invite."
    )


class NoteSerializer(serializers.Serializer):
    note = serializers.CharField(max_length=MAX_NOTE_LENGTH, help_text="How you checked them.")


def _findings(market: Market) -> Response:
    tables = [
        {"title": section.title, "headings": section.headings, "rows": [map(shown, row) for row in section.rows]}
        for section in totals_sections(market)
    ]
    findings = {
        "faults": [fault.detail for fault in market.faults],
        "warnings": market.warnings,
        "cash": market.funds_cents + market.cash_cents,
        "totals": tables,
    }
    return Response(FindingsSerializer(findings).data)


class Takeovers(Resource):
    """Loading a market that is already running. One operator proposes it, and another approves."""

    writers = FINANCE
    queryset = Takeover.objects.order_by("-pk")
    serializer_class = TakeoverSerializer
    parser_classes = [ExactJSONParser, MultiPartParser]

    @property
    def write_parameters(self) -> tuple[str, ...]:  # type: ignore[override]
        return ("dry_run",) if self.action == "create" else ()

    @extend_schema(summary="Takeovers, newest first (operator)")
    def list(self, request: Request) -> Response:
        return self.show_page(self.get_queryset())

    @extend_schema(
        summary="Propose a takeover, or only check its files (operator)",
        parameters=[TakeoverDryRunQuery],
        request={"multipart/form-data": TakeoverRequest},
        responses={200: FindingsSerializer, 201: TakeoverSerializer},
    )
    @idempotent
    def create(self, request: Request) -> Response:
        fields = self.body(TakeoverRequest)
        files = [(file.name, file.read()) for file in fields.pop("file")]
        if self.query(TakeoverDryRunQuery)["dry_run"]:
            return _findings(check_takeover(files, **fields))
        return self.show(takeovers.propose_takeover(actor=self.actor, files=files, **fields), 201)

    @extend_schema(summary="The faults and totals of one that is proposed (operator)", responses=FindingsSerializer)
    @action(["get"], detail=True)
    def totals(self, request: Request, id: str) -> Response:
        return _findings(check_again(self.get_object()))

    @extend_schema(summary="Approve another operator's takeover, and load it (operator)", request=None)
    @action(["post"], detail=True)
    @idempotent
    def approve(self, request: Request, id: str) -> Response:
        return self.act(takeovers.approve_takeover, "takeover")

    @extend_schema(summary="Reject a takeover (operator)", request=None)
    @action(["post"], detail=True)
    @idempotent
    def reject(self, request: Request, id: str) -> Response:
        return self.act(takeovers.reject_takeover, "takeover")

    @extend_schema(summary="Mail its users their invitations (operator)", request=InvitingSerializer)
    @action(["post"], detail=True, writers=STAFF)
    @idempotent
    def invite(self, request: Request, id: str) -> Response:
        afterwards.invite_users(actor=self.actor, takeover=self.get_object(), **self.body(InvitingSerializer))
        return self.show(self.get_object())

    @extend_schema(summary="Verify the payee accounts that came with it (operator)", request=NoteSerializer)
    @action(["post"], detail=True, url_path="verify-accounts")
    @idempotent
    def verify_accounts(self, request: Request, id: str) -> Response:
        afterwards.verify_payee_accounts(actor=self.actor, takeover=self.get_object(), **self.body(NoteSerializer))
        return self.show(self.get_object())

    @extend_schema(
        summary="The workbook to fill in (operator)", responses={(200, MEDIA_TYPES["xlsx"]): OpenApiTypes.BINARY}
    )
    @action(["get"], detail=False, ignores_accept=True)
    def template(self, request: Request) -> HttpResponse:
        return template_download()


class Setup(Resource):
    """What is still to be set up. The list is empty once an auction's results are published."""

    serializer_class = CheckSerializer

    @extend_schema(summary="The set-up checklist (operator)", tags=["takeovers"])
    def list(self, request: Request) -> Response:
        return self.show_page(setup_checks())
