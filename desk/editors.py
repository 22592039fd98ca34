"""The desk's form: a lamination editor for each path. It keeps what was typed, and leaves all judging to the action."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from hashlib import sha256
from itertools import zip_longest

from django.http import QueryDict

from auctions.models import BidRevision, Offer
from auctions.models.bids import Draft
from auctions.queries.bids import version_of
from auctions.rules.bids import MAX_LAMINATIONS, BidEntry, LaminationEntry, PerMwh, exposure_cents, read_bid, read_price
from desk.facts import PathFacts
from reports.queries.history import PastAuction
from reports.queries.replay import Replay
from tra_portal.rules.money import Ambiguous, BadNumber, decimal_string, per_hour_cents
from tra_portal.rules.refusals import Problem
from tra_portal.tables.numbers import typed_number

SPARE_ROWS = 1
MAX_KEPT_ROWS = 2 * MAX_LAMINATIONS
MAX_PASTED_CHARACTERS = 200_000


@dataclass
class Row:
    """One lamination as it was typed, with the errors to show beside it."""

    price: str = ""
    quantity: str = ""
    errors: dict[str, list[str]] = field(default_factory=dict)  # By "price" or "quantity".
    hourly: str = ""  # A price per MWh that could not be turned into one for the term.
    hours: int = 0  # Of the rights' term. Only prices per MWh need them.

    def __post_init__(self) -> None:
        if self.hourly and (cents := self.price_cents):
            self.price = decimal_string(cents)
            self.hourly = ""

    @property
    def entry(self) -> LaminationEntry:
        """Give the row as a lamination for the action to read. A quantity with a dollar sign is left as typed."""
        price = typed_number(self.price)
        if self.hourly:
            hourly = typed_number(self.hourly)
            # A price per MWh may well have three decimals, so there a point is always the decimal mark.
            price = PerMwh(hourly.smaller if isinstance(hourly, Ambiguous) else hourly, price or None)
        quantity = self.quantity if "$" in self.quantity else typed_number(self.quantity)
        return LaminationEntry(price, quantity)

    @property
    def price_cents(self) -> int | None:
        """Give the typed price in cents for the term, or None if it cannot be read."""
        try:
            return read_price(self.entry.price, self.hours)
        except BadNumber:
            return None

    @property
    def hourly_hint(self) -> str:
        """Give the price per MWh, to the cent, that the price for the term comes to."""
        cents = self.price_cents
        return decimal_string(per_hour_cents(cents, self.hours)) if cents and self.hours else ""

    @property
    def exposure_cents(self) -> int | None:
        """Give the most that this row alone could cost, or None if it is incomplete or cannot be read."""
        if not (self.price and self.quantity):
            return None
        return exposure_cents(read_bid([self.entry], offered_mw=None, hours=self.hours).laminations) or None


@dataclass
class Editor:
    """One path's part of the desk's form: its offer, standing bid, draft and figures, and the rows to edit."""

    offer: Offer
    standing: BidRevision | None
    draft: Draft | None
    past: Sequence[PastAuction]  # Latest first.
    rows: list[Row] = field(init=False)
    # What the page first showed. Only a path whose rows differ from it is sent, so a page left open cannot undo
    # what a colleague or a program has since done on other paths.
    shown: str = field(init=False)
    version: str = field(init=False)  # Of the bid that the page first showed.
    seen_draft: str = field(init=False)  # Likewise, so that saving one draft cannot undo a newer one elsewhere.
    errors: list[str] = field(default_factory=list)
    is_open: bool = False  # Whether the path's history is unfolded.
    spare_rows: int = SPARE_ROWS
    facts: PathFacts | None = None  # Optional, and after the rest, so that the released constructor still fits.
    replay: Replay | None = None

    def __post_init__(self) -> None:
        self.rows = self._rows_of(self.standing)
        self.shown = _as_text(self.rows)
        self.version = version_of(self.standing)
        self.seen_draft = self.draft_text

    def load_draft(self) -> None:
        """Put the draft's rows, if there is a draft, in place of the standing bid's."""
        if self.draft:
            self.rows = self._rows_of(self.draft)

    @property
    def draft_text(self) -> str:
        """Give the saved draft's rows as one string, which the page sends back to say which draft it saw."""
        return _as_text(self._rows_of(self.draft))

    @property
    def prices_text(self) -> str:
        """Give the prices for the term that the page shows, which it sends back to tell them from typed ones."""
        return ";".join(row.price for row in self.rows if not row.hourly)

    @property
    def name(self) -> str:
        """Give the path's name."""
        return self.offer.path.name

    @property
    def hours(self) -> int:
        return self.offer.round.auction.hours

    @property
    def exposure_cents(self) -> int:
        """Give the path's exposure once what is typed has been submitted."""
        if self.is_changed:
            return max((row.exposure_cents or 0 for row in self.rows), default=0)
        return self.standing.exposure_cents if self.standing else 0

    @property
    def is_changed(self) -> bool:
        """Say whether the rows differ from the bid that the page first showed."""
        return _as_text(self.rows) != self.shown

    @property
    def is_new_draft(self) -> bool:
        """Say whether the rows are worth saving: there is no draft, or they differ from the one that the page saw."""
        return self.draft is None or _as_text(self.rows) != self.seen_draft

    @property
    def padded_rows(self) -> list[Row]:
        """Give the rows and then some empty ones to type in, within the most laminations that a bid may have."""
        empty_count = min(self.spare_rows, MAX_LAMINATIONS - len(self.rows))
        return self.rows + [Row(hours=self.hours) for _ in range(empty_count)]

    def take(self, sent: QueryDict) -> None:
        """Take the rows that were typed for this path, if they differ from what the page showed."""
        shown_text = str(sent.get(f"shown-{self.name}", ""))
        shown_prices = str(sent.get(f"prices-{self.name}", "")).split(";")
        columns = [map(str.strip, sent.getlist(f"{name}-{self.name}")) for name in ("price", "quantity", "hourly")]
        rows = [
            # Without JavaScript, the old price for the term is still there beside a new one per MWh.
            Row("" if hourly and price in shown_prices else price, quantity, hourly=hourly, hours=self.hours)
            for price, quantity, hourly in zip_longest(*columns, fillvalue="")
            if price or quantity or hourly
        ]
        if _as_text(rows) != shown_text:
            self.rows = rows[:MAX_KEPT_ROWS]
            self.shown = shown_text
            self.version = str(sent.get(f"version-{self.name}", self.version))
            self.seen_draft = str(sent.get(f"draft-{self.name}", ""))
        if sent.get("more") == self.name:
            self.spare_rows = MAX_LAMINATIONS

    def fill(self, entry: BidEntry) -> None:
        """Put a bid that was read from a table in place of the rows."""
        self.rows = [
            Row(quantity=_plain(quantity), hourly=str(price.price), hours=self.hours)
            if isinstance(price, PerMwh)
            else Row(_plain(price, decimals=2), _plain(quantity), hours=self.hours)
            for price, quantity in entry.laminations[:MAX_KEPT_ROWS]
        ]

    def accept_conflict(self) -> None:
        """Treat the bid that now stands as the one that the page showed.

        The user is about to be shown it, so sending again replaces it on purpose.
        """
        self.shown = _as_text(self._rows_of(self.standing))
        self.version = version_of(self.standing)

    def entry(self) -> BidEntry:
        """Give the rows as a bid for the action to read."""
        return BidEntry(self.name, [row.entry for row in self.rows])

    def _rows_of(self, bid: BidRevision | Draft | None) -> list[Row]:
        """Give a bid's or a draft's laminations as rows to edit."""
        laminations = bid.laminations if bid else ()
        return [Row(decimal_string(cents), str(mw), hours=self.hours) for cents, mw in laminations]


