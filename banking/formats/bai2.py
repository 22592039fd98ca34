"""Reads BAI2, the cash management format of North American banks, and checks its control totals."""

import re
from collections import deque
from dataclasses import dataclass, field
from datetime import date

from banking.rules.statements import Stated, StatedEntry, StatementFile, tidy_reference, tidy_text
from tra_portal.rules.money import MAX_DIGITS
from tra_portal.rules.refusals import Problem, Refusal, quoted
from tra_portal.tables.files import detect_encoding
from tra_portal.tables.grid import unreadable

MAX_LINES = 200_000
_OPENING, _CLOSING, _NO_MONEY = "010", "015", 890
_REVERSALS = {252, 255, 256, 257, 266, 268, 496, 552, 554, 555, 557, 568}  # Returned items among them.
_WITHOUT_CENTS = {"CLP", "ISK", "JPY", "KRW", "VND"}
_WITH_THOUSANDTHS = {"BHD", "IQD", "JOD", "KWD", "LYD", "OMR", "TND"}
_NUMBER = re.compile(r"[-+]?[0-9]{1,30}")


class _Damaged(ValueError):
    """A record that cannot be read. The message says why."""


class _WrongTotal(_Damaged):
    """A trailer that does not fit the records before it."""


@dataclass
class _Record:
    """A record with its continuations, whose fields are taken one at a time."""

    code: str
    line_number: int
    pieces: list[str]
    fields: deque[str] = field(default_factory=deque)
    taken_pieces: int = 0

    def has_more(self) -> bool:
        return bool(self.fields) or self.taken_pieces < len(self.pieces)

    def take(self) -> str:
        """Give the next field, which is empty if the record has ended."""
        if not self.fields and self.has_more():
            self.fields.extend(self.pieces[self.taken_pieces].split(","))
            self.taken_pieces += 1
        return self.fields.popleft().strip() if self.fields else ""

    def take_number(self) -> int | None:
        text = self.take()
        if text and not (_NUMBER.fullmatch(text) and abs(int(text)) < 10 ** (MAX_DIGITS + 4)):
            raise _Damaged(f"{quoted(text)} is not a whole number of cents.")
        return int(text) if text else None

    def take_text(self) -> str:
        """Give all that is left, commas included."""
        return " ".join([",".join(self.fields), *self.pieces[self.taken_pieces :]])

    def skip_funds_type(self) -> None:
        """Pass over the fields that say when funds are available, of which there can be any number."""
        kind = self.take().upper()
        if kind not in ("", "Z", "0", "1", "2", "V", "S", "D"):
            raise _Damaged(f"{quoted(kind)} is not a funds type.")
        count = 2 * (self.take_number() or 0) if kind == "D" else {"V": 2, "S": 3}.get(kind, 0)
        while count > 0 and self.has_more():
            self.take()
            count -= 1


@dataclass
class _Tally:
    """What the records of an account, a group or the file come to, for its trailer to confirm."""

    total: int = 0
    parts: int = 0
    records: int = 0


def is_bai2(data: bytes) -> bool:
    """Say whether a file starts with BAI2's file header."""
    return bool(re.match(rb"[\xef\xbb\xbf\xff\xfe\s]{0,200}01,[^,\n]*,[^,\n]*,\d{6},", data[:800].replace(b"\0", b"")))


def read(name: str, data: bytes) -> StatementFile:
    """Read every account of every group in a BAI2 file."""
    encoding, warning = detect_encoding(data, name)
    reader = _Reader(_records(name, data.decode(encoding)))
    try:
        statements = reader.read_file()
    except _WrongTotal as fault:
        detail = f"{name} does not add up. On line {reader.line_number}, {fault} Download it again."
        raise Refusal(Problem("does_not_add_up", detail, "file")) from fault
    except _Damaged as fault:
        raise unreadable(name, f"line {reader.line_number}: {fault}") from fault
    corrections = [f"{name} corrects {day}. Withdraw the statement that it replaces." for day in reader.corrected_dates]
    return StatementFile("BAI2", statements, [warning, *corrections] if warning else corrections)


def _records(name: str, text: str) -> deque[_Record]:
    """Split a file into records, joining each continuation (88) to the record before it."""
    text = text.rstrip("\x1a")
    has_lines = bool(re.search(r"[\r\n]", text.strip()))
    lines = re.split(r"\r\n?|\n" if has_lines else r"(?<=/)\s*(?=(?:0[23]|16|49|88|9[89]),)", text, maxsplit=MAX_LINES)
    if len(lines) > MAX_LINES:
        raise unreadable(name, f"has more than {MAX_LINES:,} lines. Download a shorter period.")
    records: deque[_Record] = deque()
    for number, line in enumerate(lines, start=1):
        code, _, rest = line.strip().removesuffix("/").partition(",")
        if code == "88" and records:
            records[-1].pieces.append(rest)
        elif line.strip():
            records.append(_Record(code, number, [rest]))
    return records


