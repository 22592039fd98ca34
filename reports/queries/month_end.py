"""The checklist of the month-end that is in hand."""

from dataclasses import dataclass
from datetime import date

from django.urls import reverse

from banking.queries.statements import last_stated_date, unidentified_lines
from settlement.models import DataChange, Invoice, Month, TradingDay
from settlement.rules.dates import Stage
from tra_portal import clock
from tra_portal.models.admin_urls import admin_url
from tra_portal.rules.market_time import market_date, month_end, month_start, show_date
from tra_portal.rules.money import dollars


@dataclass(frozen=True, slots=True)
class Check:
    """One line of a checklist: what is to be done, whether it is, how it stands, and where to do it."""

    key: str
    label: str
    is_done: bool
    detail: str
    url: str


@dataclass(frozen=True, slots=True)
class MonthEnd:
    """A month, and how far its month-end has got."""

    month: date
    checks: list[Check]


def month_end_in_hand() -> MonthEnd | None:
    """Give the checklist of the earliest month that has begun and not closed.

    Until this month ends, that is the last one's, since its payouts are still to be sent once it has closed.
    """
    this_month = month_start(clock.today())
    months = Month.objects.order_by("start_date")
    ended = months.filter(start_date__lt=this_month)
    month = ended.filter(closed_at=None).first() or ended.last() or months.filter(start_date=this_month).first()
    return MonthEnd(month.start_date, [*_before_closing(month), *_closing_and_after(month)]) if month else None


def _before_closing(month: Month) -> list[Check]:
    days = list(TradingDay.objects.filter(date__range=(month.start_date, month_end(month.start_date))))
    complete_count = sum(
        not (day.data_due_at or day.late_data or day.missing_prices or day.missing_for_rent) for day in days
    )
    stated_count = sum(day.stage != Stage.PRELIMINARY for day in days)
    waiting_count = DataChange.objects.filter(status=DataChange.Status.PROPOSED).count()
    days_url = reverse("admin:settlement_tradingday_changelist")
    days_url += f"?date__year={month.start_date.year}&date__month={month.start_date.month}"
    changes_url = reverse("admin:settlement_datachange_changelist")
    return [
        Check(
            "data",
            "Prices and schedules are in",
            complete_count == len(days),
            f"{complete_count} of {len(days)} days",
            days_url,
        ),
        Check("changes", "Large data changes are decided", not waiting_count, f"{waiting_count} waiting", changes_url),
        Check(
            "stated", "Payouts are stated", stated_count == len(days), f"{stated_count} of {len(days)} days", days_url
        ),
    ]


def _closing_and_after(month: Month) -> list[Check]:
    due = show_date(market_date(month.invoiced_at or month.closes_at))
    invoices = Invoice.objects.with_amount_due().filter(kind=Invoice.Kind.PAYOUTS, period=str(month))
    unsent_cents = -sum(min(0, invoice.due_cents) for invoice in invoices)
    last_date = last_stated_date()
    has_statement = last_date is not None and last_date >= month_end(month.start_date)
    unidentified_count = unidentified_lines().filter(date__lte=month_end(month.start_date)).count()
    closing = "Waits for data" if month.waits_for else show_date(market_date(month.closed_at or month.closes_at))
    return [
        Check(
            "invoiced",
            "Payouts are invoiced",
            bool(month.invoiced_at),
            due,
            reverse("admin:settlement_invoice_changelist") + "?kind__exact=payouts",
        ),
        Check("closed", "It is closed and reported", bool(month.closed_at), closing, admin_url(month)),
        Check(
            "sent",
            "Payouts are sent",
            bool(month.closed_at) and not unsent_cents,
            f"{dollars(unsent_cents)} to go" if unsent_cents else "",
            reverse("admin:banking_paymentrun_changelist"),
        ),
        Check(
            "bank",
            "Its bank lines are in and identified",
            has_statement and not unidentified_count,
            f"{unidentified_count} unidentified" if has_statement else "No statement reaches its end",
            f"{reverse('admin:banking_reconciliation')}?as_of={min(month_end(month.start_date), clock.today())}",
        ),
    ]
