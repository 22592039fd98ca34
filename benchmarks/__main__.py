"""`make bench`: each figure beside its baseline from the same run."""

import platform
from argparse import ArgumentParser
from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

import psutil
from rich import box
from rich.console import Console
from rich.table import Table

from benchmarks import (
    bidding,
    clearing,
    contracts,
    engine,
    history,
    market,
    memory,
    payouts,
    statements,
    takeover,
    waiting,
)
from benchmarks.drill.crowding import import_a_year_of_prices
from benchmarks.figures import Figure
from benchmarks.portal import Portal

MARKETS = {"usual": market.USUAL, "large": market.LARGE}
PARTS = ("engine", *MARKETS, "bank", "takeover", "contracts", "history")
SEED = 7
_GROWTHS = {
    "bank": ("Bank statements", statements.measure),
    "takeover": ("A takeover", takeover.measure),
    "contracts": ("Bilateral contracts", contracts.measure),
}

console = Console(highlight=False, markup=False, width=160)


def main() -> None:
    """Measure the parts that the command line names, and print a table for each."""
    parser = ArgumentParser(prog="make bench ARGS=", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}; default: all")
    parser.add_argument("--years", type=int, default=10, help="the age of the old market; default: 10")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="where to keep the aged markets for another run")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"there is no part named {min(unknown)}")
    if options.years < 2:
        parser.error("--years is 2 or more")

    gigabytes = psutil.virtual_memory().total / 2**30
    console.print(
        f"{psutil.cpu_count()} cores, {gigabytes:.0f} GiB, {platform.system()}, Python {platform.python_version()}"
    )
    paid: dict[str, payouts.Paid] = {}
    with TemporaryDirectory() as scratch:
        for part in (part for part in PARTS if part in (options.parts or PARTS)):
            if part in MARKETS:
                _print_figures(f"The {part} market", _measure_market(Path(scratch) / part, part, paid))
            elif part == "engine":
                _print_figures("The engine", engine.measure(Random(SEED)))
            elif part in _GROWTHS:
                title, measure = _GROWTHS[part]
                _print_figures(title, measure(Path(scratch) / part, Random(SEED)))
            else:
                _print_figures("History", history.measure((options.keep or Path(scratch)).resolve(), options.years))


def _measure_market(folder: Path, name: str, paid: dict[str, payouts.Paid]) -> Iterator[Figure]:
    """Measure one market, from deposits to payouts.

    `paid` keeps each market's last figure, as the baseline of the next.
    """
    random = Random(SEED)
    with Portal(folder) as portal:
        bidders = market.admit(MARKETS[name])
        import_a_year_of_prices()
        round = market.next_round(MARKETS[name], market.path_names())
        market.set_time(round.opens_at + timedelta(hours=1))
        market.catch_up(portal)
        yield from bidding.measure(portal, round, bidders, random)
        steady_bids = None
        if name == "large":
            yield from waiting.rush(portal, round, bidders, random)
            side_round = market.side_round(round)
            market.catch_up(portal)
            steady_bids = waiting.SteadyBids(portal, side_round, bidders, random)
            yield waiting.in_a_crowd(steady_bids, round)
        yield from clearing.measure(portal, round, steady_bids)
        payout = payouts.pay_out(portal, round, random, steady_bids)
        if payout.waiting:
            yield payout.waiting
        paid[name] = payout
        what = f"A month's payouts ({payout.statements:,} statements, {payout.invoices:,} invoices)"
        if name == "large" and "usual" in paid:
            yield Figure.beside(what, payout.seconds, paid["usual"].seconds, unit="s", of="the usual market", most=14)
        else:
            yield Figure(what, f"{payout.seconds:.3g} s")
        yield from memory.measure(portal)
        check = portal.manage("check_books")
        if check.returncode:
            raise SystemExit(check.stdout + check.stderr)


def _print_figures(title: str, figures: Iterator[Figure]) -> None:
    """Print figures as a table once they are measured. If measuring fails, print those that there are."""
    table = Table("Measure", "Figure", "Baseline", "Ratio", "Target", "", box=box.MARKDOWN)
    console.print(title, style="bold")
    try:
        with console.status("Measuring") as status:
            for figure in figures:
                verdict = {True: "met", False: "MISSED", None: ""}[figure.is_met]
                table.add_row(figure.what, figure.value, figure.baseline, figure.ratio, figure.reach, verdict)
                status.update(f"{figure.what}: {figure.value}")
    finally:
        console.print(table)


main()
