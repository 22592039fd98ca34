"""Reads from a sheet's XML what calamine leaves out: errors, formulas, number formats, and what is hidden."""

import html
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import compress, islice
from typing import NamedTuple

from tra_portal.tables import units

MAX_COLUMNS = 16_384  # Excel's own.
UNCALCULATED = "a formula that was never calculated"

_REFERENCE = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]{0,20})(\d{1,100})["']""")
_ROW_OR_CELL = re.compile(
    rb"<(?:\w+:)?(?:(row)|c)(?=[\s/>])([^<>]*)>\s*"
    rb"(<(?:\w+:)?f\b[^<>]*>(?:[^<]*</(?:\w+:)?f>)?)?\s*"
    rb"(?:<(?:\w+:)?v(?:\s[^<>]*)?>([^<]*)(</v></c>)?)?"
)
_MAY_HAVE_FAULTS = re.compile(rb"""[<:]f[ >/]|\bt=["']e["']""")
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row (?=[^<>]*\bhidden="(?:1|true)")[^<>]*?\br="(\d{1,10})"')
_ATTRIBUTE = re.compile(rb"""\s(\w+)\s*=\s*(?:"([^"]*)"|'([^']*)')""")
_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}
_MAX_FORMAT_LENGTH = 255  # Excel's own.
# In a number format: quoted text, an escaped character, a currency, then what shows nothing, then a bare sign.
_FORMAT_PART = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|General|([^\d#?.,;@()+-])')
_OTHER_UNITS = (units.PERCENTAGE, units.FOREIGN_CURRENCY, units.PER_HOUR, re.compile("¢"))


class XmlCell(NamedTuple):
    """A cell as a sheet's XML has it."""

    row: int  # Counted from 1.
    column: int  # Likewise.
    attributes: bytes
    has_formula: bool
    value: bytes
    is_plain: bool  # Nothing follows the value.


def filled_cells(xml: bytes) -> Iterator[XmlCell]:
    """Yield each cell that holds more than a style. A row or cell with no reference follows the last."""
    row = column = 0
    for tag in _ROW_OR_CELL.finditer(xml):
        is_row, attributes, formula, value, end = tag.groups(b"")
        reference = _REFERENCE.search(attributes)
        if is_row:
            row = int(reference[2]) if reference else row + 1
            column = 0
            continue
        column = _column_number(reference[1]) if reference else column + 1
        if formula or value or not (attributes.endswith(b"/") or xml.startswith(b"</c>", tag.end())):
            yield XmlCell(int(reference[2]) if reference else row, column, attributes, bool(formula), value, bool(end))


def misleading_cells(
    xml: bytes, units_by_style: Mapping[str, str], *, awaits_calculation: bool
) -> Mapping[int, Mapping[int, str]]:
    """Give, by row and column, the text to read in place of a value that calamine would give wrongly or bare."""
    texts: defaultdict[int, dict[int, str]] = defaultdict(dict)
    if not units_by_style and not _MAY_HAVE_FAULTS.search(xml):
        return texts
    for cell in filled_cells(xml):
        attributes = attributes_in(cell.attributes)
        kind = attributes.get("t", "n")
        unit = units_by_style.get(attributes.get("s", "0"))
        value = cell.value.decode().strip()
        # A program that cannot calculate stores nothing or 0, and asks the spreadsheet to calculate on opening.
        is_placeholder = (not value and kind != "str") or (awaits_calculation and value == "0" and kind == "n")
        if cell.has_formula and is_placeholder:
            texts[cell.row][cell.column] = UNCALCULATED
        elif kind == "e":
            texts[cell.row][cell.column] = value or "#ERROR"
        elif kind == "n" and value and unit:
            texts[cell.row][cell.column] = _with_unit(float(value), unit)
    return texts


def other_units(styles_xml: bytes) -> dict[str, str]:
    """Give, by style number, the unit of each format that shows a percentage, another currency or an hourly rate."""
    codes = dict(_BUILT_IN_FORMATS)
    for number_format in _elements(_section(styles_xml, b"numFmts"), b"numFmt"):
        codes[number_format.get("numFmtId", "")] = html.unescape(number_format.get("formatCode", ""))
    words_by_format = {key: _words_shown(code) for key, code in codes.items()}
    units_by_format = {
        key: words for key, words in words_by_format.items() if any(sign.search(words) for sign in _OTHER_UNITS)
    }
    styles = enumerate(_elements(_section(styles_xml, b"cellXfs"), b"xf"))
    return {
        str(number): units_by_format[style["numFmtId"]]
        for number, style in styles
        if style.get("numFmtId") in units_by_format
    }


def hidden_rows(xml: bytes) -> set[int]:
    """Give the rows, counted from 1, that are hidden."""
    return {int(number) for number in _HIDDEN_ROW.findall(xml)}


def hidden_columns(xml: bytes) -> set[int]:
    """Give the columns, counted from 0, that are hidden or have no width."""
    is_hidden = bytearray(MAX_COLUMNS)
    for columns in islice(_elements(_section(xml, b"cols"), b"col"), MAX_COLUMNS):
        if columns.get("hidden") in ("1", "true") or float(columns.get("width", 1)) == 0:
            span = slice(int(columns["min"]) - 1, int(columns["max"]))
            is_hidden[span] = b"\x01" * len(is_hidden[span])
    return set(compress(range(MAX_COLUMNS), is_hidden))


def attributes_in(tag: bytes) -> dict[str, str]:
    """Give an XML tag's attributes, by name."""
    return {name.decode(): (double or single).decode() for name, double, single in _ATTRIBUTE.findall(tag)}


def _section(xml: bytes, name: bytes) -> bytes:
    """Give what lies within the first element of this name."""
    tags = [tag.start() for tag in islice(re.finditer(rb"%b(?<=[</:]%b)[\s>]" % (name, name), xml), 2)]
    return xml[tags[0] : tags[1]] if len(tags) == 2 else b""


def _elements(xml: bytes, name: bytes) -> Iterator[dict[str, str]]:
    """Yield the attributes of each element of this name."""
    return (attributes_in(tag[1]) for tag in re.finditer(rb"<(?:\w+:)?%b(?=[\s/>])([^<]*)" % name, xml))


def _words_shown(format_code: str) -> str:
    """Give what a number format shows beside the digits: `#,##0.00 [$€-407]` gives `€`."""
    sections = (
        "".join(map("".join, _FORMAT_PART.findall(part))) for part in format_code[:_MAX_FORMAT_LENGTH].split(";")
    )
    return " ".join(dict.fromkeys(section.strip(" -()") for section in sections)).strip()


def _with_unit(number: float, unit: str) -> str:
    """Write a number as text with the unit that its format shows. A percentage is multiplied by 100."""
    if "%" in unit:
        return f"{number * 100:.15g}%"
    digits = f"{number:.15g}"
    padding = "0" if re.search(r"\.\d{3}$", digits) else ""  # As text, three decimals could be thousands.
    return f"{digits}{padding} {unit}"


def _column_number(letters: bytes) -> int:
    """Turn a column's letters into its number: A is 1, and AA is 27."""
    number = 0
    for letter in letters.upper():
        number = number * 26 + letter - ord("A") + 1
    return number
