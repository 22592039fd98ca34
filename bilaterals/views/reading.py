"""The pages on which either party sees what prevails, each submission, and its statements."""

from itertools import groupby
from operator import attrgetter
from uuid import UUID

from django import forms
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render

from bilaterals.documents import receipt_document, statement_document
from bilaterals.models import Permit
from bilaterals.queries.contracts import contracts_of, prevailing_on, statements_of, submissions_of
from bilaterals.queries.values import quantities
from bilaterals.rules.submissions import window_ends_at
from deposits.models import Participant
from deposits.views.access import actor_of, participant_page
from settlement.rules.payouts import HOURS
from tra_portal import clock
from tra_portal.documents.files import as_file
from tra_portal.forms import DateField
from tra_portal.queries import business_calendar
from tra_portal.rules.market_time import DAY
from tra_portal.views.paging import page_of


class DayFilter(forms.Form):
    date = DateField(label="Trading day", required=False)


@participant_page
def day(request: HttpRequest, participant: Participant) -> HttpResponse:
    """Show what prevails on a day under each of the participant's contracts, and where it came from."""
    today = clock.today()
    form = DayFilter({"date": request.GET.get("date") or today})
    chosen = form.cleaned_data["date"] if form.is_valid() else today
    page = page_of(request, prevailing_on(chosen, contracts_of(actor_of(request))))
    by_submission = {
        submission: {quantity.hour: quantity for quantity in hours}
        for submission, hours in groupby(quantities(chosen, list(page)), attrgetter("prevailing.submission"))
    }
    context = {
        "form": form,
        "date": chosen,
        "day_before": chosen - DAY,
        "day_after": chosen + DAY,
        "last_date": window_ends_at(chosen, business_calendar()).date() - DAY,
        "page": page,
        "rows": [(row, [by_submission.get(row.submission, {}).get(hour) for hour in HOURS]) for row in page],
        "has_leave": Permit.objects.filter(participant=participant, is_in_force=True).exists(),
    }
    return render(request, "contracts/day.html", context)


@participant_page
def receipt_list(request: HttpRequest, participant: Participant) -> HttpResponse:
    """Show every submission under the participant's contracts, newest first."""
    return render(request, "contracts/receipts.html", {"page": page_of(request, submissions_of(actor_of(request)))})


@login_required
def receipt(request: HttpRequest, reference: UUID) -> HttpResponseBase:
    """Show one submission, or send it as a file."""
    submission = get_object_or_404(submissions_of(actor_of(request)), reference=reference)
    document = receipt_document(submission)
    context = {"submission": submission, "document": document}
    return as_file(request, lambda: document) or render(request, "contracts/receipt.html", context)


@participant_page
def statement_list(request: HttpRequest, participant: Participant) -> HttpResponse:
    """Show the participant's contract statements, newest first. A trading day narrows them."""
    form = DayFilter(request.GET)
    statements = statements_of(actor_of(request))
    if form.is_valid() and form.cleaned_data["date"]:
        statements = statements.filter(day__date=form.cleaned_data["date"])
    return render(request, "contracts/statements.html", {"form": form, "page": page_of(request, statements)})


@login_required
def statement(request: HttpRequest, pk: int) -> HttpResponseBase:
    """Show one contract statement, or send it as a file."""
    statements = statements_of(actor_of(request))
    shown = get_object_or_404(statements, pk=pk)
    document = statement_document(shown)
    later = statements.filter(day=shown.day, participant=shown.participant, version__gt=shown.version).first()
    context = {"document": document, "later": later}
    return as_file(request, lambda: document) or render(request, "contracts/statement.html", context)
