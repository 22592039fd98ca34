"""Reads the words in contract files, however they are spelt. Each function raises ValueError with the cause."""

import re
from collections.abc import Mapping

from bilaterals.rules.terms import UPLIFTS, WEEKDAYS, LocationKind, Market
from tra_portal.rules.refusals import quoted

_FULL_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


def _squeezed(text: str) -> str:
    return re.sub(r"[\W_]", "", text).casefold()


def _one_of(text: str, meanings: Mapping[str, str], advice: str) -> str:
    """Give what a word means, whatever its case, spaces and punctuation."""
    if (meaning := {_squeezed(word): meant for word, meant in meanings.items()}.get(_squeezed(text))) is None:
        raise ValueError(f"{quoted(text)} is not known. {advice}")
    return meaning


def market(text: str) -> str:
    short = {"da": Market.DAY_AHEAD, "dam": Market.DAY_AHEAD, "rt": Market.REAL_TIME, "rtm": Market.REAL_TIME}
    return str(_one_of(text, {each: each for each in Market} | short, "Write day_ahead or real_time."))


def location_kind(text: str) -> str:
    return str(_one_of(text, {kind: kind for kind in LocationKind}, f"Write one of {', '.join(LocationKind)}."))


def component(text: str) -> str:
    """Read an uplift component, by the IESO's name or the portal's."""
    meanings = {name: name for name in UPLIFTS} | {label: name for name, label in UPLIFTS.items()}
    return _one_of(text, meanings, f"The uplift components are {', '.join(UPLIFTS)}.")


def components(text: str) -> tuple[str, ...]:
    """Read uplift components between commas, semicolons or plus signs."""
    return tuple(component(part) for part in re.split(r"[,;+]", text) if part.strip())


def weekdays(text: str) -> tuple[str, ...]:
    """Read days of the week between spaces or commas, or ALL. A range such as MON-FRI is read too."""
    if _squeezed(text) == "all":
        return WEEKDAYS
    meanings = {day: day for day in WEEKDAYS} | dict(zip(_FULL_WEEKDAYS, WEEKDAYS, strict=True))
    days: set[str] = set()
    for part in filter(None, re.split(r"[\s,;+]+", "-".join(map(str.strip, text.split("-"))))):
        ends = [
            WEEKDAYS.index(_one_of(end, meanings, "Write days as MON TUE, MON-FRI or ALL.")) for end in part.split("-")
        ]
        if len(ends) > 2 or ends[0] > ends[-1]:
            raise ValueError(f"{quoted(part)} is no range from MON to SUN. List the days.")
        days.update(WEEKDAYS[ends[0] : ends[-1] + 1])
    return tuple(day for day in WEEKDAYS if day in days)
