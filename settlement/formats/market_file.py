"""The one form that every market data file is read into, and the parsers of its numbers."""

from dataclasses import dataclass, field
from datetime import date, datetime
from hashlib import sha256
from math import inf

from auctions.rules.zones import ZoneNames
from settlement.rules.payouts import HOURS, NO_DATA
from settlement.rules.series import Series
from tra_portal.rules.market_time import days_from
from tra_portal.rules.money import BadNumber, decimal_string, parse_cents, parse_whole
from tra_portal.rules.refusals import quoted
from tra_portal.tables.grid import unreadable

MAX_HUNDREDTHS = 100_000_00  # $100,000/MWh, or 100,000 MW.


@dataclass(frozen=True, slots=True)
class Context:
    """What a reader needs besides a file's bytes: its name, the known zones, and the dates that bear on it."""

    name: str
    zones: ZoneNames
    renewed_date: date
    delivery_date: date | None  # For a file that holds none.

    @property
    def needed(self) -> str:
        """Give the sentence that tells the sender of a wrong file which reports rights settle on."""
        return (
            "Rights settle on the Day-Ahead Hourly Intertie LMP report (DAHourlyIntertieLMP), "
            f"or before {self.renewed_date} on the Realtime Market Price report."
        )

    def check_rule(self, day: date, *, is_renewed: bool) -> None:
        """Refuse a report of prices for a day that its market does not settle.

        `is_renewed` says whether the report belongs to the renewed market or to the one before it.
        """
        if (day >= self.renewed_date) != is_renewed:
            raise unreadable(self.name, f"is not the report that settles {day}. {self.needed}")


def is_real_time_report(format_name: str) -> bool:
    """Say whether a format is one of IESO's reports of intertie schedules, which are the real-time market's."""
    return format_name.startswith("IntertieScheduleFlow")


Rank = tuple[int, float]


def rank(is_pre_dispatch: bool, created_at: datetime | None) -> Rank:
    """Give the key by which files revise one another, the higher over the lower.

    Pre-dispatch prices give way to any others, and a report to its later versions. A table has no version, so it
    outranks the reports that it is imported with.
    """
    return 0 if is_pre_dispatch else 1, created_at.timestamp() if created_at else inf


@dataclass
class MarketFile:
    """What was read from one file: its hourly values, where it ranks, and what to warn of."""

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
        """Set one hour's value. Refuse the file if it has already given a different one."""
        hours = self.values.get((zone, day, series)) or self.values.setdefault((zone, day, series), list(NO_DATA))
        if (earlier := hours[hour - 1]) is not None and earlier != value:
            both = f"{decimal_string(earlier)} and {decimal_string(value)}"
            raise unreadable(self.name, f"gives two values of {series} for {zone} in hour {hour} of {day}: {both}.")
        hours[hour - 1] = value

    def zone_code(self, name: str, zones: ZoneNames) -> str | None:
        """Give the code of the zone with this name, or note the name as unknown and give None.

        It is for IESO's reports, which also cover places where no rights are sold.
        """
        if (code := zones.code_of(name)) is None:
            self.unknown_zones.add(name)
        return code

    def finish(self, data: bytes) -> None:
        """Set the digest by which a repeated import is known, and warn of any limit of 0 MW."""
        days = sorted({day for _, day, _ in self.values})
        self.digest = sha256(data + f"{days[0]}{sorted({zone for zone, _, _ in self.values})}".encode()).hexdigest()
        limits = (Series.IMPORT_LIMIT, Series.EXPORT_LIMIT)
        if any(0 in hours for (_, _, series), hours in self.values.items() if series in limits):
            self.warnings.append(
                f"{self.name} has hours with a limit of 0 MW. In the renewed market, rights earn nothing in them."
            )

    @property
    def has_real_time_schedules(self) -> bool:
        return is_real_time_report(self.format)

    @property
    def days(self) -> list[date]:
        """Every day from its first to its last, whether or not it has a value for it."""
        dates = {day for _, day, _ in self.values}
        return days_from(min(dates), max(dates))

    @property
    def last_price_date(self) -> date | None:
        return max(
            (day for _, day, series in self.values if series in (Series.CONGESTION, Series.LMP, Series.ONTARIO)),
            default=None,
        )

    @property
    def passed_over(self) -> str:
        """List the first ten names of places that are no known zone, for a message."""
        return ", ".join(quoted(name) for name in sorted(self.unknown_zones)[:10])


def hundredths(value: object) -> int:
    """Parse a price or a flow into hundredths of a dollar or of a MW. Refuse one that is too fine or too large."""
    try:
        number = parse_cents(value)
    except BadNumber as fault:
        raise BadNumber(str(fault).replace("be in whole cents", "have two decimals at most")) from fault
    if abs(number) > MAX_HUNDREDTHS:
        raise BadNumber(f"must be within {MAX_HUNDREDTHS // 100:,} of zero, not {quoted(value)}.")
    return number


def megawatts(value: object) -> int:
    """Parse a schedule or a limit into hundredths of a MW. It has a column for each direction, so is never negative."""
    if (number := hundredths(value)) < 0:
        raise BadNumber(f"must not be negative, as {quoted(value)} is.")
    return number


def hour_ending(value: object) -> int:
    """Parse an hour ending, from 1 to 24."""
    if (hour := parse_whole(value)) not in HOURS:
        raise BadNumber(f"must be an hour ending, from 1 to 24, not {quoted(value)}.")
    return hour
