from django.db.models import QuerySet

from tra_portal.models import Alert, Holiday
from tra_portal.rules.market_time import BusinessCalendar


def business_calendar() -> BusinessCalendar:
    return BusinessCalendar(frozenset(Holiday.objects.order_by().values_list("date", flat=True)))


def open_alerts() -> QuerySet[Alert]:
    return Alert.objects.filter(closed_at=None).order_by("-raised_at", "-pk")
