"""The sample market's companies, quantities and calendar. All of it is made up."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from auctions.rules.timeline import LONG_TERM, SHORT_TERM
from tra_portal.rules.market_time import BusinessCalendar, add_months


@dataclass(frozen=True, slots=True)
class Company:
    code: str
    trade: str
    cash_dollars: int = 0
    credit_dollars: int = 0

    @property
    def name(self) -> str:
        return f"{self.code.title()} {self.trade} (simulated)"


@dataclass(frozen=True, slots=True)
class SamplePath:
    short_term_mw: int
    long_term_mw: int
    worth_cents_an_hour: int  # Roughly what 1 MW earns.


NEWCOMERS = (
    Company("ALDER", "Power Trading", cash_dollars=400_000),
    Company("BIRCH", "Energy Markets", credit_dollars=500_000),
    Company("CEDAR", "Commodities", cash_dollars=200_000, credit_dollars=200_000),
    Company("ELM", "Hydro Marketing", cash_dollars=600_000),
    Company("LARCH", "Capital", credit_dollars=150_000),
    Company("MAPLE", "Generation", cash_dollars=350_000),
)
RIVALS = (
    Company("GRANITE", "Trading", credit_dollars=30_000_000),
    Company("BASALT", "Energy", credit_dollars=30_000_000),
    Company("QUARTZ", "Power", credit_dollars=30_000_000),
    Company("FLINT", "Capital", credit_dollars=30_000_000),
)
DEFAULTER = "FLINT"
# The newcomers that have bid before, and where.
PAST_BIDDERS = ("ALDER", "BIRCH")
PAST_PATHS = ("ON-MAN", "ON-MIN", "ON-PQAT")
PATHS = {
    "MAN-ON": SamplePath(24, 12, 35),
    "ON-MAN": SamplePath(40, 16, 140),
    "MICH-ON": SamplePath(320, 84, 22),
    "ON-MICH": SamplePath(280, 92, 610),
    "MIN-ON": SamplePath(20, 8, 48),
    "ON-MIN": SamplePath(32, 12, 520),
    "NY-ON": SamplePath(260, 72, 30),
    "ON-NY": SamplePath(300, 88, 390),
    "PQAT-ON": SamplePath(240, 76, 85),
    "ON-PQAT": SamplePath(220, 64, 160),
    "PQBE-ON": SamplePath(80, 24, 12),
    "ON-PQBE": SamplePath(0, 0, 0),
}


@dataclass(frozen=True, slots=True)
class Sitting:
    kind: str
    start_date: date
    opens_date: date

    @property
    def offers(self) -> dict[str, int]:
        return {
            name: path.short_term_mw if self.kind == SHORT_TERM else path.long_term_mw for name, path in PATHS.items()
        }


def sittings_in(month: date, calendar: BusinessCalendar) -> Iterator[Sitting]:
    """A short-term auction early in every month, and a long-term one late in each quarter's middle month."""
    yield Sitting(SHORT_TERM, add_months(month, 1), calendar.on_or_after(month.replace(day=7)))
    if month.month % 3 == 2:
        yield Sitting(LONG_TERM, add_months(month, 2), calendar.on_or_after(month.replace(day=16)))
