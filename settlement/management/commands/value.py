import json
import re
from argparse import ArgumentParser, ArgumentTypeError
from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError

from auctions import models
from auctions.rules.zones import DEFAULT_ZONES, HOME, ZoneNames, path_name
from settlement.formats import read_market_files
from settlement.formats.market_file import MarketFile
from settlement.management.arguments import add_file_arguments, files_in
from settlement.queries.market_data import overlay
from settlement.rules.payouts import NO_DATA, Day, missing_hours, payout_cents, show_hours
from settlement.rules.series import Series
from tra_portal.rules.market_time import YEARS, days_from, month_end, month_start
from tra_portal.rules.money import decimal_string, dollars
from tra_portal.rules.refusals import quoted
from tra_portal.tables import read_file
from tra_portal.tables.contents import listed

MAX_NAMED_DAYS = 31
_ZONES = ZoneNames(DEFAULT_ZONES)


class Command(BaseCommand):
    """Print what a right would have paid over the hours in some price files, without a database."""

    help = "What a right would have paid over the hours in price files. Needs no database, so it knows of no outage."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_file_arguments(parser)
        parser.add_argument("--path", required=True, help="as ON-NY or MICH-ON")
        parser.add_argument("--mw", type=_parse_mw, default=1, help="default: 1")
        parser.add_argument("--month", type=_parse_month, help="only this month, as 2025-07")
        parser.add_argument("--json", action="store_true", dest="as_json")

    def handle(
        self, *, files: list[Path], path: str, mw: int, month: date | None, as_json: bool, **options: Any
    ) -> None:
        zone, is_export = _read_path(path)
        market_files = read_market_files(
            ((file.name, read_file(file)) for file in files_in(files)),
            _ZONES,
            renewed_date=settings.RENEWED_MARKET_DATE,
            delivery_date=options["delivery_date"],
        )
        days = _congestion_prices(market_files, zone, month)
        if not days:
            lack = f"The files hold no congestion price for {zone}{f' in {month:%B %Y}' if month else ''}."
            raise CommandError(" ".join([lack, *market_files[0].warnings[:1]]))
        for warning in _warnings(market_files, days, month):
            self.stderr.write(f"Warning: {warning}")

        prices = [price for hours in days.values() for price in hours if price is not None]
        cents = mw * sum(payout_cents(price, is_export=is_export) for price in prices)
        name = models.Path.name_for(zone, is_export=is_export)
        if as_json:
            self.stdout.write(
                json.dumps({"path": name, "mw": mw, "hours": len(prices), "payout": decimal_string(cents)})
            )
        else:
            period = f"{len(prices):,} hours, {min(days)} to {max(days)}"
            self.stdout.write(f"{mw:,} MW of {name} would have paid {dollars(cents)} over {period}.")


def _congestion_prices(files: Sequence[MarketFile], zone: str, month: date | None) -> dict[date, Day]:
    """Give a zone's congestion prices by day, in one month or all. A later file overrides an earlier one."""
    versions = defaultdict(list)
    for file in files:
        for (code, day, series), hours in file.values.items():
            if code == zone and series == Series.CONGESTION and month in (None, month_start(day)):
                versions[day].append(hours)
    return {day: overlay(day_versions) for day, day_versions in versions.items()}


def _warnings(files: Sequence[MarketFile], days: Mapping[date, Day], month: date | None) -> list[str]:
    """List the files' warnings, any pre-dispatch prices or unknown zones, and the hours that have no price."""
    warnings = [warning for file in files for warning in file.warnings]
    warnings += [
        f"{file.name} holds pre-dispatch prices, which rights do not settle on."
        for file in files
        if file.is_pre_dispatch
    ]
    if unknown_zones := sorted({name for file in files for name in file.unknown_zones}):
        warnings.append(f"passed over, as no zone settles on them: {listed([quoted(name) for name in unknown_zones])}.")
    span = days_from(month, month_end(month)) if month else days_from(min(days), max(days))
    gaps = [f"{day} {show_hours(hours)}" for day in span if (hours := missing_hours(days.get(day, NO_DATA)))]
    if gaps:
        more = f"; and {len(gaps) - MAX_NAMED_DAYS:,} more days" if len(gaps) > MAX_NAMED_DAYS else ""
        warnings.append(f"missing, and not counted: {'; '.join(gaps[:MAX_NAMED_DAYS])}{more}.")
    return warnings


def _read_path(name: str) -> tuple[str, bool]:
    """Give the zone code of a path's name, and whether the path is an export."""
    ends = path_name(name).split("-")
    if len(ends) == 2 and HOME in ends and (zone := _ZONES.code_of(ends[ends[0] == HOME])):
        return zone, ends[0] == HOME
    raise CommandError(
        f"{quoted(name)} is not a path. Write ON-x or x-ON, where x is one of {', '.join(DEFAULT_ZONES)}."
    )


def _parse_mw(text: str) -> int:
    if not re.fullmatch(r"[1-9][0-9]{0,8}", text):
        raise ArgumentTypeError("give a whole number of MW, 1 or more")
    return int(text)


def _parse_month(text: str) -> date:
    if not (parts := re.fullmatch(r"([0-9]{4})-(0?[1-9]|1[0-2])", text)) or int(parts[1]) not in YEARS:
        raise ArgumentTypeError("write it as 2025-07")
    return date(int(parts[1]), int(parts[2]), 1)
