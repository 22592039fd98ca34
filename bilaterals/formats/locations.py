"""Reads the register of delivery points from a table."""

from collections import Counter
from collections.abc import Callable, Mapping
from typing import TypeVar

from auctions.models import Zone
from bilaterals.formats import words
from bilaterals.models import Location
from deposits.models import Participant
from tra_portal.rules.refusals import quoted
from tra_portal.tables import Column, Rows, read_table
from tra_portal.tables.grid import unreadable

Row = TypeVar("Row")

MAX_ROWS = 20_000
COLUMNS = (
    Column("name", ("location", "delivery point", "resource name")),
    Column("kind", ("type",)),
    Column("metered_participant", ("participant",), required=False),
    Column("zone", required=False),
)


def read_locations(name: str, data: bytes) -> Rows[Location]:
    """Read a table of delivery points and interties as unsaved rows."""
    table = read_table(data, name, COLUMNS, max_rows=MAX_ROWS)
    names = table.texts("name", str.upper)
    if not names:
        raise unreadable(name, "has no rows under its header.")
    counts = Counter(names)
    table.refuse_if_any(
        table.problem(index, "name", f"{quoted(each)} is here twice.")
        for index, each in enumerate(names)
        if counts[each] > 1
    )
    columns = zip(
        names,
        table.texts("kind", words.location_kind),
        table.optional_texts(
            "metered_participant", named(Participant.objects.in_bulk(field_name="code"), "participant")
        ),
        table.optional_texts("zone", named(Zone.objects.in_bulk(field_name="code"), "zone")),
        strict=True,
    )
    rows = (
        Location(name=each, kind=kind, metered_participant=metered, zone=zone) for each, kind, metered, zone in columns
    )
    return Rows(rows, table.warnings)


def named(rows: Mapping[str, Row], what: str) -> Callable[[str], Row | None]:
    """Make a function that finds a row by its code in any case. It gives None for an empty cell."""

    def find(text: str) -> Row | None:
        if text and text.upper() not in rows:
            raise ValueError(f"there is no {what} {quoted(text)}.")
        return rows.get(text.upper())

    return find
