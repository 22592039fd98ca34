"""Collecting each trading day's congestion rent into the TR clearing account."""

from django.db import transaction

from auctions.models import Offer, Path, Zone
from settlement.formats.market_file import Series
from settlement.fragments.ledger import lock_books, post
from settlement.models import TradingDay
from settlement.queries.market_data import market_day
from settlement.rules.accounts import Account, Posting
from settlement.rules.payouts import HOURS, missing_hours, rent_cents, show_hours
from tra_portal import clock
from tra_portal.fragments.alerts import close_alerts, raise_alert
from tra_portal.models.admin_urls import admin_url


@transaction.atomic
def collect_rent(*, day: TradingDay) -> None:
    """Work out a day's congestion rent when it is due, and post the change since it was last worked out (4.18.1.1).

    A zone with an hour missing waits, and is named in an alert if rights on it were offered for the day.
    """
    lock_books()
    day = TradingDay.objects.get(pk=day.pk)
    now = clock.now()
    if day.rent_at is None or day.rent_at > now:
        return
    offers = Offer.objects.filter(
        round__auction__start_date__lte=day.date, round__auction__end_date__gte=day.date, planned_mw__gt=0
    )
    offered_zone_ids = set(offers.values_list("path__zone", flat=True))
    market = market_day(day.date)
    rents = dict(day.rent_cents)
    missing = []
    for zone in Zone.objects.all():
        prices, imports, exports = (
            market.series(zone.pk, series) for series in (Series.CONGESTION, Series.IMPORT, Series.EXPORT)
        )
        suspended = market.suspended_hours
        gaps = {
            "price": missing_hours(prices, excused=suspended),
            "schedule": missing_hours(imports, exports, excused=suspended),
        }
        if any(gaps.values()):
            missing += [
                f"{zone} {lacking}, {show_hours(hours)}"
                for lacking, hours in gaps.items()
                if hours and zone.pk in offered_zone_ids
            ]
            continue
        traded_prices = [0 if hour in suspended else price for hour, price in zip(HOURS, prices, strict=True)]
        for is_export, cents in zip((False, True), rent_cents(traded_prices, imports, exports), strict=True):
            rents[Path.name_for(zone.code, is_export=is_export)] = cents

    changes = {name: change for name, cents in rents.items() if (change := cents - day.rent_cents.get(name, 0))}
    if changes:
        rent = day.rents.create(at=now, cents_by_path=changes)
        path_ids = dict(Path.objects.values_list("name", "pk"))
        credits = [Posting(Account.CLEARING, -cents, path_id=path_ids[name]) for name, cents in changes.items()]
        post(
            rent, "collect_rent", str(rent), [Posting(Account.BANK, sum(changes.values())), *credits], for_date=day.date
        )
    _report_missing_data(day, "; ".join(missing))
    day.rent_cents = rents
    day.rent_at = None
    day.save(update_fields=["rent_cents", "rent_at", "missing_for_rent"])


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
