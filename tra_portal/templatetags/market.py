"""How figures and times look on every page. Built in, so that no template has to load it."""

from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django import template
from django.utils.html import format_html

from tra_portal import queries
from tra_portal.documents.document import Cell, Link, Section, is_figure, shown
from tra_portal.rules import money
from tra_portal.rules.market_time import EST, show_date, show_instant

NOTHING = "\N{EN DASH}"

register = template.Library()
register.simple_tag(queries.open_alerts)


@register.filter
def dollars(cents: Any) -> str:
    return money.dollars(cents) if isinstance(cents, int) else NOTHING


@register.filter
def per_hour(cents: Any, hours: int) -> str:
    return money.dollars(money.per_hour_cents(cents, hours)) if isinstance(cents, int) and hours else NOTHING


@register.filter
def brief(cents: int | None) -> str:
    """Dollars in three or four characters, for a dense grid."""
    return "" if cents is None else f"{Decimal(cents) / 100:.{0 if cents >= 995 or not cents else 1}f}"


@register.filter
def times(cents: int, mw: int) -> int:
    return cents * mw


@register.filter
def negated(number: int) -> int:
    return -number


@register.filter
def whole(number: Any) -> str:
    return f"{number:,}" if isinstance(number, int) else NOTHING


@register.filter
def day(value: date | None) -> str:
    if isinstance(value, datetime):
        value = value.astimezone(EST).date()
    return show_date(value) if value else NOTHING


@register.filter
def instant(value: datetime) -> str:
    return format_html('<time datetime="{}">{}</time>', iso(value), show_instant(value))


@register.filter
def stamp(value: datetime) -> str:
    """To the second, which is what breaks a tie."""
    return format_html('<time datetime="{}">{}</time>', iso(value), f"{value.astimezone(EST):%Y-%m-%d %H:%M:%S} EST")


@register.filter
def iso(value: datetime) -> str:
    return value.astimezone(EST).isoformat(timespec="milliseconds")


@register.simple_tag(takes_context=True)
def countdown(context: template.Context, deadline: datetime) -> str:
    """static/clock.js keeps it running, in the same format."""
    minutes, seconds = divmod(max(0, int((deadline - context["now"]).total_seconds())), 60)
    hours, minutes = divmod(minutes, 60)
    days, hours = divmod(hours, 24)
    text = f"{f'{days}d ' if days else ''}{hours:02}:{minutes:02}:{seconds:02}"
    return format_html('<span class="countdown" role="timer" data-until="{}">{}</span>', iso(deadline), text)


@register.filter
def cell(value: Cell) -> str:
    return format_html('<a href="{}">{}</a>', value.url, shown(value)) if isinstance(value, Link) else shown(value)


@register.inclusion_tag("parts/section.html")
def section_table(section: Section) -> dict[str, Any]:
    rows = list(section.rows)
    columns = zip(section.headings, *rows, strict=True)
    classes = ["num" if any(map(is_figure, column)) else "text" for column in columns]
    return {
        "section": section,
        "headings": list(zip(section.headings, classes, strict=True)),
        "rows": [list(zip(row, classes, strict=True)) for row in rows],
    }
