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
    x: float
    y: float
    width: float
    height: float
    series: int
    title: str


class Mark(NamedTuple):
    at: float
    text: str


@dataclass(frozen=True, slots=True)
class Chart:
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
    """A group of bars for each label. Money is in cents, and None leaves a gap."""
    values = [0, *(value for each in series.values() for value in each if value), *([line[1]] if line else [])]
    step = _round_step((max(values) - min(values)) / 4)
    low, high = floor(min(values) / step) * step, max(step, ceil(max(values) / step) * step)

    def y(value: int) -> float:
        return round(TOP + HEIGHT * (high - value) / (high - low), 1)

    group = 100 / max(1, len(labels))
    width = min(8, 0.76 * group / len(series))
    bars = [
        Bar(
            round((index + 0.5) * group + (number - len(series) / 2) * width, 2),
            min(y(value), y(0)),
            round(width * 0.92, 2),
            round(abs(y(value) - y(0)), 1),
            number,
            f"{labels[index]}, {name}: {dollars(value) if is_money else f'{value:,}'}",
        )
        for number, (name, each) in enumerate(series.items())
        for index, value in enumerate(each)
        if value
    ]
    every = ceil(len(labels) / MOST_LABELS) or 1
    return Chart(
        names=list(series),
        bars=bars,
        ticks=[Mark(y(value), _short(value, is_money=is_money)) for value in range(low, high + 1, step)],
        labels=[Mark(round((index + 0.5) * group, 2), text) for index, text in enumerate(labels) if index % every == 0],
        line=line and Mark(y(line[1]), line[0]),
    )


def month_label(month: date) -> str:
    return f"{month:%b} \N{RIGHT SINGLE QUOTATION MARK}{month:%y}"


def _round_step(rough: float) -> int:
    """1, 2 or 5 times a power of ten."""
    power: int = 10 ** floor(log10(max(1, rough)))
    return next(power * each for each in (1, 2, 5, 10) if power * each >= rough)


def _short(value: int, *, is_money: bool) -> str:
    if not is_money:
        return f"{value:,}"
    for size, suffix in ((10**8, "M"), (10**5, "k")):
        if abs(value) >= size:
            return f"{'-' if value < 0 else ''}${abs(value) / size:g}{suffix}"
    return dollars(value).removesuffix(".00")
