"""Reads a takeover's holdings, and its paths' balances, capabilities and past clearing prices."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from auctions.formats.limits import capability_columns, paths_in, row_problems
from auctions.formats.past_prices import read_auction_name, read_mw, read_round_number
from auctions.models import Auction, Capability, OpeningRight, PastPrice, Path
from auctions.queries.schedules import auctions_to_be_held
from auctions.rules.bids import MAX_MW
from auctions.rules.timeline import LONG_TERM, TERM_MONTHS, auction_name
from takeover.formats.layout import UPPER_LIMITS
from takeover.formats.market import Market, PathBalance, fault, repeats, sound_rows, warn_of_twins
from tra_portal.rules.market_time import DAY, add_months, month_end, month_start
from tra_portal.rules.money import dollars, parse_cents, parse_whole
from tra_portal.tables import Table

MAX_PRICE_CENTS = 100_000_000_00
TAKE_IT_OFF = "Take it off that first, or if it has opened, cancel it."
_PLACES = Decimal(10) ** -20  # As an upper limit is stored.


def read_holdings(market: Market, table: Table) -> None:
    """Read the rights that are still running, for their months from the cut-over on."""
    warn_of_twins(table)
    on_the_calendar = set(auctions_to_be_held().values_list("name", flat=True))
    for index, row in sound_rows(
        table,
        participant=table.texts("participant", market.participant),
        auction=table.texts("auction", read_auction_name),
        path=paths_in(table),
        mw=table.numbers("mw", _read_held_mw),
        price_cents=table.numbers("price", _read_price_cents),
        valid_from=table.optional_dates("valid_from"),
        valid_to=table.optional_dates("valid_to"),
    ):
        auction = _auction_of(market, *row.auction)
        start_date = row.valid_from or auction.start_date
        end_date = row.valid_to or auction.end_date
        faults = list(_term_faults(auction, start_date, end_date, market))
        if auction.name in on_the_calendar:
            faults.append(("auction", f"{auction} is on this portal's own calendar. {TAKE_IT_OFF}"))
        if row.participant.pk and not row.participant.authorised_at:
            faults.append(("participant", f"{row.participant.code} is not authorised, so it cannot hold rights."))
        for column, cause in faults:
            fault(table, index, column, cause)
        if not faults:
            market.rights.append(
                OpeningRight(
                    participant=row.participant,
                    auction=auction,
                    path=row.path,
                    mw=row.mw,
                    price_cents=row.price_cents,
                    start_date=max(start_date, market.cut_over_date),
                    end_date=end_date,
                )
            )


def read_balances(market: Market, table: Table) -> None:
    """Read each path's cumulative balance and upper limits."""
    paths = paths_in(table)
    _fault_repeated_paths(table, paths)
    upper_limits = [table.optional_numbers(column, _read_upper_limit) for column in UPPER_LIMITS]
    for _, row in sound_rows(
        table,
        path=paths,
        rents_cents=table.numbers("rents", parse_cents),
        payouts_cents=table.numbers("payouts", _read_payouts_cents),
        adjustments_cents=table.numbers("adjustments", parse_cents),
        upper_limits_mw=list(zip(*upper_limits, strict=True)),
    ):
        market.balances.append(PathBalance(**vars(row)))


def read_capabilities(market: Market, table: Table) -> None:
    """Read the paths' capabilities, as their own import does."""
    assert table.gathered is not None
    columns = capability_columns(table)
    _fault_repeated_paths(table, columns["path"])
    for index, row in sound_rows(table, **columns):
        capability = Capability(**vars(row))
        if problems := row_problems(table, index, capability):
            table.gathered[index] += problems
        else:
            market.capabilities.append(capability)


