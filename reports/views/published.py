"""The pages and files of published reports."""

from dataclasses import replace
from itertools import islice

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render

from auctions.models import Zone
from deposits.views.access import participant_of
from reports.documents import PUBLIC, report_document
from reports.downloads import hourly_download, report_download
from reports.models import Report
from reports.queries.published import hourly_readings, latest_only, reports_seen_by, versions_of
from reports.rules.layouts import TABLES
from settlement.queries.standing import standing_defaults
from tra_portal.documents.files import asks_for_file
from tra_portal.views.paging import page_of

MOST_ROWS_SHOWN = 600


def report_list(request: HttpRequest) -> HttpResponse:
    """List the latest version of each report that the user may see, of one kind if `?kind=` asks."""
    reports = latest_only(_visible_reports(request)).defer("content")
    kind = request.GET.get("kind")
    kinds = [choice for choice in Report.Kind if choice in PUBLIC or participant_of(request)]
    context = {
        "page": page_of(request, reports.filter(kind=kind) if kind in kinds else reports),
        "kinds": kinds,
        "kind": kind if kind in kinds else None,
    }
    return render(request, "reports/list.html", context)


def report_page(request: HttpRequest, pk: int) -> HttpResponseBase:
    """Show one version of a report, with long tables cut short, or give all of it as a file or as JSON."""
    report = get_object_or_404(_visible_reports(request), pk=pk)
    if request.GET.get("format") == "json" or asks_for_file(request):
        return report_download(request, report, request.GET.get("table", ""))
    document = report_document(report)
    sections = [replace(section, rows=list(islice(section.rows, MOST_ROWS_SHOWN))) for section in document.sections]
    context = {
        "report": report,
        "document": document,
        "tables": list(zip(TABLES[report.kind], sections, strict=True)),
        "most_rows": MOST_ROWS_SHOWN,
        "versions": list(versions_of(report)),
    }
    if report.kind == Report.Kind.PRE_AUCTION:
        context["zones"] = Zone.objects.filter(pk__in=hourly_readings(report).values("zone"))
    if report.participant:
        revoked = standing_defaults(report.participant)
        is_history = report.kind == Report.Kind.BID_HISTORY
        context["defaults"] = [
            default for default in revoked if is_history or str(default.purchase.booking) in report.subject
        ]
    return render(request, "reports/report.html", context)


def hourly(request: HttpRequest, pk: int) -> HttpResponseBase:
    """Give a pre-auction report's hourly data as a file or as JSON, for one zone if `?zone=` asks."""
    report = get_object_or_404(_visible_reports(request), pk=pk, kind=Report.Kind.PRE_AUCTION)
    zone = get_object_or_404(Zone, code=request.GET["zone"].upper()) if "zone" in request.GET else None
    return hourly_download(request, report, zone)


def _visible_reports(request: HttpRequest) -> QuerySet[Report]:
    """Give the public reports, and those of the participant that the user acts for."""
    participant = participant_of(request)
    return reports_seen_by(participant.pk if participant else None)
