"""The desk's form: a lamination editor for each path. It keeps what was typed, and leaves all judging to the action."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest

from django.http import QueryDict

from auctions.models import BidRevision, Offer
from auctions.rules.bids import MAX_LAMINATIONS, BidEntry, LaminationEntry, exposure_cents, read_bid
from tra_portal.rules.money import decimal_string
from tra_portal.rules.refusals import Problem

SPARE_ROWS = 2
MAX_KEPT_ROWS = 2 * MAX_LAMINATIONS


@dataclass
class Row:
    price: str = ""
    quantity: str = ""
    errors: dict[str, list[str]] = field(default_factory=dict)  # By "price" or "quantity".

    @property
    def exposure_cents(self) -> int | None:
        if not (self.price and self.quantity):
            return None
        return (
            exposure_cents(read_bid([LaminationEntry(self.price, self.quantity)], offered_mw=None).laminations) or None
        )


@dataclass
class Editor:
    offer: Offer
    standing: BidRevision | None
    last_price_cents: int | None
    rows: list[Row] = field(init=False)
    # What the page first showed. Only a path whose rows differ from it is sent, so a page left open cannot undo
    # what a colleague or a program has since done on other paths.
    shown: str = field(init=False)
    errors: list[str] = field(default_factory=list)
    is_open: bool = False
    spare_rows: int = SPARE_ROWS

    def __post_init__(self) -> None:
        laminations = self.standing.laminations if self.standing else ()
        self.rows = [Row(decimal_string(price_cents), str(quantity_mw)) for price_cents, quantity_mw in laminations]
        self.shown = _as_text(self.rows)

    @property
    def name(self) -> str:
        return self.offer.path.name

    @property
    def is_changed(self) -> bool:
        return _as_text(self.rows) != self.shown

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
        if sent.get("more") == self.name:
            self.spare_rows, self.is_open = MAX_LAMINATIONS, True

    def entry(self) -> BidEntry:
        return BidEntry(self.name, [LaminationEntry(row.price, row.quantity) for row in self.rows])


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


def _as_text(rows: Iterable[Row]) -> str:
    return ";".join(f"{row.price}|{row.quantity}" for row in rows)