def read_clearing_prices(market: Market, table: Table) -> None:
    """Read past clearing prices. A row with nothing sold has no price, and is passed over."""
    rows = list(
        sound_rows(
            table,
            auction=table.texts("auction", read_auction_name),
            number=table.optional_numbers("round", read_round_number),
            path=paths_in(table),
            sold_mw=table.numbers("sold_mw", read_mw),
            price_cents=table.optional_numbers("price", parse_cents),
        )
    )
    on_the_calendar = set(auctions_to_be_held().values_list("name", flat=True))
    keys = {index: (row.auction, row.number or 1, row.path) for index, row in rows}
    for index, first_row in repeats(table, map(keys.get, range(len(table.row_numbers)))):
        fault(table, index, "path", f"row {first_row} has this auction, round and path too.")
    for index, row in rows:
        (kind, start_date), number, path = keys[index]
        if row.sold_mw and (row.price_cents or 0) <= 0:
            fault(table, index, "price", "must be above zero.")
        elif row.sold_mw and start_date >= market.cut_over_date and auction_name(kind, start_date) in on_the_calendar:
            fault(
                table,
                index,
                "auction",
                f"{auction_name(kind, start_date)} is on this portal's own calendar. {TAKE_IT_OFF}",
            )
        elif row.sold_mw:
            if add_months(start_date, TERM_MONTHS[kind]) > market.cut_over_date:
                _auction_of(market, kind, start_date)  # So that it is not held again here.
            market.past_prices.append(
                PastPrice(
                    kind=kind,
                    start_date=start_date,
                    round_number=number,
                    path=path,
                    sold_mw=row.sold_mw,
                    price_cents=row.price_cents,
                )
            )


def _auction_of(market: Market, kind: str, start_date: date) -> Auction:
    """Give the market's auction of that name. If this portal has cancelled one of that name, it is that one."""
    name = auction_name(kind, start_date)
    if name not in market.auctions:
        market.auctions[name] = Auction.with_drafts.filter(name=name).first() or _earlier_auction(kind, start_date)
    return market.auctions[name]


def _earlier_auction(kind: str, start_date: date) -> Auction:
    """Make the unsaved auction that stands for one of the earlier system's."""
    return Auction(
        name=auction_name(kind, start_date),
        kind=kind,
        start_date=start_date,
        end_date=add_months(start_date, TERM_MONTHS[kind]) - DAY,
        report_due_date=start_date,
        invoice_date=start_date,
        payment_due_date=start_date,
        round_gap=0,
        is_taken_over=True,
    )


def _term_faults(auction: Auction, start_date: date, end_date: date, market: Market) -> Iterator[tuple[str, str]]:
    """Yield the column and the cause of each way in which a holding's months cannot be taken over."""
    term = f"the term of {auction}, {auction.start_date} to {auction.end_date}"
    if auction.kind == LONG_TERM and auction.start_date.month % 3 != 1:
        yield "auction", "long-term rights start in January, April, July or October (4.11.2)."
    if auction.start_date > add_months(max(market.cut_over_date, market.today), 4):
        yield "auction", f"{auction} cannot have been held yet. Check the year."
    if start_date != month_start(start_date) or not auction.start_date <= start_date <= auction.end_date:
        yield "valid_from", f"{start_date} is not the first day of a month in {term}."
    if end_date != month_end(end_date) or not auction.start_date <= end_date <= auction.end_date:
        yield "valid_to", f"{end_date} is not the last day of a month in {term}."
    elif end_date < start_date:
        yield "valid_to", "it is before valid_from."
    elif end_date < market.cut_over_date:
        column = "auction" if end_date == auction.end_date else "valid_to"
        yield column, f"these rights ended on {end_date}, before the cut-over, and stay the earlier system's."


def _fault_repeated_paths(table: Table, paths: Sequence[Path]) -> None:
    for index, first_row in repeats(table, paths):
        fault(table, index, "path", f"{paths[index]} is in row {first_row} too.")


def _read_held_mw(number: Decimal) -> int:
    if not 1 <= (mw := parse_whole(number)) <= MAX_MW:
        raise ValueError(f"must be from 1 to {MAX_MW:,} MW.")
    return mw


def _read_price_cents(number: Decimal) -> int:
    if not 0 <= (cents := parse_cents(number)) <= MAX_PRICE_CENTS:
        raise ValueError(f"must be from $0 to {dollars(MAX_PRICE_CENTS)}.")
    return cents


def _read_payouts_cents(number: Decimal) -> int:
    if (cents := parse_cents(number)) < 0:
        raise ValueError("give payouts as a positive amount. They are taken off the rents.")
    return cents


def _read_upper_limit(number: Decimal) -> Decimal:
    if not 0 <= number <= MAX_MW:
        raise ValueError(f"must be from 0 to {MAX_MW:,} MW.")
    return number.quantize(_PLACES)
