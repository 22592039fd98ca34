"""The API for importing and reading market data, and for outages and suspensions."""

from typing import Any

from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.models import Zone
from settlement.actions.fetching import fetch_again
from settlement.actions.interruptions import cancel_interruption, record_interruption
from settlement.actions.market_data import import_market_data
from settlement.api.clearing_account import Proposals, ProposalSerializer
from settlement.models import DataChange, DataImport, Fetch, Interruption, Reading
from settlement.queries.effects import effect_of_change
from settlement.queries.market_data import days_waiting
from tra_portal.api.base import Resource, idempotent
from tra_portal.api.fields import DateField, InstantField, MoneyField, NamedField
from tra_portal.forms import MAX_NOTE_LENGTH
from tra_portal.rules.roles import FINANCE


class UploadSerializer(serializers.Serializer):
    file = serializers.ListField(child=serializers.FileField(allow_empty_file=True), min_length=1)
    delivery_date = DateField(required=False, help_text="For a file that holds no date.")
    accept_pre_dispatch = serializers.BooleanField(default=False)
    apply_again = serializers.BooleanField(default=False, help_text="Restore the values of a file imported before.")


class ImportSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    name = serializers.CharField()
    format = serializers.CharField()
    imported_at = serializers.DateTimeField()
    first_date = DateField()
    last_date = DateField()
    zones = serializers.ListField(child=serializers.CharField())
    new_count = serializers.IntegerField()
    revised_count = serializers.IntegerField()
    unchanged_count = serializers.IntegerField()
    notes = serializers.ListField(child=serializers.CharField())
    awaits_approval = serializers.BooleanField(help_text="It is stored, but has no effect until that is given.")
    change = serializers.IntegerField(source="change_id", allow_null=True, help_text="What a second operator decides.")


class ImportedSerializer(serializers.Serializer):
    summary = serializers.CharField(source="__str__")
    is_repeat = serializers.BooleanField(help_text="This very file was imported before, so nothing changed.")
    awaits_approval = serializers.BooleanField(source="record.awaits_approval")
    record = ImportSerializer()


class UploadedSerializer(serializers.Serializer):
    results = ImportedSerializer(many=True)
    next = serializers.CharField(default=None, allow_null=True, help_text="Always null.")


class ReadingSerializer(serializers.Serializer):
    zone = serializers.CharField(source="zone_code")
    date = DateField()
    series = serializers.CharField()
    file = serializers.IntegerField(source="source_id")
    values = serializers.ListField(source="hundredths", child=MoneyField(allow_null=True), help_text="Hours 1 to 24.")


class ReadingQuery(serializers.Serializer):
    date = DateField()
    zone = NamedField(Zone, "code", required=False)


class InterruptionSerializer(serializers.Serializer):
    id = serializers.IntegerField(read_only=True)
    kind = serializers.ChoiceField(Interruption.Kind.values)
    zone = NamedField(Zone, "code", default=None, allow_null=True)
    starts_at = InstantField()
    ends_at = InstantField()
    reason = serializers.CharField(max_length=MAX_NOTE_LENGTH)
    cancelled_at = serializers.DateTimeField(read_only=True, allow_null=True)
    awaits_approval = serializers.BooleanField(
        read_only=True, help_text="Recording or cancelling it has no effect yet."
    )


class EffectSerializer(serializers.Serializer):
    payouts = MoneyField(source="payouts_cents")
    rent = MoneyField(source="rent_cents")


class DataChangeSerializer(ProposalSerializer):
    amount = MoneyField(source="amount_cents", help_text="Its effect on payouts when it was entered.")
    proposed_by = serializers.CharField(allow_null=True, help_text="Null for the command line.")
    imports = ImportSerializer(many=True)
    interruption = serializers.IntegerField(source="interruption_id", allow_null=True)
    is_cancellation = serializers.BooleanField()
    effect = serializers.SerializerMethodField(help_text="What approving it now would change. Null once decided.")

    @extend_schema_field(EffectSerializer(allow_null=True))
    def get_effect(self, change: DataChange) -> Any:
        return EffectSerializer(effect_of_change(change)).data if change.status == DataChange.Status.PROPOSED else None


