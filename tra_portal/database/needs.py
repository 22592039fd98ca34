"""Declares what a fragment needs of its caller. The tests check every call against it."""

from collections.abc import Callable
from enum import StrEnum
from typing import TypeVar

Function = TypeVar("Function", bound=Callable)


class Need(StrEnum):
    """An open transaction, or a lock within one. The locks are in the order in which they must be taken."""

    TRANSACTION = "a transaction"
    BOOKS = "the books' lock"
    CALENDAR = "the calendar's lock"
    SHARED_ROUND = "the round's lock, shared or alone"
    ROUND = "the round's lock, alone"
    PARTICIPANT = "the participant's lock"


def needs(*needed: Need) -> Callable[[Function], Function]:
    """Mark a fragment with what its caller must hold. With nothing, it may be called anywhere. It adds no cost."""

    def mark(function: Function) -> Function:
        function.needs = needed  # type: ignore[attr-defined]
        return function

    return mark
