"""Operators' pages for trading days, booked auctions, statements, rent and disagreements."""

from datetime import date
from functools import partial
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html, format_html_join

from auctions.models import Path
from settlement.actions.approvals import propose_adjustment
from settlement.actions.disagreements import MAX_REASON_LENGTH, decide_disagreement
from settlement.actions.statements import delay_statements
from settlement.models import Booking, Disagreement, Purchase, Rent, Statement, StatementRun, TradingDay
from settlement.queries import records
from settlement.queries.market_data import days_waiting, schedule_sources
from tra_portal import clock
from tra_portal.actors import Actor
from tra_portal.admin.base import ActionAdmin, DetailAdmin, Operation, ReadOnlyInline, link, money_column
from tra_portal.forms import MoneyField, ReasonForm
from tra_portal.rules.money import dollars
from tra_portal.rules.roles import FINANCE

_IN_FAVOUR = "Positive in the participant's favour. Another operator must approve it."
_ON_PATH = "Whose balance bears it. If none is given, the paths on a payout statement share it."


class StatementAdjustmentForm(ReasonForm):
    amount_cents = MoneyField(label="Amount ($)", help_text=_IN_FAVOUR)
    path = forms.ModelChoiceField(Path.objects.all(), required=False, help_text=_ON_PATH)
    field_order = ["amount_cents"]


class DecisionForm(forms.Form):
    decision = forms.CharField(label="Reasons", max_length=MAX_REASON_LENGTH, widget=forms.Textarea({"rows": 5}))


class UpholdingForm(DecisionForm):
    amount_cents = MoneyField(label="Adjustment ($)", required=False, help_text=f"Optional. {_IN_FAVOUR}")
    path = forms.ModelChoiceField(Path.objects.all(), required=False, help_text=_ON_PATH)


class LinkedInline(ReadOnlyInline):
    """The base for an inline whose rows each link to their own page."""

    @admin.display(description="Open")
    def linked(self, obj: Any) -> str:
        return link(obj)


class Runs(LinkedInline):
    """The runs of statements for a trading day or a booked auction."""

    model = StatementRun
    verbose_name_plural = "statements"
    fields = ["linked", "issue_date"]


class Rents(LinkedInline):
    """A trading day's congestion rent, and each revision of it."""

    model = Rent
    fields = ["linked", "at"]


class Purchases(LinkedInline):
    """Each bidder's purchase in a booked auction."""

    model = Purchase
    fields = ["linked", "status", "awards"]
    awards = money_column("awards_cents", "Awards")


class Statements(LinkedInline):
    """Each participant's statement in a run."""

    model = Statement
    fields = ["linked", "participant", "total", "difference"]
    total = money_column("total_cents", "Total")
    difference = money_column("difference_cents", "Difference")


class Waiting(admin.SimpleListFilter):
    """A filter for the trading days whose statements or rent lack data."""

    title = "state"
    parameter_name = "state"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [("waiting", "Waiting for data")]

    def queryset(self, request: HttpRequest, queryset: QuerySet) -> QuerySet:
        return queryset & days_waiting() if self.value() else queryset


@admin.register(TradingDay)
class TradingDayAdmin(ActionAdmin):
    """Trading days up to today, with their next statement and any data that they lack."""

    list_display = ["date", "stage", "statement_at", "late_data", "missing_prices", "missing_for_rent"]
    fields = ["date", "stage", "statement_at", "late_data", "missing_prices", "missing_for_rent", "schedules"]
    list_filter = [Waiting]
    date_hierarchy = "date"
    ordering = ["-date"]
    inlines = [Runs, Rents]

    def get_queryset(self, request: HttpRequest) -> QuerySet[TradingDay]:
        return TradingDay.objects.filter(date__lte=clock.today())

    @admin.display(description="Rent is worked out from the schedules in")
    def schedules(self, day: TradingDay) -> str:
        return "; ".join(schedule_sources(day.date)) or "No file yet"


