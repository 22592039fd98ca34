"""The auction calendar, as a page and as an iCalendar feed."""

from datetime import UTC, datetime, timedelta
from urllib.parse import urlsplit

import icalendar
from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from auctions.models import Auction, Round
from auctions.queries.calendar import CalendarEvent, events_of, rounds_in
from auctions.rules.timeline import with_titles
from reports.actions.calendar import number_revisions
from tra_portal import clock
from tra_portal.rules.market_time import DAY

FEED_PAST = timedelta(days=400)


def calendar_page(request: HttpRequest) -> HttpResponse:
    """Show one year's auction calendar: the year asked for, or else the first from now that has auctions."""
    years = sorted({(day - DAY).year for day in Auction.objects.values_list("start_date", flat=True)})
    requested_year = request.GET.get("year")
    today = clock.today()
    default_year = next((year for year in years if year >= today.year), today.year)
    year = next((year for year in years if str(year) == requested_year), default_year)
    context = {
        "year": year,
        "years": years,
        "rounds": rounds_in(year),
        "feed_url": settings.PUBLIC_URL + reverse("calendar-feed"),
    }
    return render(request, "public/calendar.html", context)


def feed(request: HttpRequest) -> HttpResponse:
    """Give the auction calendar as an iCalendar feed, for calendar programs to subscribe to."""
    now = clock.now()
    calendar = icalendar.Calendar()
    name = f"Transmission rights auctions{' (simulated)' if settings.SANDBOX else ''}"
    for key, value in {"prodid": "-//TRA Portal//Auctions//EN", "version": "2.0", "x-wr-calname": name}.items():
        calendar.add(key, value)
    events = events_of(Round.objects.with_status().filter(auction__payment_due_date__gt=now - FEED_PAST))
    sequences = number_revisions(events)
    for event in events:
        calendar.add_component(_ical_event(event, sequences[event.key], now))
    return HttpResponse(calendar.to_ical(), "text/calendar; charset=utf-8")


def _ical_event(event: CalendarEvent, sequence: int, now: datetime) -> icalendar.Event:
    """Write one of the calendar's events in iCalendar's form.

    A window is in UTC, since a calendar program would take EST for Toronto's time. A date is a whole day.
    """
    window = event.window
    component = icalendar.Event()
    fields = {
        "uid": f"{event.key}@{urlsplit(settings.PUBLIC_URL).hostname}",
        "sequence": sequence,
        "dtstamp": now.astimezone(UTC),
        "summary": with_titles(event.summary),
        "dtstart": window.starts_at.astimezone(UTC) if window else event.date,
        "dtend": window.ends_at.astimezone(UTC) if window else event.date + DAY,
        "description": f"Rights for {event.round.auction.term}.",
        "url": settings.PUBLIC_URL + event.round.get_absolute_url(),
        "status": "CANCELLED" if event.is_cancelled else "CONFIRMED",
        "transp": "TRANSPARENT",
    }
    for key, value in fields.items():
        component.add(key, value)
    return component
