"""Reads tables of capabilities, planned outages and constraints, and limits on several paths, as unsaved rows."""

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any, TypeVar

from django.core.exceptions import ValidationError
from django.db.models import Model

from auctions.models import Path
from auctions.models.limits import Capability, Restriction, SharedLimit
from auctions.rules.zones import path_name
from tra_portal.rules.money import parse_cents, parse_whole
from tra_portal.rules.refusals import Problem, quoted
from tra_portal.tables import Column, Rows, Table, read_table, units
from tra_portal.tables.grid import unreadable
from tra_portal.tables.guards import IN_MARKET_TIME, Guard
from tra_portal.validation import as_refusal

MAX_ROWS = 2000
Row = TypeVar("Row", bound=Model)


def _mw_column(name: str, *aliases: str, required: bool = False, fallbacks: tuple[str, ...] = ()) -> Column:
    return Column(name, aliases, required=required, is_number=True, unit=units.MW, fallbacks=fallbacks)


def _time_column(name: str, *fallbacks: str, required: bool = True) -> Column:
    return Column(name, required=required, unit=units.MARKET_TIME, fallbacks=fallbacks)


_ONE_MARGIN = ("margin_mw", "margin", "reliability margin", "trm")  # For both seasons.
CAPABILITIES = (
    Column("path"),
    _mw_column("summer_mw", "summer", "summer capability", "summer ttc", required=True),
    _mw_column("winter_mw", "winter", "winter capability", "winter ttc", required=True),
    _mw_column("summer_margin_mw", "summer margin", "summer trm", fallbacks=_ONE_MARGIN),
    _mw_column("winter_margin_mw", "winter margin", "winter trm", fallbacks=_ONE_MARGIN),
    _mw_column("long_term_constraint_mw", "long term constraint", "long term constraints"),
    Column("dead_band_low", required=False, is_number=True, unit=units.DOLLARS),
    Column("dead_band_high", required=False, is_number=True, unit=units.DOLLARS),
)
RESTRICTIONS = (
    Column("path"),
    Column("kind", fallbacks=("type",)),
    _time_column("starts_at", "start", "from"),
    _time_column("ends_at", "end", "until", "to"),
    _mw_column("available_mw", "available", "atc left", required=True, fallbacks=("atc",)),
    Column("reason"),
)
SHARED_LIMITS = (
    Column("name"),
    Column("weights", fallbacks=("formula",)),
    _mw_column("limit_mw", "limit", required=True),
    _time_column("start_date", "start", "from", required=False),
    _time_column("end_date", "end", "to", required=False),
)
_AT_MOST = Guard(
    r"sense|operator|relation|bound|(?:limit)?type",
    lambda text: not re.search(r"(?i)[>≥]|^min|at least|lower", text),
    "makes it a lower limit. Only upper limits can be set.",
)


def read_capabilities(name: str, data: bytes) -> Rows[Capability]:
    """Read a table of path capabilities as unsaved rows.

    A column that is left out keeps each path's present figure. An empty cell is zero.
    """
    table = _read_nonempty_table(name, data, CAPABILITIES)
    return _valid_rows(table, Capability, capability_columns(table), unique="path")


def capability_columns(table: Table) -> dict[str, list[Any]]:
    """Give each field of the capabilities in a table, with a value for every row."""
    columns: dict[str, list[Any]] = {"path": paths_in(table)}
    for column in CAPABILITIES[1:]:
        is_mw = column.name.endswith("_mw")
        if column.required:
            columns[column.name] = table.numbers(column.name, parse_whole)
        elif column.name in table.cells:
            values = table.optional_numbers(column.name, parse_whole if is_mw else parse_cents)
            columns[column.name if is_mw else f"{column.name}_cents"] = [value or 0 for value in values]
    present = {capability.path: capability for capability in Capability.objects.select_related("path")}
    for field in Capability._meta.concrete_fields:
        if field.name not in columns and not field.primary_key:
            columns[field.name] = [getattr(present.get(path), field.name, 0) for path in columns["path"]]
    return columns