@admin.register(Booking)
class BookingAdmin(ActionAdmin):
    """Booked auctions, with buttons to delay and resume their statements."""

    roles = FINANCE
    list_display = ["__str__", "trade_date", "stage", "statement_at", "is_delayed", "voided_at"]
    inlines = [Purchases, Runs]
    operations = [
        Operation(
            "Delay its statements",
            partial(delay_statements, is_delayed=True),
            slug="delay-its-statements",
            applies=lambda booking: bool(booking.stage) and not booking.is_delayed,
            help="If the invoice date comes before any statement, the invoice goes out as an estimate.",
        ),
        Operation(
            "Resume its statements",
            partial(delay_statements, is_delayed=False),
            slug="resume-its-statements",
            help="Any that are overdue are issued at once.",
            applies=lambda booking: booking.is_delayed,
        ),
    ]


@admin.register(StatementRun)
class StatementRunAdmin(DetailAdmin):
    """One run, with the statements that it issued."""

    list_display = ["day", "booking", "stage", "issue_date"]
    inlines = [Statements]


@admin.register(Rent)
class RentAdmin(DetailAdmin):
    """One posting of a day's congestion rent."""

    list_display = ["day", "at", "by_path", "worked_from"]

    def by_path(self, rent: Rent) -> str:
        """Show the rent as a table of paths and amounts."""
        rows = format_html_join(
            "",
            '<tr><td>{}</td><td class="num">{}</td></tr>',
            ((name, dollars(cents)) for name, cents in rent.cents_by_path.items()),
        )
        return format_html("<table>{}</table>", rows)

    def worked_from(self, rent: Rent) -> str:
        """Link to the prices and schedules of the rent's day."""
        url = f"{reverse('admin:settlement_reading_changelist')}?date__exact={rent.day}"
        sources = "; ".join(schedule_sources(rent.day.date))
        return format_html('<a href="{}">The day\'s prices and schedules</a>. The schedules are from {}.', url, sources)


@admin.register(Statement)
class StatementAdmin(ActionAdmin):
    """Everyone's statements, with a button to propose an adjustment to one."""

    roles = FINANCE
    list_display = ["__str__", "participant", "issued", "total", "difference"]
    fields = ["participant", "run", "issued", "total", "difference"]
    search_fields = ["participant__code", "run__day__date", "run__booking__auction__name"]
    show_full_result_count = False
    total = money_column("total_cents", "Total")
    difference = money_column("difference_cents", "Difference")
    operations = [
        Operation(
            "Propose an adjustment",
            propose_adjustment,
            StatementAdjustmentForm,
            slug="propose-an-adjustment",
            help="It shows on the next statement for the same day or auction. For a wrong price, import the right one.",
        )
    ]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Statement]:
        return records.statements(Actor.of(request, "admin"))

    def issued(self, statement: Statement) -> date:
        return statement.run.issue_date


def _is_open(disagreement: Disagreement) -> bool:
    return disagreement.status == Disagreement.Status.OPEN


@admin.register(Disagreement)
class DisagreementAdmin(ActionAdmin):
    """Notices of disagreement and disputes, to uphold or reject."""

    roles = FINANCE
    list_display = ["__str__", "filed_by", "statement", "filed_at", "status"]
    fields = ["filed_by", "statement", "filed_at", "reason", "status", "decision", "decided_at", "dispute_by_date"]
    summary_fields = ["filed_by", "statement", "stated", "reason"]
    stated = money_column("statement__total_cents", "Its total")
    list_filter = ["status", "kind"]
    list_select_related = ["statement__participant", "statement__run__day", "statement__run__booking__auction"]
    ordering = ["-pk"]
    operations = [
        Operation(
            "Uphold",
            partial(decide_disagreement, is_upheld=True),
            UpholdingForm,
            slug="uphold",
            is_final=True,
            help="The participant is told. Any adjustment waits for a second operator.",
            applies=_is_open,
        ),
        Operation(
            "Reject",
            partial(decide_disagreement, is_upheld=False),
            DecisionForm,
            slug="reject",
            is_final=True,
            help="The participant is told your reasons, and nothing on its statement changes.",
            applies=_is_open,
        ),
    ]

    def filed_by(self, disagreement: Disagreement) -> str:
        return str(disagreement.statement.participant)
