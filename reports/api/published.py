"""The API for published reports, and for a round's results."""

from django.db.models import QuerySet
from django.http import HttpResponseBase
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.generics import get_object_or_404
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.api.rounds import PathResultSerializer, RoundSerializer, must_be_published
from auctions.models import Round, Zone
from auctions.queries.results import results_of
from auctions.queries.rounds import rounds_with_offers
from reports.downloads import hourly_download, report_download
from reports.models import Report
from reports.queries.contents import post_auction
from reports.queries.published import latest_only, reports_seen_by
from settlement.rules.series import Series
from tra_portal.api.base import Resource, also_as_file
from tra_portal.api.fields import DateField, MoneyField, NamedField
from tra_portal.documents.files import asks_for_file


class ReportSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    kind = serializers.ChoiceField(Report.Kind.values)
    subject = serializers.CharField(help_text="An auction, a round, or a month as 2026-10.")
    version = serializers.IntegerField()
    published_at = serializers.DateTimeField()


class FullReportSerializer(ReportSerializer):
    facts = serializers.DictField()
    tables = serializers.DictField(child=serializers.ListField(child=serializers.DictField()))


class ReportQuery(serializers.Serializer):
    kind = serializers.ChoiceField(Report.Kind.values, required=False)
    subject = serializers.CharField(max_length=40, required=False)
    all_versions = serializers.BooleanField(default=False)


class TableQuery(serializers.Serializer):
    table = serializers.CharField(max_length=40, default="", help_text="For a file: only this table.")


class ZoneQuery(serializers.Serializer):
    zone = NamedField(Zone, "code", default=None)


HourSerializer = type(
    "HourSerializer",
    (serializers.Serializer,),
    {"date": DateField(), "hour": serializers.IntegerField(), "zone": serializers.CharField()}
    | {series.value: MoneyField(allow_null=True) for series in Series},
)


class ResultsSerializer(serializers.Serializer):
    round = RoundSerializer()
    paths = PathResultSerializer(many=True)


class Reports(Resource):
    """Published reports. A version never changes: a correction is a new version."""

    queryset = Report.objects.none()
    serializer_class = ReportSerializer
    permission_classes = []

    def get_queryset(self) -> QuerySet[Report]:
        return reports_seen_by(getattr(self.request.auth, "participant_id", None))

    @extend_schema(summary="Public reports, and with a key your own, newest first", parameters=[ReportQuery])
    def list(self, request: Request) -> Response:
        filters = self.query(ReportQuery)
        reports = self.get_queryset().defer("content")
        if not filters.pop("all_versions"):
            reports = latest_only(reports)
        return self.show_page(reports.filter(**filters))

    @extend_schema(summary="One version of a report", parameters=[TableQuery], responses=FullReportSerializer)
    @also_as_file
    def retrieve(self, request: Request, id: str) -> HttpResponseBase:
        report = self.get_object()
        table = self.query(TableQuery)["table"]
        return report_download(request, report, table)

    @extend_schema(
        summary="A pre-auction report's 12 months of hours, all at once",
        parameters=[ZoneQuery],
        responses=HourSerializer(many=True),
    )
    @action(["get"], detail=True)
    @also_as_file
    def hourly(self, request: Request, id: str) -> HttpResponseBase:
        report = get_object_or_404(self.get_queryset(), pk=id, kind=Report.Kind.PRE_AUCTION)
        zone = self.query(ZoneQuery)["zone"]
        return hourly_download(request, report, zone)


class Results(Resource):
    """What each path sold in a round, and at what price."""

    serializer_class = ResultsSerializer
    permission_classes = []

    @extend_schema(summary="A round's results; 404 until they are published", operation_id="rounds_results_retrieve")
    @also_as_file
    def retrieve(self, request: Request, id: int) -> HttpResponseBase:
        round = must_be_published(get_object_or_404(rounds_with_offers(), pk=id))
        if asks_for_file(request):
            return report_download(request, _post_auction_report(round))
        return self.show({"round": round, "paths": results_of(round)})


def _post_auction_report(round: Round) -> Report:
    """Give a round's post-auction report.

    It follows the results by a moment. Until then, give an unsaved one that says what it will.
    """
    assert round.published_at is not None
    key = {"kind": Report.Kind.POST_AUCTION, "subject": round.key}
    latest = Report.objects.filter(**key).first()
    content = post_auction(round)
    if latest and latest.content == content:
        return latest
    return Report(**key, version=latest.version + 1 if latest else 1, published_at=round.published_at, content=content)
