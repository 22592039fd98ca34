"""Collecting each trading day's congestion rent into the TR clearing account."""

from django.db import transaction

from auctions.models import Path
from auctions.queries.zones import active_zones_and, path_ids_by_name
from settlement.fragments.ledger import lock_books, post
from settlement.fragments.months import retry_waiting_months
from settlement.models import TradingDay
from settlement.queries.market_data import fresh_day, market_day, zones_on_sale
from settlement.rules.accounts import Account, Posting
from tra_portal import clock
from tra_portal.database.inserts import update_later
from tra_portal.fragments.alerts import close_alerts, raise_alert
from tra_portal.models.admin_urls import admin_url


@transaction.atomic
def collect_rent(*, day: TradingDay) -> None:
    """Work out a day's congestion rent when it is due, and post the change since it was last worked out (4.18.1.1).

    A zone with an hour missing waits, and is named in an alert if its paths are on sale. The money waits to be
    collected.
    """
    lock_books()
    day = fresh_day(day)
    now = clock.now()
    if day.rent_at is None or day.rent_at > now:
        return
    on_sale = zones_on_sale(day.date)
    market = market_day(day.date)
    rents = dict(day.rent_cents)
    missing = []
    for zone in active_zones_and(on_sale):
        if not market.rent_gaps(zone.pk):
            for is_export, cents in zip((False, True), market.rent_cents(zone.pk), strict=True):
                rents[Path.name_for(zone.code, is_export=is_export)] = cents
        elif zone.pk in on_sale:
            missing += market.named_gaps([zone])

    changes = {name: change for name, cents in rents.items() if (change := cents - day.rent_cents.get(name, 0))}
    if changes:
        rent = day.rents.create(at=now, cents_by_path=changes)
        path_ids = path_ids_by_name()
        credits = [Posting(Account.CLEARING, -cents, path_id=path_ids[name]) for name, cents in changes.items()]
        post(
            rent,
            "collect_rent",
            str(rent),
            [Posting(Account.RENT_DUE, sum(changes.values())), *credits],
            for_date=day.date,
        )
    _report_missing_data(day, "; ".join(missing))
    day.rent_cents = rents
    day.rent_at = None
    update_later(day, "rent_cents", "rent_at", "missing_for_rent")
    retry_waiting_months()


def _report_missing_data(day: TradingDay, missing: str) -> None:
    """Note on the day what its rent still lacks, and raise or close the alert to match. The caller saves the day."""
    if day.missing_for_rent and missing != day.missing_for_rent:
        close_alerts(f"rent:{day}")
    day.missing_for_rent = missing
    if missing:
        detail = f"Missing: {missing}. Payouts do not wait for schedules."
        raise_alert(
            key=f"rent:{day}", subject=f"Congestion rent for {day} is held up", detail=detail, url=admin_url(day)
        )