def read_restrictions(name: str, data: bytes) -> Rows[Restriction]:
    """Read a table of planned outages and operational constraints as unsaved rows."""
    table = _read_nonempty_table(name, data, RESTRICTIONS, IN_MARKET_TIME)
    columns: dict[str, list[Any]] = {
        "path": paths_in(table),
        "kind": table.texts("kind", _read_kind),
        "starts_at": table.instants("starts_at"),
        "ends_at": table.instants("ends_at"),
        "available_mw": table.numbers("available_mw", parse_whole),
        "reason": table.texts("reason", str),
    }
    return _valid_rows(table, Restriction, columns)


def read_shared_limits(name: str, data: bytes) -> Rows[SharedLimit]:
    """Read a table of limits on several paths as unsaved rows."""
    table = _read_nonempty_table(name, data, SHARED_LIMITS, [_AT_MOST])
    columns: dict[str, list[Any]] = {
        "name": table.texts("name", str),
        "weights": table.texts("weights", read_weights),
        "limit_mw": table.numbers("limit_mw", parse_whole),
        **{column: table.optional_dates(column) for column in ("start_date", "end_date")},
    }
    return _valid_rows(table, SharedLimit, columns, unique="name")


def read_weights(formula: str) -> dict[str, str]:
    """Read a formula such as "0.25 ON-MICH + 0.75 x ON-NY" as weights by path name. A path with no number weighs 1."""
    weights = {}
    for term in formula.split("+"):
        parts = re.fullmatch(
            r"(?:([0-9]*\.?[0-9]+)\s*(?:[*\u00d7]|X\s)?\s*)?([A-Z][A-Z0-9]*-[A-Z0-9]+)", path_name(term)
        )
        if not parts or parts[2] in weights:
            raise ValueError(
                f"{quoted(term.strip())} cannot be read, or is there twice. Write 0.25 ON-MICH + 0.75 ON-NY."
            )
        weights[parts[2]] = f"{Decimal(parts[1] or 1):f}"
    return weights


def _read_nonempty_table(name: str, data: bytes, columns: Sequence[Column], guards: Sequence[Guard] = ()) -> Table:
    table = read_table(data, name, columns, guards=guards, max_rows=MAX_ROWS)
    if not table.row_numbers:
        raise unreadable(name, f"must have 1 to {MAX_ROWS:,} rows.")
    return table


def paths_in(table: Table) -> list[Path]:
    """Give the path that each row names, and refuse a name that is not a path's."""
    known = Path.objects.in_bulk(field_name="name")

    def find(text: str) -> Path:
        if (path := known.get(path_name(text))) is None:
            raise ValueError(f"{quoted(text)} is not a path.")
        return path

    return table.texts("path", find)


def row_problems(table: Table, index: int, row: Model) -> list[Problem]:
    """Give what the model's own validation finds wrong with the unsaved row that a table has at an index."""
    try:
        row.full_clean(validate_unique=False)
    except ValidationError as error:
        faults = as_refusal(error).problems
        return [table.problem(index, str(fault.attr).removesuffix("_cents"), fault.detail) for fault in faults]
    return []


def _read_kind(text: str) -> str:
    if (kind := text.casefold().removeprefix("operational ")) not in Restriction.Kind.values:
        raise ValueError(f"{quoted(text)} is neither outage nor constraint.")
    return kind


def _valid_rows(table: Table, model: type[Row], columns: Mapping[str, list[Any]], unique: str = "") -> Rows[Row]:
    """Make an unsaved model of each row, and refuse any that is invalid or repeats a value in the `unique` column."""
    rows = [model(**dict(zip(columns, values, strict=True))) for values in zip(*columns.values(), strict=True)]
    problems = []
    for index, row in enumerate(rows):
        problems += row_problems(table, index, row)
        if unique and columns[unique].index(columns[unique][index]) != index:
            problems.append(table.problem(index, unique, f"{quoted(columns[unique][index])} is in the table twice."))
    table.refuse_if_any(problems)
    return Rows(rows, table.warnings)
