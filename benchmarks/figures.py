import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from statistics import median
from typing import Self


@dataclass(frozen=True, slots=True)
class Figure:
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
        """The target, if there is one, is for the ratio of the two."""
        ratio, shown = value / baseline, (f"{number(value)} {unit}", f"{number(baseline)} {unit}, {of}")
        if least:
            return cls(what, *shown, number(ratio), f"{least:g} or more", ratio >= least)
        if most:
            return cls(what, *shown, number(ratio), f"{most:g} or less", ratio <= most)
        return cls(what, *shown, number(ratio))


def number(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def medians_in_turn(works: Mapping[str, Callable[[], object]], repeats: int) -> dict[str, float]:
    """In milliseconds. They take turns, so that a machine whose speed drifts slows all alike."""
    rounds = [{name: seconds(work) for name, work in works.items()} for _ in range(repeats)]
    return {name: 1000 * median(each[name] for each in rounds) for name in works}