class _Reader:
    """Reads records in the order that the format demands: the file, its groups, their accounts and their entries."""

    def __init__(self, records: deque[_Record]) -> None:
        self.records = records
        self.line_number = 1
        self.corrected_dates: list[date] = []

    def read_file(self) -> list[Stated]:
        tally = _Tally()
        statements = []
        self._next("01", tally)
        while self._is_next("02"):
            statements += self._read_group(tally)
        self._check_trailer("99", tally, None)
        if self.records:
            self.line_number = self.records[0].line_number
            raise _Damaged("there is more after the file's trailer. Give each file on its own.")
        if not statements:
            raise _Damaged("the file has no account.")
        return statements

    def _read_group(self, file_tally: _Tally) -> list[Stated]:
        tally = _Tally()
        header = self._next("02", tally)
        _receiver, _sender, status, as_of, _time, currency = (header.take() for _ in range(6))
        if status in ("2", "4"):
            raise _Damaged(f"the group is marked as {'a deletion' if status == '2' else 'a test'}.")
        day = _date(as_of)
        statements = []
        while self._is_next("03"):
            statements.append(self._read_account(tally, day, currency))
        self._check_trailer("98", tally, file_tally)
        if status == "3" and any(statement.entries for statement in statements):
            self.corrected_dates.append(day)
        return statements

    def _read_account(self, group_tally: _Tally, day: date, group_currency: str) -> Stated:
        tally = _Tally()
        header = self._next("03", tally)
        account = tidy_text([header.take()])
        currency = tidy_text([header.take() or group_currency]).upper()
        if not account or currency in _WITH_THOUSANDTHS:
            raise _Damaged("the account has no number." if not account else f"amounts in {currency} are not in cents.")
        scale = 100 if currency in _WITHOUT_CENTS else 1
        balances = {}
        while header.has_more():
            code = header.take()
            amount = header.take_number()
            header.take()  # The count of items.
            header.skip_funds_type()
            if amount is not None:
                tally.total += amount
                balances[code] = scale * amount
            if not any(header.fields):
                header.fields.clear()  # Some banks end a line with a spare comma.
        entries = []
        while self._is_next("16"):
            entries += self._read_entry(tally, day, scale)
        self._check_trailer("49", tally, group_tally)
        return Stated(account, currency or None, entries, balances.get(_OPENING), balances.get(_CLOSING), day)

    def _read_entry(self, tally: _Tally, day: date, scale: int) -> list[StatedEntry]:
        """Read a transaction, in a list that is empty if it moves no money."""
        record = self._next("16", tally)
        code = record.take_number()
        amount = record.take_number()
        tally.total += amount or 0
        if code == _NO_MONEY:
            return []
        if amount is None or amount < 0:
            raise _Damaged("a transaction's amount is missing or negative.")
        record.skip_funds_type()
        bank_reference = record.take()
        customer_reference = tidy_reference(record.take())
        text = tidy_text([record.take_text(), customer_reference])
        cents = _sign(code) * scale * amount
        return [StatedEntry(day, cents, text, tidy_reference(bank_reference), code in _REVERSALS)]

    def _check_trailer(self, code: str, tally: _Tally, outer: _Tally | None) -> None:
        """Check a trailer's control total and counts, and add them to those of what encloses it."""
        trailer = self._next(code, tally)
        figures = {"control total": tally.total, "count of parts": tally.parts, "count of records": tally.records}
        if code == "49":
            del figures["count of parts"]
        for what, actual in figures.items():
            if (stated := trailer.take_number()) != actual:
                raise _WrongTotal(
                    f"the {what} is {'missing' if stated is None else stated}, but the records give {actual}."
                )
        if outer:
            outer.total += tally.total
            outer.parts += 1
            outer.records += tally.records

    def _is_next(self, code: str) -> bool:
        return bool(self.records) and self.records[0].code == code

    def _next(self, code: str, tally: _Tally) -> _Record:
        """Take the next record, which must be of this kind, and count its lines."""
        if not self.records:
            raise _Damaged(f"the file ends before its record {code}, so it is cut short. Download it again.")
        record = self.records.popleft()
        self.line_number = record.line_number
        if record.code != code:
            raise _Damaged(f"it starts with {quoted(record.code)}, where a record {code} belongs.")
        tally.records += len(record.pieces)
        return record


def _sign(code: int | None) -> int:
    """Give 1 for the type code of a credit, and -1 for a debit's."""
    if code and (100 <= code <= 399 or 920 <= code <= 959):
        return 1
    if code and (400 <= code <= 699 or 960 <= code <= 999):
        return -1
    raise _Damaged(f"the type code {quoted(code or '')} is neither a credit's nor a debit's.")


def _date(text: str) -> date:
    try:
        return date.fromisoformat(f"20{text}" if re.fullmatch("[0-9]{6}", text) else "")
    except ValueError as fault:
        raise _Damaged(f"{quoted(text)} is not a date written YYMMDD.") from fault
