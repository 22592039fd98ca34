"""The operator's pages for what limits the offers."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Model, QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html

from auctions.actions import limits
from auctions.actions.advisories import MAX_ADVISORY_LENGTH
from auctions.admin.tables import importing
from auctions.formats import limits as limit_formats
from auctions.models import Path
from auctions.models.limits import Assumptions, BalanceReset, Capability, Restriction, SharedLimit, UpperLimit
from auctions.queries.limits import assumptions, capabilities
from tra_portal import clock
from tra_portal.actors import Actor
from tra_portal.admin.base import ActionAdmin, DetailAdmin, Operation, figure, money_column
from tra_portal.documents.document import Cell, Document, Money, Section
from tra_portal.forms import MAX_NOTE_LENGTH, DateField, DecimalField, InstantField, MoneyField, MonthField, WholeField
from tra_portal.rules.money import dollars
from tra_portal.rules.roles import AUCTIONS

_CUTS = "Offers that no longer fit are cut at once, and bidders are told."


class CapabilityForm(forms.Form):
    summer_mw = WholeField(label="Summer capability (MW)", help_text="Total transfer capability, May to October.")
    summer_margin_mw = WholeField(label="Summer reliability margin (MW)", initial=0)
    winter_mw = WholeField(label="Winter capability (MW)")
    winter_margin_mw = WholeField(label="Winter reliability margin (MW)", initial=0)
    long_term_constraint_mw = WholeField(
        label="Long-term constraints (MW)", initial=0, help_text="They lower the base."
    )
    dead_band_low_cents = MoneyField(label="Dead-band from ($)", initial=0, help_text="Usually negative.")
    dead_band_high_cents = MoneyField(label="Dead-band to ($)", initial=0)


class NewCapabilityForm(CapabilityForm):
    path = forms.ModelChoiceField(Path.objects.filter(capability=None))
    field_order = ["path"]


class UpperLimitForm(forms.Form):
    mw = DecimalField(label="MW", max_digits=12, decimal_places=6)
    reason = forms.CharField(max_length=MAX_NOTE_LENGTH)


class ResetForm(forms.Form):
    month = MonthField(label="Count from")
    reason = forms.CharField(max_length=MAX_NOTE_LENGTH)


class RestrictionForm(forms.Form):
    path = forms.ModelChoiceField(Path.objects.all())
    kind = forms.ChoiceField(choices=Restriction.Kind.choices, widget=forms.RadioSelect)
    starts_at = InstantField(label="From (EST)")
    ends_at = InstantField(label="Until (EST)")
    available_mw = WholeField(label="ATC that it leaves (MW)")
    reason = forms.CharField(max_length=200, help_text="This is public.")


class SharedLimitForm(forms.Form):
    weights = forms.CharField(label="Weighted paths", max_length=1000, help_text="As in 0.25 ON-MICH + 0.75 ON-NY.")
    limit_mw = WholeField(label="At most (MW)")
    start_date = DateField(label="From", required=False)
    end_date = DateField(label="To", required=False)

    def clean_weights(self) -> dict[str, str]:
        try:
            return limit_formats.read_weights(self.cleaned_data["weights"])
        except ValueError as fault:
            raise forms.ValidationError(str(fault)) from fault


class NewSharedLimitForm(SharedLimitForm):
    name = forms.CharField(max_length=100, help_text="It replaces any limit of the same name.")
    field_order = ["name"]


class AssumptionsForm(forms.Form):
    confidence_percent = forms.DecimalField(label="The board's confidence level (%)", max_digits=5, decimal_places=2)
    text = forms.CharField(
        label="Operating assumptions", max_length=MAX_ADVISORY_LENGTH, widget=forms.Textarea({"rows": 6})
    )


def _for_one_row(action: Callable[..., Any], model: type[Model]) -> Callable[..., Any]:
    """Adapt an action that saves many rows, so that it takes one row's fields from a form."""
    return lambda *, actor, **fields: action(actor=actor, rows=[model(**fields)])[0]


def _change_capability(*, actor: Actor, capability: Capability, **fields: int) -> None:
    limits.set_capabilities(actor=actor, rows=[Capability(path=capability.path, **fields)])


def _change_shared_limit(*, actor: Actor, limit: SharedLimit, **fields: Any) -> None:
    limits.set_shared_limits(actor=actor, rows=[SharedLimit(name=limit.name, **fields)])


