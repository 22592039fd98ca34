"""The desk's form: a lamination editor for each path. It keeps what was typed, and leaves all judging to the action."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from hashlib import sha256
from itertools import zip_longest

from django.http import QueryDict

from auctions.models import BidRevision, Offer
from auctions.models.bids import Draft
from auctions.queries.bids import version_of
from auctions.rules.bids import MAX_LAMINATIONS, BidEntry, LaminationEntry, exposure_cents, read_bid, read_price
from reports.queries.history import PastAuction
from tra_portal.rules.money import BadNumber, decimal_string
from tra_portal.rules.refusals import Problem
from tra_portal.tables.numbers import typed_number

SPARE_ROWS = 2
MAX_KEPT_ROWS = 2 * MAX_LAMINATIONS


@dataclass
class Row:
    price: str = ""
    quantity: str = ""
    errors: dict[str, list[str]] = field(default_factory=dict)  # By "price" or "quantity".

    @property
    def entry(self) -> LaminationEntry:
        return LaminationEntry(
            typed_number(self.price), self.quantity if "$" in self.quantity else typed_number(self.quantity)
        )

    @property
    def price_cents(self) -> int | None:
        try:
            return read_price(self.entry.price)
        except BadNumber:
            return None

    @property
    def exposure_cents(self) -> int | None:
        if not (self.price and self.quantity):
            return None
        return exposure_cents(read_bid([self.entry], offered_mw=None).laminations) or None


@dataclass
class Editor:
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
    is_open: bool = False
    spare_rows: int = SPARE_ROWS

    def __post_init__(self) -> None:
        self.rows = _rows_of(self.standing)
        self.shown, self.version = _as_text(self.rows), version_of(self.standing)
        self.seen_draft = self.draft_text

    def load_draft(self) -> None:
        if self.draft:
            self.rows, self.is_open = _rows_of(self.draft), True

    @property
    def draft_text(self) -> str:
        return _as_text(_rows_of(self.draft))

    @property
    def name(self) -> str:
        return self.offer.path.name

    @property
    def is_changed(self) -> bool:
        return _as_text(self.rows) != self.shown

    @property
    def is_new_draft(self) -> bool:
        return self.draft is None or _as_text(self.rows) != self.seen_draft

    @property
    def padded_rows(self) -> list[Row]:
        return self.rows + [Row() for _ in range(min(self.spare_rows, MAX_LAMINATIONS - len(self.rows)))]

    def take(self, sent: QueryDict) -> None:
        """Take the rows that were typed for this path, if they differ from what the page showed."""
        pairs = zip_longest(sent.getlist(f"price-{self.name}"), sent.getlist(f"quantity-{self.name}"), fillvalue="")
        rows = [Row(price.strip(), quantity.strip()) for price, quantity in pairs if price.strip() or quantity.strip()]
        shown = str(sent.get(f"shown-{self.name}", ""))
        if _as_text(rows) != shown:
            self.rows, self.shown, self.is_open = rows[:MAX_KEPT_ROWS], shown, True
            self.version = str(sent.get(f"version-{self.name}", self.version))
            self.seen_draft = str(sent.get(f"draft-{self.name}", ""))
        if sent.get("more") == self.name:
            self.spare_rows, self.is_open = MAX_LAMINATIONS, True

    def accept_conflict(self) -> None:
        """The user has now been shown the bid that stands, so sending again replaces it on purpose."""
        self.shown, self.version, self.is_open = _as_text(_rows_of(self.standing)), version_of(self.standing), True

    def entry(self) -> BidEntry:
        return BidEntry(self.name, [row.entry for row in self.rows])


@dataclass(frozen=True, slots=True)
class SummaryLine:
    text: str
    anchor: str = ""


def place_problems(problems: Iterable[Problem], submitted: Sequence[Editor]) -> list[SummaryLine]:
    """Put each reason beside the input at fault, and give the summary that links to them."""
    summary = []
    for problem in problems:
        match (problem.attr or "").split("."):
            case ["bids", index, "laminations", row, name]:
                editor, number = submitted[int(index)], int(row) + 1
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


def _rows_of(bid: BidRevision | Draft | None) -> list[Row]:
    return [Row(decimal_string(cents), str(mw)) for cents, mw in (bid.laminations if bid else ())]


def warnings_token(warnings: Iterable[Problem]) -> str:
    """A confirmation holds only for the warnings that were shown, so a second slip is asked about too."""
    return sha256("".join(each.detail for each in warnings).encode()).hexdigest()[:16]


def _as_text(rows: Iterable[Row]) -> str:
    return ";".join(f"{row.price}|{row.quantity}" for row in rows)
