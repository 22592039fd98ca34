"""What a month-end lacks, and the estimate that stands in for the days that are not yet stated."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date

from django.db.models import Exists, OuterRef, Q, QuerySet

from settlement.models import DataChange, Holding, Item, Month, PayoutBill, Statement, TradingDay
from settlement.queries.ledger import totals
from settlement.rules.dates import Stage
from settlement.rules.payouts import estimated_cents
from tra_portal.database.prepared import prepared
from tra_portal.rules.market_time import add_months, end_of, month_end, start_of
from tra_portal.rules.refusals import Problem

NAMED_DAYS = 5


def months_waiting() -> QuerySet[Month]:
    """Give the months whose payouts are invoiced, and that cannot yet close."""
    return Month.objects.filter(invoiced_at__isnull=False, closed_at=None)


def has_month_to_retry() -> bool:
    """Say whether any month is waiting, with no time set for its next try."""
    return bool(_months_to_retry())


_months_to_retry = prepared(lambda: months_waiting().filter(retry_at=None).values_list("pk")[:1])


def months_free_to_bill() -> QuerySet[Month]:
    """Give the months whose month-end may run. While one has bills left to invoice, the others wait for it."""
    return Month.objects.exclude(Exists(PayoutBill.objects.exclude(month=OuterRef("pk"))))


def lacking(month: Month) -> str:
    """Say in words what a month lacks before it can close. With complete data, that is nothing."""
    first = month.start_date
    last = month_end(first)
    days = TradingDay.objects.filter(date__range=(first, last))
    unstated = days.filter(Q(stage=Stage.PRELIMINARY) | ~Q(missing_prices="")).order_by("date")
    # A month that closes late goes by today's funds, so the rent of the days stated since is needed too.
    is_needed = Q(date__range=(first, last)) & Q(rent_at__isnull=False) | Q(date__gte=first) & ~Q(missing_for_rent="")
    uncollected = TradingDay.objects.filter(is_needed).order_by("date")
    touches = Q(imports__first_date__lte=last, imports__last_date__gte=first) | Q(
        interruption__starts_at__lt=end_of(last), interruption__ends_at__gt=start_of(first)
    )
    changes = DataChange.objects.filter(touches, status=DataChange.Status.PROPOSED).defer("values").distinct()
    earlier = _first_open_before(month)
    parts = [
        *([f"the close of {earlier}"] if earlier else []),
        *_name_days("payouts", [day.date for day in unstated]),
        *_name_days("rent", [day.date for day in uncollected]),
        *(f"a decision on {str(change).lower()}" for change in changes.order_by("pk")),
    ]
    return "; ".join(parts)


def closing_problems(month: Month) -> Iterator[Problem]:
    """Yield the reason, if there is one, why operators cannot close a month as it is."""
    if month.closed_at:
        yield Problem("already_closed", f"{month} has closed.")
    elif month.invoiced_at is None:
        yield Problem("too_early", f"{month} is not yet due to close.")
    elif earlier := _first_open_before(month):
        yield Problem("too_early", f"{earlier} has to close first.")


def estimate_changes(month: date) -> dict[tuple[int, date], int]:
    """Give what each estimate of payouts must change by, for this month and earlier ones, by participant id and month.

    An estimate shrinks as its days are stated, so that each is billed once.
    """
    estimates = Item.objects.filter(kind=Item.Kind.ESTIMATE)
    billed_cents = totals(estimates, "participant", "estimated_month")
    changes = {}
    for start_date in sorted({month, *(earlier for (_, earlier), cents in billed_cents.items() if cents)}):
        wanted_cents = _estimates(start_date)
        for pk in {*wanted_cents, *(pk for pk, earlier in billed_cents if earlier == start_date)}:
            changes[pk, start_date] = wanted_cents.get(pk, 0) + billed_cents.get((pk, start_date), 0)
    return {key: cents for key, cents in changes.items() if cents}


def _estimates(month: date) -> dict[int, int]:
    """Estimate the payouts of a month's unstated days for each participant that holds rights in it."""
    term = (month, month_end(month))
    if not (missing_days := TradingDay.objects.filter(date__range=term, stage=Stage.PRELIMINARY).count()):
        return {}
    before = add_months(month, -1)
    of_before = Statement.objects.filter(run__day__date__range=(before, month_end(before)))
    final_cents = defaultdict(list)
    for pk, cents in (
        of_before.filter(run__stage=Stage.FINAL).order_by("run__day__date").values_list("participant", "total_cents")
    ):
        final_cents[pk].append(cents)
    invoiced = of_before.filter(run__is_billed=True, run__stage__in=(Stage.PRELIMINARY, Stage.FINAL))
    invoiced_cents = totals(invoiced, "participant", field="difference_cents")
    stated_cents = totals(Statement.objects.filter(run__day__date__range=term), "participant", field="difference_cents")
    return {
        pk: estimated_cents(
            missing_days=missing_days,
            final_cents=final_cents[pk],
            invoiced_before_cents=invoiced_cents[pk],
            stated_cents=stated_cents[pk],
        )
        for pk in set(Holding.objects.filter(month=month).values_list("participant", flat=True))
    }


def _first_open_before(month: Month) -> Month | None:
    return Month.objects.filter(start_date__lt=month.start_date, closed_at=None).order_by("start_date").first()


def _name_days(what: str, days: list[date]) -> list[str]:
    """Give a phrase such as "rent for 2026-08-05, 2026-08-06" in a list, which is empty with no days."""
    more = f" and {len(days) - NAMED_DAYS} more days" if len(days) > NAMED_DAYS else ""
    return [f"{what} for {', '.join(map(str, days[:NAMED_DAYS]))}{more}"] if days else []
