"""The benchmark's figures, and how work is timed for them."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from statistics import median
from typing import Self


@dataclass(frozen=True, slots=True)
class Figure:
    """One row of the benchmark's table: what was measured, its baseline, and its target (`reach`)."""

    what: str
    value: str
    baseline: str = ""
    ratio: str = ""
    reach: str = ""
    is_met: bool | None = None  # None where it has no target.

    @classmethod
    def beside(
        cls, what: str, value: float, baseline: float, *, unit: str, of: str, least: float = 0, most: float = 0
    ) -> Self:
        """Make a figure of a value beside its baseline. The target, if there is one, is for the ratio of the two."""
        ratio = value / baseline
        texts = (f"{number(value)} {unit}", f"{number(baseline)} {unit}, {of}")
        if least:
            return cls(what, *texts, number(ratio), f"{least:g} or more", ratio >= least)
        if most:
            return cls(what, *texts, number(ratio), f"{most:g} or less", ratio <= most)
        return cls(what, *texts, number(ratio))


def number(value: float) -> str:
    """Format a value: whole from 100 up, and to three significant digits below that."""
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def seconds(work: Callable[[], object]) -> float:
    """Do the work once, and give how long it took."""
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def medians_in_turn(works: Mapping[str, Callable[[], object]], repeats: int) -> dict[str, float]:
    """Give each piece of work's median time, in milliseconds.

    They take turns, so that a machine whose speed drifts slows all alike.
    """
    turns = [{name: seconds(work) for name, work in works.items()} for _ in range(repeats)]
    return {name: 1000 * median(turn[name] for turn in turns) for name in works}
