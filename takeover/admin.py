"""Operators' pages for taking over a running market."""

from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.postgres.forms import SimpleArrayField
from django.http import HttpRequest
from django.urls import URLPattern, path
from django.utils.html import format_html_join

from banking.admin.accounts import VerifyingForm
from deposits.actions.members import INVITATION_DAYS
from takeover.actions import afterwards, takeovers
from takeover.documents import totals_sections
from takeover.downloads import template_download
from takeover.formats.market import Market
from takeover.models import Takeover
from takeover.queries.checking import check_again, check_takeover
from takeover.queries.limits import oversold
from tra_portal.admin.base import ActionAdmin, Operation, money_column
from tra_portal.documents.document import first_rows
from tra_portal.forms import ManyFilesField, MoneyField, MonthField, refusals_shown_on
from tra_portal.rules.money import dollars
from tra_portal.rules.roles import FINANCE, STAFF


class TakeoverForm(forms.Form):
    """A takeover's files and figures. It does the dry run as it is cleaned."""

    market: Market | None = None

    files = ManyFilesField(label="Workbook or tables", help_text="One workbook, or a CSV or xlsx file for each table.")  # type: ignore[assignment]
    cut_over_date = MonthField(label="First month that this portal settles")
    funds_cents = MoneyField(
        label="TR clearing account ($)",
        help_text="With all that the earlier system settled, and no deposit or later day.",
    )

    def clean(self) -> dict[str, Any]:
        if not self.errors:
            with refusals_shown_on(self):
                self.market = check_takeover(**self.cleaned_data)
            for fault in self.market.faults if self.market else ():
                self.add_error(None, fault.detail)
        return self.cleaned_data

    def findings(self) -> dict[str, Any] | None:
        """Give what the dry run found, if there was one."""
        return _findings(self.market) if self.market else None


class InvitingForm(forms.Form):
    leave_out = SimpleArrayField(
        forms.EmailField(),
        max_length=1000,
        required=False,
        help_text="Any addresses that are wrong, with commas between. They are never invited.",
    )


def _findings(market: Market) -> dict[str, Any]:
    """Give a market's warnings and totals for a page. A long table is cut short."""
    return {"warnings": market.warnings, "sections": first_rows(totals_sections(market))}


def _is_proposed(takeover: Takeover) -> bool:
    return takeover.status == Takeover.Status.PROPOSED


def _what_loading_does(takeover: Takeover) -> list[str]:
    if not _is_proposed(takeover):
        return [f"It is already {takeover.status}."]
    market = check_again(takeover)
    return [
        f"{len(market.participants):,} participant(s) are authorised, with {len(market.rights):,} holding(s).",
        f"The ledger's bank account opens with {dollars(market.funds_cents + market.cash_cents)}, of which "
        f"{dollars(market.cash_cents)} is participants' cash.",
        *(f"{excess.paths} is oversold in {excess.month:%B %Y}: {excess.limit}." for excess in oversold(market)),
        *market.warnings,
    ]


def _who_is_invited(takeover: Takeover) -> list[str]:
    return [f"{takeover.uninvited.count():,} user(s) are mailed now. They are listed below."]


def _accounts_to_verify(takeover: Takeover) -> list[str]:
    return [
        f"{account.payee}: {account.holder}, {', '.join(value for _, value in account.account_facts)}"
        for account in takeover.unverified_accounts
    ]


@admin.register(Takeover)
class TakeoverAdmin(ActionAdmin):
    """The pages on which a takeover is tried, proposed and approved, and its users are invited."""

    roles = FINANCE
    change_form_template = "admin/takeover/takeover.html"
    list_display = ["__str__", "cut_over_date", "funds", "status", "proposed_by", "decided_by"]
    fields = [
        "cut_over_date",
        "funds",
        "file_names",
        "status",
        "proposed_by",
        "proposed_at",
        "decided_by",
        "decided_at",
    ]
    ordering = ["-pk"]
    funds = money_column("funds_cents", "TR clearing account")
    add_operation = Operation(
        "Propose a takeover",
        takeovers.propose_takeover,
        TakeoverForm,
        slug="propose",
        template="admin/takeover/propose.html",
        help="Either button lists every fault, and gives totals. Nothing is loaded until another operator approves.",
        report=lambda takeover: [f"{takeover} has no fault, and awaits a second operator. Check its totals."],
    )
    operations = [
        Operation(
            "Approve and load",
            takeovers.approve_takeover,
            slug="approve",
            applies=_is_proposed,
            outcome=_what_loading_does,
            is_final=True,
            help="A market is taken over once, all or nothing. You can approve only another operator's proposal.",
        ),
        Operation(
            "Reject",
            takeovers.reject_takeover,
            slug="reject",
            applies=_is_proposed,
            help="Nothing is loaded, and other files can be proposed.",
        ),
        Operation(
            "Invite the users",
            afterwards.invite_users,
            InvitingForm,
            template="admin/takeover/invite.html",
            slug="invite-the-users",
            roles=STAFF,
            applies=lambda takeover: takeover.uninvited.exists(),
            outcome=_who_is_invited,
            help=f"Each has {INVITATION_DAYS} days to choose a password. Later, invite them from their participant.",
            report=lambda count: [f"{count:,} user(s) are invited."],
        ),
        Operation(
            "Verify the payee accounts",
            afterwards.verify_payee_accounts,
            VerifyingForm,
            slug="verify-the-payee-accounts",
            applies=lambda takeover: takeover.unverified_accounts.exists(),
            outcome=_accounts_to_verify,
            help="Money then goes to them. Check each against the earlier system. The takeover's proposer cannot.",
            report=lambda count: [f"{count:,} account(s) are verified."],
        ),
    ]

    def get_urls(self) -> list[URLPattern]:
        download = self.admin_site.admin_view(lambda request: template_download())
        return [path("template/", download, name="takeover_template"), *super().get_urls()]

    def render_change_form(self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any) -> Any:
        takeover = context["original"]
        if _is_proposed(takeover):
            market = check_again(takeover)
            context |= {"findings": _findings(market), "faults": market.faults}
        return super().render_change_form(request, context, *args, **kwargs)

    @admin.display(description="Files")
    def file_names(self, takeover: Takeover) -> str:
        return format_html_join(", ", "<code>{}</code>", takeover.source_files.order_by("pk").values_list("name"))
