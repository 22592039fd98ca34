"""What a bank statement says, whatever its format."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date

MAX_TEXT_LENGTH = 2000
_NO_REFERENCE = re.compile(r"(?i)0*|NONREF|NOTPROVIDED|N/?A|-")


@dataclass(frozen=True, slots=True)
class StatedEntry:
    """One entry of a statement. A debit is negative."""

    date: date
    cents: int
    text: str
    bank_reference: str = ""  # The bank's own, never the payer's.
    is_reversal: bool = False


@dataclass(frozen=True, slots=True)
class Stated:
    """One account's statement, as it was read. Whatever the file does not say is None."""

    account: str | None
    currency: str | None
    entries: Sequence[StatedEntry]  # Those that are booked.
    opening_cents: int | None = None
    closing_cents: int | None = None
    end_date: date | None = None  # The last day that it covers.
    pending: Sequence[StatedEntry] = ()


@dataclass(frozen=True, slots=True)
class StatementFile:
    """The statements in one file, with what its reader has to be told."""

    format: str
    statements: Sequence[Stated]
    warnings: Sequence[str] = field(default_factory=list)


def tidy_text(pieces: Iterable[str]) -> str:
    """Join the distinct pieces of an entry's text into one printable line, of bounded length."""
    text = " ".join(dict.fromkeys(filter(None, (" ".join(piece.split()) for piece in pieces))))[:MAX_TEXT_LENGTH]
    return text if text.isprintable() else "".join(filter(str.isprintable, text))


def tidy_reference(reference: str) -> str:
    """Give a bank's reference for an entry, or nothing if it is only a filler such as NONREF."""
    text = tidy_text([reference])[:100]
    return "" if _NO_REFERENCE.fullmatch(text) else text
