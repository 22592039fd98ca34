"""Comparing stored figures with those that the records give."""

from collections.abc import Iterator, Mapping
from typing import Any

from tra_portal.rules.money import dollars

Figures = Mapping[Any, int]


def compare(what: str, stored: Figures, recomputed: Figures, show: Any = dollars) -> Iterator[str]:
    """Yield a sentence for each key whose stored figure is not the recomputed one. A missing figure is zero."""
    for key in sorted({*stored, *recomputed}, key=str):
        actual = stored.get(key, 0)
        expected = recomputed.get(key, 0)
        if actual != expected:
            name = " ".join(map(str, key)) if isinstance(key, tuple) else key
            yield f"{what} {name}: {show(actual)}, but the records give {show(expected)}."


def negated(figures: Figures) -> Figures:
    """Give the same figures with their signs changed."""
    return {key: -cents for key, cents in figures.items()}