class GapSerializer(serializers.Serializer):
    date = DateField()
    missing_prices = serializers.CharField()
    missing_for_rent = serializers.CharField()
    late_data = serializers.CharField(help_text="What has been missing since the morning after the day.")


class FetchSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    report = serializers.CharField()
    date = DateField()
    fetched_at = serializers.DateTimeField(allow_null=True, help_text="When a new version of it last came.")
    due_at = serializers.DateTimeField(allow_null=True, help_text="When it is next asked for, if ever.")
    failures = serializers.IntegerField(help_text="In a row.")
    fault = serializers.CharField()


class Imports(Resource):
    """Files of hourly prices, schedules and limits. Importing a file again changes nothing, unless you ask it to."""

    writers = FINANCE
    queryset = DataImport.objects.select_related("change").defer("change__values").order_by("-pk")
    serializer_class = ImportSerializer
    parser_classes = [MultiPartParser]
    takes_data_keys = True

    @extend_schema(summary="Files that were imported (operator)")
    def list(self, request: Request) -> Response:
        return self.show_page(self.get_queryset())

    @extend_schema(
        summary="Import price and schedule files, all or nothing (operator)",
        request=UploadSerializer,
        responses={200: UploadedSerializer},
    )
    @idempotent
    def create(self, request: Request) -> Response:
        upload = self.body(UploadSerializer)
        files = [(file.name, file.read()) for file in upload.pop("file")]
        return Response(
            UploadedSerializer({"results": import_market_data(actor=self.actor, files=files, **upload)}).data
        )


class Readings(Resource):
    """The hourly values that each imported file added or revised. For each hour, the latest counts."""

    serializer_class = ReadingSerializer
    takes_data_keys = True

    @extend_schema(
        summary="Every version of a day's values, oldest first; null is an hour not changed (operator)",
        parameters=[ReadingQuery],
    )
    def list(self, request: Request) -> Response:
        return self.show_page(Reading.objects.filter(**self.query(ReadingQuery)).select_related("zone").order_by("pk"))


class Gaps(Resource):
    """Trading days that lack prices or schedules, and what each lacks."""

    serializer_class = GapSerializer
    takes_data_keys = True

    @extend_schema(summary="Days whose data is late, or whose statements or rent wait for it (operator)")
    def list(self, request: Request) -> Response:
        return self.show_page(days_waiting().order_by("date"))


class Fetches(Resource):
    """The reports that the portal fetches by itself, if TRA_REPORTS_URL is set."""

    writers = FINANCE
    queryset = Fetch.objects.order_by("-date", "report")
    serializer_class = FetchSerializer

    @extend_schema(summary="Each day's reports, and how fetching them has gone (operator)")
    def list(self, request: Request) -> Response:
        return self.show_page(self.get_queryset())

    @extend_schema(summary="Ask for one again now (operator)", request=None)
    @action(["post"], detail=True)
    @idempotent
    def retry(self, request: Request, id: str) -> Response:
        return self.act(fetch_again, "fetch")


class Interruptions(Resource):
    """Hours with no day-ahead capability on a path, and suspensions of the day-ahead market. Rights do not pay in them.

    In the renewed market a real-time trip stops nothing: an outage counts only for the whole hours that it fills, and
    an imported day-ahead limit overrules it.
    """

    writers = FINANCE
    queryset = Interruption.objects.select_related("zone").prefetch_related("changes").order_by("-starts_at", "-pk")
    serializer_class = InterruptionSerializer

    @extend_schema(summary="Outages and day-ahead suspensions (operator)")
    def list(self, request: Request) -> Response:
        return self.show_page(self.get_queryset())

    @extend_schema(summary="Record an outage or a day-ahead suspension (operator)")
    @idempotent
    def create(self, request: Request) -> Response:
        return self.show(record_interruption(actor=self.actor, **self.body(InterruptionSerializer)), 201)

    @extend_schema(summary="Cancel one that was wrong (operator)", request=None)
    @action(["post"], detail=True)
    @idempotent
    def cancel(self, request: Request, id: str) -> Response:
        return self.act(cancel_interruption, "interruption")


class DataChanges(Proposals):
    """Imports, outages and suspensions that wait for a second operator: an absurd price, or a large revision."""

    writers = FINANCE
    queryset = DataChange.objects.defer("values").prefetch_related("imports")
    serializer_class = DataChangeSerializer