@admin.register(Capability)
class CapabilityAdmin(ActionAdmin):
    """The pages on which a path's capability and upper limit are set, and its balance is reset."""

    roles = AUCTIONS
    list_display = ["path", "summer_atc", "winter_atc", "base", "upper_limit", "dead_band"]
    fields = [
        "summer_mw",
        "summer_margin_mw",
        "winter_mw",
        "winter_margin_mw",
        "long_term_constraint_mw",
        "base",
        "upper_limit",
        "dead_band",
        "history",
    ]
    list_select_related = ["path"]
    add_operation = Operation(
        "Add a capability",
        _for_one_row(limits.set_capabilities, Capability),
        NewCapabilityForm,
        slug="add-a-capability",
        help="The path is then proposed in every auction whose offers are still to be worked out.",
    )
    list_operations = [
        importing(limits.set_capabilities, limit_formats.read_capabilities, limit_formats.CAPABILITIES, _CUTS)
    ]
    operations = [
        Operation("Change", _change_capability, CapabilityForm, slug="change", initial=vars, help=_CUTS),
        Operation(
            "Set the upper limit",
            limits.set_upper_limit,
            UpperLimitForm,
            slug="set-the-upper-limit",
            help=f"The financial upper limit from next month on, which then moves from there. {_CUTS}",
        ),
        Operation(
            "Reset the balance",
            limits.reset_balance,
            ResetForm,
            slug="reset-the-balance",
            initial=lambda _: {"month": clock.today()},
            help="The cumulative balance that is set against the dead-band starts again. The ledger is untouched.",
        ),
    ]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Capability]:
        return capabilities()

    @admin.display(description="Summer ATC")
    def summer_atc(self, row: Capability) -> str:
        return figure(f"{row.rating.summer_atc_mw:,} MW")

    @admin.display(description="Winter ATC")
    def winter_atc(self, row: Capability) -> str:
        return figure(f"{row.rating.winter_atc_mw:,} MW")

    @admin.display(description="Base quantity")
    def base(self, row: Capability) -> str:
        return figure(f"{row.rating.base_mw:,} MW")

    @admin.display(description="Latest upper limit")
    def upper_limit(self, row: Capability) -> str:
        return figure(f"{row.upper_limit_mw:,} MW")

    @admin.display(description="Dead-band")
    def dead_band(self, row: Capability) -> str:
        return f"{dollars(row.dead_band_low_cents)} to {dollars(row.dead_band_high_cents)}"

    def history(self, row: Capability) -> str:
        """Link to the path's past upper limits and balance resets."""
        limits_url, resets_url = (
            reverse(f"admin:auctions_{name}_changelist") for name in ("upperlimit", "balancereset")
        )
        links = '<a href="{0}?path__id__exact={2}">Upper limits</a> · <a href="{1}?path__id__exact={2}">Resets</a>'
        return format_html(links, limits_url, resets_url, row.path_id)

    def list_document(self, rows: QuerySet[Capability]) -> Document:
        """Make the list's download, in the columns that the import reads back."""
        names = [column.name for column in limit_formats.CAPABILITIES]
        cells: list[list[Cell]] = [
            [
                row.path.name,
                *(getattr(row, name) for name in names[1:-2]),
                Money(row.dead_band_low_cents),
                Money(row.dead_band_high_cents),
            ]
            for row in rows
        ]
        return Document("Path capabilities", "capabilities", clock.today(), [], [Section("Paths", names, cells)])


@admin.register(UpperLimit)
class UpperLimitAdmin(ActionAdmin):
    """The history of the financial upper limits, to read only."""

    list_display = ["path", "from_month", "published", "unrounded", "balance", "reason"]
    list_filter = ["path"]
    list_select_related = ["path"]
    ordering = ["-pk"]
    balance = money_column("balance_cents", "Cumulative balance")

    @admin.display(description="From", ordering="month")
    def from_month(self, row: UpperLimit) -> str:
        return f"{row.month:%B %Y}"

    def published(self, row: UpperLimit) -> str:
        return figure(f"{row.published_mw:,} MW")

    def unrounded(self, row: UpperLimit) -> str:
        return figure(f"{row.mw:,.3f}")


@admin.register(BalanceReset)
class BalanceResetAdmin(DetailAdmin):
    """The history of the balance resets, to read only."""

    list_display = ["path", "month", "reason", "set_at"]
    list_filter = ["path"]


@admin.register(Restriction)
class RestrictionAdmin(ActionAdmin):
    """The pages on which planned outages and constraints are added, imported and removed."""

    roles = AUCTIONS
    list_display = ["path", "kind", "starts_at", "ends_at", "available_mw", "reason"]
    list_filter = ["kind"]
    list_select_related = ["path"]
    search_fields = ["path__name", "reason"]
    argument = "limit"
    add_operation = Operation(
        "Add an outage or constraint",
        _for_one_row(limits.add_restrictions, Restriction),
        RestrictionForm,
        slug="add-an-outage-or-constraint",
        help=f"An outage limits short-term offers if it lasts over 2.5 days, and long-term ones if over 30. {_CUTS}",
    )
    list_operations = [
        importing(limits.add_restrictions, limit_formats.read_restrictions, limit_formats.RESTRICTIONS, _CUTS)
    ]
    operations = [Operation("Remove", limits.remove_limit, slug="remove", help="To change one, add the new one first.")]


@admin.register(SharedLimit)
class SharedLimitAdmin(ActionAdmin):
    """The pages on which limits on several paths are added, imported, changed and removed."""

    roles = AUCTIONS
    list_display = ["name", "formula", "limit_mw", "start_date", "end_date"]
    argument = "limit"
    add_operation = Operation(
        "Add a limit",
        _for_one_row(limits.set_shared_limits, SharedLimit),
        NewSharedLimitForm,
        slug="add-a-limit",
        help=_CUTS,
    )
    list_operations = [
        importing(limits.set_shared_limits, limit_formats.read_shared_limits, limit_formats.SHARED_LIMITS, _CUTS)
    ]
    operations = [
        Operation(
            "Change",
            _change_shared_limit,
            SharedLimitForm,
            slug="change",
            initial=lambda row: vars(row) | {"weights": row.formula},
            help=_CUTS,
        ),
        Operation(
            "Remove",
            limits.remove_limit,
            slug="remove",
            help="The room that it frees is offered when offers are next worked out.",
        ),
    ]


@admin.register(Assumptions)
class AssumptionsAdmin(ActionAdmin):
    """The pages on which the operating assumptions are published."""

    roles = AUCTIONS
    list_display = ["set_at", "confidence_percent", "text"]
    ordering = ["-pk"]
    add_operation = Operation(
        "Publish the assumptions",
        limits.set_assumptions,
        AssumptionsForm,
        slug="publish-the-assumptions",
        initial=lambda _: vars(latest) if (latest := assumptions()) else {},
        help="They are shown with every auction's offers.",
    )
