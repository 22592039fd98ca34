"""Noticing on the next morning that a trading day's prices or schedules have not come."""

from django.db import transaction
from django.urls import reverse

from auctions.models import Zone
from settlement.fragments.ledger import lock_books
from settlement.models import TradingDay
from settlement.queries.market_data import fresh_day, late_days, market_day, zones_on_sale
from tra_portal import clock
from tra_portal.fragments.alerts import close_alerts, raise_alert
from tra_portal.queries import open_alerts
from tra_portal.rules.market_time import show_date

LATE_DATA_ALERT = "late data"


@transaction.atomic
def check_data(*, day: TradingDay) -> None:
    """Note what a day's data still lacks once it is due, and keep the one alert about late days up to date."""
    lock_books()
    day = fresh_day(day)
    if day.data_due_at is None or day.data_due_at > clock.now():
        return
    lacked = day.late_data
    day.late_data = "; ".join(market_day(day.date).named_gaps(Zone.objects.filter(pk__in=zones_on_sale(day.date))))
    day.data_due_at = None
    day.save(update_fields=["late_data", "data_due_at"])
    if day.late_data != lacked:
        _alert_late_days(is_news=not lacked)


def _alert_late_days(*, is_news: bool) -> None:
    """Reword the alert to name the days that are late now, or close it. A new day has it raised and mailed anew."""
    latest = late_days().last()
    if is_news or latest is None:
        close_alerts(LATE_DATA_ALERT)
    if latest is None:
        return
    earlier_count = late_days().count() - 1
    earlier = f", and for {earlier_count:,} earlier day{'s' if earlier_count > 1 else ''}" if earlier_count else ""
    subject = f"Market data is late for {show_date(latest.date)}{earlier}"
    detail = f"Missing for that day: {latest.late_data}."
    if is_news:
        url = f"{reverse('admin:settlement_tradingday_changelist')}?state=waiting"
        raise_alert(key=LATE_DATA_ALERT, subject=subject, detail=detail, url=url)
    else:
        open_alerts().filter(key=LATE_DATA_ALERT).update(subject=subject, detail=detail)
