"""Operators' pages for the bank's lines, where the unidentified ones are assigned."""

from itertools import groupby
from operator import attrgetter
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Prefetch, QuerySet
from django.http import HttpRequest

from banking.actions import lines
from banking.admin.statements import OwnReasonForm
from banking.models import BankLine, LineMatch
from banking.queries.parts import Part
from banking.queries.statements import live_matches, with_status
from banking.queries.suggestions import choices_for, suggestions_for
from tra_portal.admin.base import ActionAdmin, DetailAdmin, Operation, ReadOnlyInline, money_column
from tra_portal.forms import MoneyField, ReasonForm
from tra_portal.rules.roles import FINANCE

ROWS = range(1, 5)  # A line with more parts is assigned in turns.


class AssigningForm(forms.Form):
    """Rows that each say what some of a line is. They are cleaned to the one argument `parts`."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        groups = groupby(choices_for(self.initial["line"]), attrgetter("kind"))
        choices: list[Any] = [("", "---------")]
        for kind, group in groups:
            choices.append((kind.label, [(f"{choice.kind}:{choice.reference}", choice.label) for choice in group]))
        for row in ROWS:
            self.fields[f"to_{row}"] = forms.ChoiceField(label=f"Part {row} is", choices=choices, required=row == 1)
            self.fields[f"amount_{row}"] = MoneyField(label=f"Amount of part {row} ($)", required=False)

    def clean(self) -> dict[str, Any]:
        parts = []
        for row in ROWS:
            kind, _, reference = self.cleaned_data.get(f"to_{row}", "").partition(":")
            cents = self.cleaned_data.get(f"amount_{row}")
            if kind:
                parts.append(Part(kind, reference, cents))
            elif cents and f"to_{row}" not in self.errors:
                self.add_error(f"to_{row}", "Say what this amount is, or clear it.")
        return {"parts": parts}


class LineStatus(admin.SimpleListFilter):
    """A filter of lines by whether they are identified."""

    title = parameter_name = "status"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [(status, status.replace("_", " ").capitalize()) for status in BankLine.STATUSES]

    def queryset(self, request: HttpRequest, queryset: QuerySet) -> QuerySet:
        return with_status(queryset, self.value() or "")


class Matches(ReadOnlyInline):
    """What a line was matched with, and any undoing of that."""

    model = LineMatch
    fields = ["description", "kind", "amount", "date", "by"]
    amount = money_column("amount_cents", "Amount")

    def by(self, match: LineMatch) -> str:
        return match.matched_by or "The portal"


@admin.register(BankLine)
class BankLineAdmin(ActionAdmin):
    """The bank's lines, each with suggestions and with buttons to assign it, undo that, or strike it out."""

    roles = FINANCE
    argument = "line"
    change_form_template = "admin/banking/line.html"
    list_display = ["__str__", "date", "short_text", "amount", "waiting", "matched_with"]
    fields = ["date", "amount", "waiting", "text", "bank_reference", "is_reversal", "statement", "struck_date"]
    summary_fields = ["date", "text", "amount", "waiting", "matched_with"]
    list_filter = [LineStatus, "date"]
    search_fields = ["text", "bank_reference"]
    ordering = ["-pk"]
    inlines = [Matches]
    amount = money_column("amount_cents", "Amount")
    waiting = money_column("waiting_cents", "Unidentified")
    operations = [
        Operation(
            "Assign or split",
            lines.assign_line,
            AssigningForm,
            slug="assign",
            applies=lambda line: bool(line.waiting_cents) or (line.amount_cents > 0 and not line.struck_date),
            initial=lambda line: {"line": line},
            template="admin/banking/assign.html",
            help="With no amount, a part takes all that waits. A bank fee below zero makes up a short credit.",
        ),
        Operation(
            "Undo its matches",
            lines.undo_matches,
            ReasonForm,
            slug="undo",
            applies=lambda line: bool(line.live_matches),
            help=(
                "A payment or deposit that it brought is taken back, and what that paid for is owed again until you "
                "assign the line anew. Undoing a reversal also leaves its payment's line unidentified."
            ),
        ),
        Operation(
            "Strike out",
            lines.strike_out_line,
            OwnReasonForm,
            slug="strike-out",
            is_final=True,
            applies=lambda line: not (line.live_matches or line.struck_date),
            help="Only for a line that is here twice. The reconciliation shows it if the bank does have it.",
        ),
    ]

    def get_queryset(self, request: HttpRequest) -> QuerySet[BankLine]:
        return BankLine.objects.prefetch_related(Prefetch("matches", live_matches(), "live_matches"))

    def lookup_allowed(self, lookup: str, value: Any, request: Any = None) -> bool:
        return lookup == "statement__id__exact" or super().lookup_allowed(lookup, value, request)

    def render_change_form(self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any) -> Any:
        may_assign = self.permitted(request, self.operations)
        context["suggestions"] = suggestions_for(context["original"]) if may_assign else []
        return super().render_change_form(request, context, *args, **kwargs)

    @admin.display(description="Text")
    def short_text(self, line: BankLine) -> str:
        return line.text[:100]

    def matched_with(self, line: Any) -> str:
        if line.struck_date:
            return "Struck out"
        return "; ".join(map(str, line.live_matches[:3])) or self.get_empty_value_display()


@admin.register(LineMatch)
class LineMatchAdmin(DetailAdmin):
    """One match, as the cause of a ledger entry."""

    list_display = ["line", "kind", "description", "amount", "date", "matched_by"]
    amount = money_column("amount_cents", "Amount")
