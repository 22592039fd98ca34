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
from tra_portal.documents.files import asks_for_file
from tra_portal.views.paging import page_of

MOST_ROWS_SHOWN = 600


def report_list(request: HttpRequest) -> HttpResponse:
    reports, kind = latest_only(_seen(request)).defer("content"), request.GET.get("kind")
    kinds = [each for each in Report.Kind if each in PUBLIC or participant_of(request)]
    context = {
        "page": page_of(request, reports.filter(kind=kind) if kind in kinds else reports),
        "kinds": kinds,
        "kind": kind if kind in kinds else None,
    }
    return render(request, "reports/list.html", context)


def report_page(request: HttpRequest, pk: int) -> HttpResponseBase:
    report = get_object_or_404(_seen(request), pk=pk)
    if request.GET.get("format") == "json" or asks_for_file(request):
        return report_download(request, report, request.GET.get("table", ""))
    document = report_document(report)
    sections = [replace(each, rows=list(islice(each.rows, MOST_ROWS_SHOWN))) for each in document.sections]
    context = {
        "report": report,
        "document": document,
        "tables": list(zip(TABLES[report.kind], sections, strict=True)),
        "most_rows": MOST_ROWS_SHOWN,
        "versions": list(versions_of(report)),
    }
    if report.kind == Report.Kind.PRE_AUCTION:
        context["zones"] = Zone.objects.filter(pk__in=hourly_readings(report).values("zone"))
    return render(request, "reports/report.html", context)


def hourly(request: HttpRequest, pk: int) -> HttpResponseBase:
    report = get_object_or_404(_seen(request), pk=pk, kind=Report.Kind.PRE_AUCTION)
    zone = get_object_or_404(Zone, code=request.GET["zone"].upper()) if "zone" in request.GET else None
    return hourly_download(request, report, zone)


def _seen(request: HttpRequest) -> QuerySet[Report]:
    participant = participant_of(request)
    return reports_seen_by(participant.pk if participant else None)
