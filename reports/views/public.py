"""Public pages: the front page, rounds and their results, and advisories."""

from typing import Any

from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render

from auctions.models import Round
from auctions.models.contingencies import Advisory
from auctions.queries.contingencies import void_results
from auctions.queries.limits import assumptions
from auctions.queries.results import awards_of, results_of
from auctions.queries.rounds import offers_in
from deposits.views.access import participant_of
from reports.documents import awards_document
from reports.queries.published import latest_only, reports_seen_by
from reports.queries.rounds import published_rounds, rounds_ahead
from settlement.queries.outlook import outlook_of
from settlement.queries.standing import standing_defaults
from tra_portal.documents.files import as_file
from tra_portal.views.paging import page_of


def home(request: HttpRequest) -> HttpResponse:
    """Show the public front page, with the next rounds and the latest results.

    A participant's user is sent to the dashboard.
    """
    if participant_of(request):
        return redirect("dashboard")
    latest = published_rounds().first()
    context = {"ahead": rounds_ahead()[:5], "latest": latest, "results": results_of(latest) if latest else []}
    return render(request, "public/home.html", context)


def round_list(request: HttpRequest) -> HttpResponse:
    """Show the next rounds, and a page of those that are published."""
    page = page_of(request, published_rounds())
    return render(request, "public/rounds.html", {"ahead": rounds_ahead()[:8], "page": page})


def round_page(request: HttpRequest, pk: int) -> HttpResponseBase:
    """Show anyone a round's offers or, once it is published, its results.

    A participant then also sees its own awards, which also come as a file, and what it has to pay.
    """
    round = get_object_or_404(Round.objects.with_status(), pk=pk)
    context: dict[str, Any] = {
        "round": round,
        "siblings": round.auction.rounds.exclude(pk=pk),
        "void": void_results(round),
    }
    participant = participant_of(request)
    context["reports"] = (
        latest_only(reports_seen_by(participant.pk if participant else None))
        .filter(subject__in=[round.key, round.auction.name])
        .defer("content")
    )
    if not round.is_published:
        return render(
            request, "public/round.html", context | {"offers": offers_in(round), "assumptions": assumptions()}
        )
    if participant:
        awards = list(awards_of(participant, round))
        outlook = outlook_of(participant, round)
        if download := as_file(request, lambda: awards_document(round, awards, outlook.status)):
            return download
        context |= {
            "awards": awards,
            "outlook": outlook,
            "default": standing_defaults(participant).filter(purchase__booking__auction=round.auction).last(),
            "won_mw": sum(award.mw for award in awards),
            "won_cents": sum(award.amount_cents for award in awards),
        }
    return render(request, "public/results.html", context | {"results": results_of(round)})


def advisory_list(request: HttpRequest) -> HttpResponse:
    """Show a page of the operator's advisories, whether or not they are still in force."""
    return render(request, "public/advisories.html", {"page": page_of(request, Advisory.objects.all())})
