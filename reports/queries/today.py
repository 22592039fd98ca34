"""The operator's day. It is read from the records themselves, so dismissing an alert hides nothing from it."""

from dataclasses import dataclass
from typing import Any

from django.conf import settings
from django.db.models import Max, QuerySet
from django.urls import reverse

from auctions.models import Auction, Round
from banking.models import AccountChange, PayeeAccount, PaymentRun
from banking.queries.statements import last_stated_date, unidentified_lines
from deposits.models import Applicant, Deposit
from reports.queries.month_end import month_end_in_hand
from settlement.models import (
    Adjustment,
    Assignment,
    Collection,
    DataChange,
    Disagreement,
    Disbursement,
    Item,
    Reading,
    Remittance,
    Voiding,
)
from settlement.queries.ledger import funds_cents, threshold_cents
from settlement.queries.market_data import days_waiting, failing_fetches, late_days
from settlement.queries.months import months_waiting
from settlement.queries.records import invoices_owing
from settlement.rules.series import Series
from tra_portal.queries import health, operator_details
from tra_portal.scheduling import schedule

NEXT_STEPS = 10


@dataclass(frozen=True, slots=True)
class Duty:
    """One kind of thing that waits for an operator: how many there are, and the admin page that lists them."""

    key: str
    label: str
    count: int
    url: str


def duties() -> list[Duty]:
    """Count each kind of thing that waits for an operator, such as deposits to confirm and held rounds."""
    proposed = [
        (f"{name.lower()}s", f"{name}s to approve", model.objects.filter(status="proposed"), "status__exact=proposed")
        for name, model in (("Adjustment", Adjustment), ("Disbursement", Disbursement), ("Voiding", Voiding))
    ]
    waiting: list[tuple[str, str, QuerySet, str]] = [
        ("deposits", "Deposits to confirm", Deposit.objects.filter(status="declared"), "status__exact=declared"),
        ("payments", "Payments due", invoices_owing(Item.objects.all()), "due=gt"),
        (
            "assignments",
            "Assignments to verify",
            Assignment.objects.filter(status="accepted"),
            "status__exact=accepted",
        ),
        ("disagreements", "Disagreements to decide", Disagreement.objects.filter(status="open"), "status__exact=open"),
        ("held_rounds", "Held rounds", Round.objects.filter(stage="held"), "stage__exact=held"),
        ("missing_data", "Days waiting for data", days_waiting(), "state=waiting"),
        ("drafts", "Drafts to publish", Auction.with_drafts.filter(is_draft=True), "is_draft__exact=1"),
        ("applicants", "Applicants to answer", Applicant.objects.filter(status="waiting"), "status__exact=waiting"),
        *proposed,
        ("remittances", "Payments to send", Remittance.objects.filter(status="queued"), "status__exact=queued"),
        ("held_remittances", "Payments held", Remittance.objects.filter(status="held"), "status__exact=held"),
        ("bank_lines", "Bank lines to identify", unidentified_lines(), "status=unidentified"),
        (
            "payee_accounts",
            "Accounts to verify",
            PayeeAccount.objects.filter(status="entered"),
            "status__exact=entered",
        ),
        ("runs", "Runs to approve", PaymentRun.objects.filter(status="prepared"), "status__exact=prepared"),
        (
            "unsent_runs",
            "Runs to send",
            PaymentRun.objects.filter(status__in=("approved", "exported")),
            "status__in=approved,exported",
        ),
        (
            "account_changes",
            "Account changes to approve",
            AccountChange.objects.filter(status="proposed"),
            "status__exact=proposed",
        ),
        ("collections", "Amounts to collect", Collection.objects.filter(status="awaited"), "status__exact=awaited"),
        ("data_changes", "Data to approve", DataChange.objects.filter(status="proposed"), "status__exact=proposed"),
        (
            "waiting_months",
            "Months waiting to close",
            months_waiting(),
            "closed_at__isnull=True&invoiced_at__isnull=False",
        ),
    ]
    return [Duty(key, label, rows.count(), f"{_admin_list_url(rows)}?{query}") for key, label, rows, query in waiting]


def today() -> dict[str, Any]:
    """Give the operator's overview: duties, the funds, the data, the month-end, the next steps, and what is running."""
    return {
        "duties": duties(),
        "next": [{"at": at, "what": what} for at, what in schedule.upcoming(NEXT_STEPS)],
        "health": [
            {"part": pulse.part, "label": str(pulse), "at": pulse.at, "is_alive": alive} for pulse, alive in health()
        ],
        "lacks_details": operator_details() is None,
        "clearing_account": _clearing_account(),
        "market_data": _freshness(),
        "month_end": month_end_in_hand(),
        "is_behind": schedule.is_behind(),
        "calendar_ends_at": Round.objects.aggregate(last=Max("closes_at"))["last"],
    }


def _clearing_account() -> dict[str, int]:
    """Give the TR clearing account's funds beside its reserve threshold."""
    funds = funds_cents()
    threshold = threshold_cents()
    return {"funds_cents": funds, "threshold_cents": threshold, "above_cents": funds - threshold}


def _freshness() -> dict[str, Any]:
    """Give the latest day of each kind of data, how many days are late, and how fetching is going."""
    latest_first = Reading.objects.order_by("-date").values_list("date", flat=True)
    return {
        "prices_to": latest_first.filter(series=Series.CONGESTION).first(),
        "schedules_to": latest_first.filter(series=Series.EXPORT).first(),
        "bank_to": last_stated_date(),
        "late_days": late_days().count(),
        "is_fetched": bool(settings.REPORTS_URL),
        "failing_fetches": failing_fetches().count(),
    }


def _admin_list_url(rows: QuerySet) -> str:
    return reverse(f"admin:{rows.model._meta.app_label}_{rows.model._meta.model_name}_changelist")
