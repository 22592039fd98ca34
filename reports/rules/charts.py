"""Lays out a bar chart. Across is in percent and down in pixels, so it fits any width while its text keeps its size."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from math import ceil, floor, log10
from typing import NamedTuple

from tra_portal.rules.money import dollars

TOP, HEIGHT = 8, 180
MOST_LABELS = 9


class Bar(NamedTuple):
    """One bar's place and size, the number of its series, and the text that describes it."""

    x: float
    y: float
    width: float
    height: float
    series: int
    title: str


class Mark(NamedTuple):
    """A text at a place on one of a chart's axes."""

    at: float
    text: str


@dataclass(frozen=True, slots=True)
class Chart:
    """A bar chart that is ready to draw: its series' names, bars, ticks, labels and any level line."""

    names: Sequence[str]
    bars: Sequence[Bar]
    ticks: Sequence[Mark]
    labels: Sequence[Mark]
    line: Mark | None


def bar_chart(
    labels: Sequence[str],
    series: Mapping[str, Sequence[int | None]],
    *,
    is_money: bool = True,
    line: tuple[str, int] | None = None,
) -> Chart:
    """Lay out a chart with a group of bars for each label.

    Money is in cents, and None leaves a gap. `line` is the name and value of a level to draw across it.
    """
    values = [0, *(value for amounts in series.values() for value in amounts if value), *([line[1]] if line else [])]
    step = _round_step((max(values) - min(values)) / 4)
    low = floor(min(values) / step) * step
    high = max(step, ceil(max(values) / step) * step)

    def y(value: int) -> float:
        """Give how many pixels from the top a value is drawn."""
        return round(TOP + HEIGHT * (high - value) / (high - low), 1)

    group_width = 100 / max(1, len(labels))
    width = min(8, 0.76 * group_width / len(series))
    bars = [
        Bar(
            round((index + 0.5) * group_width + (number - len(series) / 2) * width, 2),
            min(y(value), y(0)),
            round(width * 0.92, 2),
            round(abs(y(value) - y(0)), 1),
            number,
            f"{labels[index]}, {name}: {dollars(value) if is_money else f'{value:,}'}",
        )
        for number, (name, amounts) in enumerate(series.items())
        for index, value in enumerate(amounts)
        if value
    ]
    label_every = ceil(len(labels) / MOST_LABELS) or 1
    return Chart(
        names=list(series),
        bars=bars,
        ticks=[Mark(y(value), _tick_label(value, is_money=is_money)) for value in range(low, high + 1, step)],
        labels=[
            Mark(round((index + 0.5) * group_width, 2), text)
            for index, text in enumerate(labels)
            if index % label_every == 0
        ],
        line=line and Mark(y(line[1]), line[0]),
    )


def month_label(month: date) -> str:
    """Give a month's short name and two-digit year, for a chart's axis."""
    return f"{month:%b} \N{RIGHT SINGLE QUOTATION MARK}{month:%y}"


def _round_step(rough: float) -> int:
    """Round a step between ticks up to 1, 2 or 5 times a power of ten."""
    power: int = 10 ** floor(log10(max(1, rough)))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)


def _tick_label(value: int, *, is_money: bool) -> str:
    """Write a value for an axis, with money cut short as in $2.5k or $3M."""
    if not is_money:
        return f"{value:,}"
    for size, suffix in ((10**8, "M"), (10**5, "k")):
        if abs(value) >= size:
            return f"{'-' if value < 0 else ''}${abs(value) / size:g}{suffix}"
    return dollars(value).removesuffix(".00")
