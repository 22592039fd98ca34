"""The API for the operator's day, and for the operators' search."""

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from reports.queries.search import MAX_QUERY_LENGTH, search
from reports.queries.today import today
from tra_portal.api.base import Resource
from tra_portal.api.fields import MoneyField, MonthField
from tra_portal.models import Pulse


class DutySerializer(serializers.Serializer):
    key = serializers.CharField()
    label = serializers.CharField()  # type: ignore[assignment]
    count = serializers.IntegerField()


class NextStepSerializer(serializers.Serializer):
    at = serializers.DateTimeField()
    what = serializers.CharField()


class HealthSerializer(serializers.Serializer):
    part = serializers.ChoiceField(Pulse.Part.values)
    is_alive = serializers.BooleanField()
    at = serializers.DateTimeField(allow_null=True, help_text="When it was last seen.")


class FundsAndThresholdSerializer(serializers.Serializer):
    funds = MoneyField(source="funds_cents")
    threshold = MoneyField(source="threshold_cents")


class FreshnessSerializer(serializers.Serializer):
    prices_to = serializers.DateField(allow_null=True)
    schedules_to = serializers.DateField(allow_null=True)
    bank_to = serializers.DateField(allow_null=True)
    late_days = serializers.IntegerField()
    is_fetched = serializers.BooleanField()
    failing_fetches = serializers.IntegerField()


class CheckSerializer(serializers.Serializer):
    key = serializers.CharField()
    label = serializers.CharField()  # type: ignore[assignment]
    is_done = serializers.BooleanField()
    detail = serializers.CharField()


class MonthEndChecklistSerializer(serializers.Serializer):
    month = MonthField()
    checks = CheckSerializer(many=True)


class SearchQuery(serializers.Serializer):
    q = serializers.CharField(max_length=MAX_QUERY_LENGTH, required=False, allow_blank=True)


class FoundSerializer(serializers.Serializer):
    kind = serializers.ChoiceField(["participant", "invoice", "auction", "receipt"])
    name = serializers.CharField()
    detail = serializers.CharField()
    url = serializers.CharField(help_text="Its page in the admin.")


class TodaySerializer(serializers.Serializer):
    clearing_account = FundsAndThresholdSerializer()
    market_data = FreshnessSerializer()
    month_end = MonthEndChecklistSerializer(allow_null=True)
    duties = DutySerializer(many=True)
    next = NextStepSerializer(many=True)
    health = HealthSerializer(many=True)
    is_behind = serializers.BooleanField(help_text="Scheduled work is more than a minute late.")
    calendar_ends_at = serializers.DateTimeField(allow_null=True)


class Today(Resource):
    """An overview of the operator's day."""

    serializer_class = TodaySerializer

    @extend_schema(summary="What needs a decision, what happens next, and what is running (operator)", tags=["alerts"])
    def retrieve(self, request: Request) -> Response:
        return self.show(today())


class Search(Resource):
    """One search for participants, invoices, auctions and receipts. Of a receipt it tells no path, price or MW."""

    serializer_class = FoundSerializer

    @extend_schema(
        summary="Find a participant, invoice, auction or receipt (operator)", parameters=[SearchQuery], tags=["alerts"]
    )
    def list(self, request: Request) -> Response:
        return self.show_page(search(self.query(SearchQuery).get("q", "")))
