"""What any market data file comes down to."""

from dataclasses import dataclass, field
from datetime import date, datetime
from enum import StrEnum
from hashlib import sha256
from math import inf

from auctions.rules.zones import ZoneNames
from settlement.rules.payouts import HOURS, NO_DATA
from tra_portal.rules.money import BadNumber, decimal_string, parse_cents, parse_whole
from tra_portal.rules.refusals import quoted
from tra_portal.tables.grid import unreadable

MAX_HUNDREDTHS = 100_000_00  # $100,000/MWh, or 100,000 MW.


class Series(StrEnum):
    CONGESTION = "congestion_price"
    LMP = "lmp"
    IMPORT = "import_mw"
    EXPORT = "export_mw"
    FLOW = "flow_mw"
    IMPORT_LIMIT = "import_limit_mw"
    EXPORT_LIMIT = "export_limit_mw"


@dataclass(frozen=True, slots=True)
class Context:
    name: str
    zones: ZoneNames
    renewed_date: date
    delivery_date: date | None  # For a file that holds none.

    @property
    def needed(self) -> str:
        return (
            "Rights settle on the Day-Ahead Hourly Intertie LMP report (DAHourlyIntertieLMP), "
            f"or before {self.renewed_date} on the Realtime Market Price report."
        )

    def check_rule(self, day: date, *, is_renewed: bool) -> None:
        """For a report of prices, which belongs to the renewed market or to the one before it."""
        if (day >= self.renewed_date) != is_renewed:
            raise unreadable(self.name, f"is not the report that settles {day}. {self.needed}")


Rank = tuple[int, float]


def rank(is_pre_dispatch: bool, created_at: datetime | None) -> Rank:
    """Pre-dispatch prices give way to any others, and a report to its later versions. A table has no version."""
    return 0 if is_pre_dispatch else 1, created_at.timestamp() if created_at else inf


@dataclass
class MarketFile:
    name: str
    format: str
    created_at: datetime | None = None
    is_pre_dispatch: bool = False
    # By zone code, day and series: each hour's value in hundredths, of a dollar or of a MW.
    values: dict[tuple[str, date, Series], list[int | None]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    unknown_zones: set[str] = field(default_factory=set)
    digest: str = ""

    @property
    def rank(self) -> Rank:
        return rank(self.is_pre_dispatch, self.created_at)

    def put(self, zone: str, day: date, hour: int, series: Series, value: int) -> None:
        hours = self.values.get((zone, day, series)) or self.values.setdefault((zone, day, series), list(NO_DATA))
        if (earlier := hours[hour - 1]) is not None and earlier != value:
            both = f"{decimal_string(earlier)} and {decimal_string(value)}"
            raise unreadable(self.name, f"gives two values of {series} for {zone} in hour {hour} of {day}: {both}.")
        hours[hour - 1] = value

    def zone_code(self, name: str, zones: ZoneNames) -> str | None:
        """For IESO's reports, which also cover places where no rights are sold."""
        if (code := zones.code_of(name)) is None:
            self.unknown_zones.add(name)
        return code

    def finish(self, data: bytes) -> None:
        days = sorted({day for _, day, _ in self.values})
        self.digest = sha256(data + f"{days[0]}{sorted({zone for zone, _, _ in self.values})}".encode()).hexdigest()
        limits = (Series.IMPORT_LIMIT, Series.EXPORT_LIMIT)
        if any(0 in hours for (_, _, series), hours in self.values.items() if series in limits):
            self.warnings.append(
                f"{self.name} has hours with a limit of 0 MW. They pay as usual unless an outage is recorded for them."
            )

    @property
    def last_price_date(self) -> date | None:
        return max((day for _, day, series in self.values if series in (Series.CONGESTION, Series.LMP)), default=None)

    @property
    def passed_over(self) -> str:
        return ", ".join(quoted(name) for name in sorted(self.unknown_zones)[:10])


def hundredths(value: object) -> int:
    try:
        number = parse_cents(value)
    except BadNumber as fault:
        raise BadNumber(str(fault).replace("be in whole cents", "have two decimals at most")) from fault
    if abs(number) > MAX_HUNDREDTHS:
        raise BadNumber(f"must be within {MAX_HUNDREDTHS // 100:,} of zero, not {quoted(value)}.")
    return number


def megawatts(value: object) -> int:
    """A schedule or a limit, which has a column for each direction."""
    if (number := hundredths(value)) < 0:
        raise BadNumber(f"must not be negative, as {quoted(value)} is.")
    return number


def hour_ending(value: object) -> int:
    if (hour := parse_whole(value)) not in HOURS:
        raise BadNumber(f"must be an hour ending, from 1 to 24, not {quoted(value)}.")
    return hour
