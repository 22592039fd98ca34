"""The admin's pages, grouped by the task that an operator comes to them for."""

from collections.abc import Sequence
from typing import NamedTuple

from django import template
from django.apps import apps
from django.contrib import admin
from django.urls import reverse
from django.utils.text import capfirst

from tra_portal.admin.base import DetailAdmin

register = template.Library()

# A page is a model's list, by the model's label, or any other page, by its URL name and title.
Page = str | tuple[str, str]
_GROUPS: dict[str, list[Page]] = {
    "Run auctions": [
        "auctions.Auction",
        "auctions.Round",
        "auctions.Award",
        "auctions.Advisory",
        "settlement.Voiding",
        "reports.Report",
    ],
    "Decide how much to sell": [
        *["auctions.Capability", "auctions.Restriction", "auctions.SharedLimit", "auctions.UpperLimit"],
        "auctions.Assumptions",
    ],
    "Look after participants": [
        *["deposits.Participant", "deposits.Applicant", "deposits.Deposit", "settlement.Holding"],
        *["settlement.Assignment", "settlement.Disagreement"],
    ],
    "Bill and collect": [
        *["settlement.Invoice", "settlement.Payment", "settlement.Default", "settlement.Collection"],
        *["settlement.Booking", "settlement.Purchase", "settlement.Item"],
    ],
    "Work out payouts": [
        *["settlement.DataImport", "settlement.Fetch", "settlement.Reading", "settlement.Interruption"],
        *["settlement.DataChange", "settlement.TradingDay", "settlement.Statement"],
    ],
    "Deal with the bank": [
        *["banking.BankStatement", "banking.BankLine", "settlement.Remittance", "banking.PaymentRun"],
        *["banking.Transfer", "banking.PayeeAccount"],
        ("admin:banking_reconciliation", "Reconciliation"),
    ],
    "Keep the clearing account": [
        ("admin:settlement_book", "TR clearing account"),
        *["settlement.Month", "settlement.MonthClosing", "settlement.Adjustment", "settlement.Disbursement"],
        *["settlement.Recovery", "settlement.ReserveThreshold"],
    ],
    "Settle bilateral contracts": [
        *["bilaterals.Permit", "bilaterals.Location", "bilaterals.Submission", "bilaterals.DataFile"],
        *["bilaterals.ContractDay", "bilaterals.ContractStatement", "bilaterals.SuspensionNotice"],
        ("guarantee", "Intertie offer guarantee"),
    ],
    "Check the books": [
        ("admin:settlement_trial_balance", "Trial balance"),
        ("admin:banking_journal", "Journal"),
        *["settlement.Entry", "tra_portal.AuditEntry", "tra_portal.Alert", "tra_portal.Downtime"],
    ],
    "Set up the market": [
        "takeover.Takeover",
        "tra_portal.Holiday",
        "auctions.Zone",
        "auctions.Path",
        "auctions.PastPrice",
    ],
    "Set up your office": [
        *["tra_portal.OperatorDetails", "banking.AccountChange", "banking.AccountCode", "tra_portal.User"],
        "deposits.ApiKey",
    ],
}
# For the pages that are easily taken for one another.
_HINTS = {
    "auctions.Restriction": "lower what is sold",
    "settlement.Interruption": "stop payouts",
    "tra_portal.Downtime": "when nobody could bid",
}


class PageLink(NamedTuple):
    """A link to one of the admin's pages."""

    url: str
    title: str
    hint: str = ""


@register.simple_tag
def pages_by_task() -> dict[str, list[PageLink]]:
    """Give the links of the front page, under their tasks. A list that has no task yet comes under "Other"."""
    placed = {page for pages in _GROUPS.values() for page in pages}
    listed = [model._meta.label for model, page in admin.site._registry.items() if not isinstance(page, DetailAdmin)]
    groups: dict[str, Sequence[Page]] = {**_GROUPS, "Other": [label for label in listed if label not in placed]}
    return {task: [_link_to(page) for page in pages] for task, pages in groups.items() if pages}


def _link_to(page: Page) -> PageLink:
    if isinstance(page, tuple):
        return PageLink(reverse(page[0]), page[1])
    options = apps.get_model(page)._meta
    url = reverse(f"admin:{options.app_label}_{options.model_name}_changelist")
    return PageLink(url, str(capfirst(options.verbose_name_plural)), _HINTS.get(page, ""))
