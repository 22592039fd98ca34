"""How figures and times look on every page. Built in, so that no template has to load it."""

from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction
from typing import Any

from django import template
from django.utils.html import format_html

from tra_portal import queries
from tra_portal.documents.document import Cell, Link, Section, is_figure, shown
from tra_portal.rules import money
from tra_portal.rules.market_time import EST, show_date, show_instant

NOTHING = "\N{EN DASH}"

register = template.Library()
register.filter(money.decimal_string)
register.simple_tag(queries.open_alerts)
register.simple_tag(queries.how_to_reach_the_operator)


@register.filter
def dollars(cents: Any) -> str:
    """Show cents as $1,250.50, or a dash if there is no amount."""
    return money.dollars(cents) if isinstance(cents, int) else NOTHING


@register.filter
def per_hour(cents: Any, hours: int) -> str:
    """Show cents divided by a number of hours, in dollars, or a dash if either is missing."""
    return money.dollars(money.per_hour_cents(cents, hours)) if isinstance(cents, int) and hours else NOTHING


@register.filter
def percent(value: Any, sign: str = "") -> str:
    """Show a percentage to the nearest whole, or a dash if there is none. With "+", a gain has its sign."""
    return f"{round(value):{sign},}%" if isinstance(value, int | Fraction) else NOTHING


@register.filter
def brief(cents: int | None) -> str:
    """Show cents as dollars in three or four characters, for a dense grid."""
    if cents is None:
        return ""
    decimals = 0 if cents >= 995 or not cents else 1
    return f"{Decimal(cents) / 100:.{decimals}f}"


@register.filter
def times(cents: int, mw: int) -> int:
    """Multiply a price in cents by a number of MW."""
    return cents * mw


@register.filter
def negated(number: int) -> int:
    return -number


@register.filter
def whole(number: Any) -> str:
    """Show a whole number with commas between its thousands, or a dash if there is none."""
    return f"{number:,}" if isinstance(number, int) else NOTHING


@register.filter
def day(value: date | None) -> str:
    """Show a date, or an instant's date in EST, as "Fri 1 Jan 2027". Shows a dash if there is none."""
    if isinstance(value, datetime):
        value = value.astimezone(EST).date()
    return show_date(value) if value else NOTHING


@register.filter
def instant(value: datetime) -> str:
    """Show an instant to the minute, in a <time> element."""
    return format_html('<time datetime="{}">{}</time>', iso(value), show_instant(value))


@register.filter
def stamp(value: datetime) -> str:
    """Show an instant to the second, which is what breaks a tie, in a <time> element."""
    return format_html('<time datetime="{}">{}</time>', iso(value), f"{value.astimezone(EST):%Y-%m-%d %H:%M:%S} EST")


@register.filter
def iso(value: datetime) -> str:
    """Write an instant in ISO 8601, in EST and to the millisecond."""
    return value.astimezone(EST).isoformat(timespec="milliseconds")


@register.simple_tag(takes_context=True)
def countdown(context: template.Context, deadline: datetime) -> str:
    """Show the time left until a deadline. static/clock.js keeps it running, in the same format."""
    seconds_left = max(0, int((deadline - context["now"]).total_seconds()))
    minutes, seconds = divmod(seconds_left, 60)
    hours, minutes = divmod(minutes, 60)
    days, hours = divmod(hours, 24)
    days_text = f"{days}d " if days else ""
    text = f"{days_text}{hours:02}:{minutes:02}:{seconds:02}"
    return format_html('<span class="countdown" role="timer" data-until="{}">{}</span>', iso(deadline), text)


@register.filter
def cell(value: Cell) -> str:
    """Show a document's cell, as a link if it has one."""
    return format_html('<a href="{}">{}</a>', value.url, shown(value)) if isinstance(value, Link) else shown(value)


@register.inclusion_tag("parts/section.html")
def section_table(section: Section) -> dict[str, Any]:
    """Show a document's section as a table, with its columns of figures aligned to the right."""
    rows = list(section.rows)
    columns = zip(section.headings, *rows, strict=True)
    classes = ["num" if any(map(is_figure, column)) else "text" for column in columns]
    return {
        "section": section,
        "headings": list(zip(section.headings, classes, strict=True)),
        "rows": [list(zip(row, classes, strict=True)) for row in rows],
    }
