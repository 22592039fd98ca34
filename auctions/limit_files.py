"""Reads tables of capabilities, of outages and constraints, and of limits on several paths, as unsaved rows."""

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any, TypeVar

from django.core.exceptions import ValidationError
from django.db.models import Model

from auctions.models import Path
from auctions.models.limits import Capability, Restriction, SharedLimit
from auctions.rules.zones import path_name
from tra_portal.actions.saving import as_refusal
from tra_portal.rules.money import parse_cents, parse_whole
from tra_portal.rules.refusals import quoted
from tra_portal.tables import Column, Table, read_table
from tra_portal.tables.grid import unreadable

MAX_ROWS = 2000
Row = TypeVar("Row", bound=Model)


def _number(name: str, *aliases: str, required: bool = False) -> Column:
    return Column(name, aliases, required=required, is_number=True)


CAPABILITIES = (
    Column("path"),
    _number("summer_mw", "summer", "summer capability", "summer ttc", required=True),
    _number("winter_mw", "winter", "winter capability", "winter ttc", required=True),
    _number("summer_margin_mw", "summer margin", "summer trm", "margin_mw", "margin", "reliability margin", "trm"),
    _number("winter_margin_mw", "winter margin", "winter trm", "margin_mw", "margin", "reliability margin", "trm"),
    _number("long_term_constraint_mw", "long term constraint", "long term constraints"),
    _number("dead_band_low"),
    _number("dead_band_high"),
)
RESTRICTIONS = (
    Column("path"),
    Column("kind", ("type",)),
    Column("starts_at", ("from", "start")),
    Column("ends_at", ("until", "to", "end")),
    _number("available_mw", "available", "atc", "atc left", required=True),
    Column("reason"),
)
SHARED_LIMITS = (
    Column("name"),
    Column("weights", ("formula",)),
    _number("limit_mw", "limit", required=True),
    Column("start_date", ("from", "start"), required=False),
    Column("end_date", ("to", "end"), required=False),
)


def read_capabilities(name: str, data: bytes) -> list[Capability]:
    """A column that is left out keeps each path's present figure. An empty cell is zero."""
    table = _table(name, data, CAPABILITIES)
    columns: dict[str, list[Any]] = {"path": paths_in(table)}
    for column in CAPABILITIES[1:]:
        is_mw = column.name.endswith("_mw")
        if column.required:
            columns[column.name] = table.numbers(column.name, parse_whole)
        elif column.name in table.cells:
            values = table.optional_numbers(column.name, parse_whole if is_mw else parse_cents)
            columns[column.name if is_mw else f"{column.name}_cents"] = [value or 0 for value in values]
    present = {each.path_id: each for each in Capability.objects.all()}
    for field in Capability._meta.concrete_fields:
        if field.name not in columns and not field.primary_key:
            columns[field.name] = [getattr(present.get(path.pk), field.name, 0) for path in columns["path"]]
    return _rows(table, Capability, columns, unique="path")


def read_restrictions(name: str, data: bytes) -> list[Restriction]:
    table = _table(name, data, RESTRICTIONS)
    columns: dict[str, list[Any]] = {
        "path": paths_in(table),
        "kind": table.texts("kind", _kind),
        "starts_at": table.instants("starts_at"),
        "ends_at": table.instants("ends_at"),
        "available_mw": table.numbers("available_mw", parse_whole),
        "reason": table.texts("reason", str),
    }
    return _rows(table, Restriction, columns)


def read_shared_limits(name: str, data: bytes) -> list[SharedLimit]:
    table = _table(name, data, SHARED_LIMITS)
    columns: dict[str, list[Any]] = {
        "name": table.texts("name", str),
        "weights": table.texts("weights", read_weights),
        "limit_mw": table.numbers("limit_mw", parse_whole),
        **{each: table.optional_dates(each) for each in ("start_date", "end_date")},
    }
    return _rows(table, SharedLimit, columns, unique="name")


def read_weights(formula: str) -> dict[str, str]:
    """From "0.25 ON-MICH + 0.75 x ON-NY". A path with no number weighs 1."""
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


def _table(name: str, data: bytes, columns: Sequence[Column]) -> Table:
    table = read_table(data, name, columns)
    if not 0 < len(table.row_numbers) <= MAX_ROWS:
        raise unreadable(name, f"must have 1 to {MAX_ROWS:,} rows.")
    return table


def paths_in(table: Table) -> list[Path]:
    known = Path.objects.in_bulk(field_name="name")

    def find(text: str) -> Path:
        if (path := known.get(path_name(text))) is None:
            raise ValueError(f"{quoted(text)} is not a path.")
        return path

    return table.texts("path", find)


def _kind(text: str) -> str:
    if (kind := text.casefold().removeprefix("operational ")) not in Restriction.Kind.values:
        raise ValueError(f"{quoted(text)} is neither outage nor constraint.")
    return kind


def _rows(table: Table, model: type[Row], columns: Mapping[str, list[Any]], unique: str = "") -> list[Row]:
    rows = [model(**dict(zip(columns, values, strict=True))) for values in zip(*columns.values(), strict=True)]
    problems = []
    for index, row in enumerate(rows):
        try:
            row.full_clean(validate_unique=False)
        except ValidationError as error:
            found = as_refusal(error).problems
            problems += [table.problem(index, str(each.attr).removesuffix("_cents"), each.detail) for each in found]
        if unique and columns[unique].index(columns[unique][index]) != index:
            problems.append(table.problem(index, unique, f"{quoted(columns[unique][index])} is in the table twice."))
    table.refuse_if_any(problems)
    return rows