@dataclass(frozen=True, slots=True)
class SummaryLine:
    """One line of the summary of problems, and the id of the element that it links to, if any."""

    text: str
    anchor: str = ""


def place_problems(problems: Iterable[Problem], submitted: Sequence[Editor]) -> list[SummaryLine]:
    """Put each reason beside the input at fault, and give the summary that links to them."""
    summary = []
    for problem in problems:
        match (problem.attr or "").split("."):
            case ["bids", index, "laminations", row, name]:
                editor = submitted[int(index)]
                number = int(row) + 1
                editor.rows[int(row)].errors.setdefault(name, []).append(problem.detail)
                summary.append(
                    SummaryLine(f"{editor.name}, row {number}: {problem.detail}", f"{name}-{editor.name}-{number}")
                )
            case ["bids", index, _]:
                editor = submitted[int(index)]
                detail = problem.detail if editor.rows else "Every row is empty. To take the bid back, use Withdraw."
                editor.errors.append(detail)
                summary.append(SummaryLine(f"{editor.name}: {detail}", f"price-{editor.name}-1"))
            case _:
                summary.append(SummaryLine(problem.detail))
    return summary


def warnings_token(warnings: Iterable[Problem]) -> str:
    """Give a short hash of some warnings, which the page sends back to confirm them.

    A confirmation holds only for the warnings that were shown, so a second slip is asked about too.
    """
    return sha256("".join(warning.detail for warning in warnings).encode()).hexdigest()[:16]


def _as_text(rows: Iterable[Row]) -> str:
    """Give rows as one string, so that they can be compared and kept in a hidden field."""
    return ";".join(f"{row.price or row.hourly}|{row.quantity}{'|' if row.hourly else ''}" for row in rows)


def _plain(number: object, decimals: int = 0) -> str:
    """Write a table's number as the desk does, with these decimals. One that has more keeps them all."""
    assert isinstance(number, Decimal)
    text = f"{number:.{decimals}f}"
    return text if Decimal(text) == number else f"{number:f}"
