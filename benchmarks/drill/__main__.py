"""The command behind `make drill`."""

import os
import shutil
import sys
from argparse import ArgumentParser
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from rich.console import Console

from benchmarks import drill, market
from benchmarks.drill.auction import BIDDERS, run_auction
from benchmarks.drill.faults import ON_ONE_MACHINE, ON_SEVERAL, WITH_A_STANDBY, Fault
from benchmarks.drill.machines import several_machines
from benchmarks.drill.ordinary import NEEDED_PROGRAMS, ORDINARY_DAYS
from benchmarks.drill.standby import with_standby
from benchmarks.drill.verdict import Verdict
from benchmarks.portal import Portal

FAULTS = (*ON_ONE_MACHINE, *ON_SEVERAL, *WITH_A_STANDBY, *ORDINARY_DAYS)

console = Console(highlight=False, markup=False, soft_wrap=True)


def main() -> None:
    """Run the drills that the command line names, print each verdict, and exit with 1 if any failed."""
    parser = ArgumentParser(prog="make drill ARGS=", description=drill.__doc__)
    parser.add_argument("faults", nargs="*", metavar="FAULT", help=f"any of {', '.join(FAULTS)}; default: all")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="a new folder, in which to leave the markets and logs")
    parser.add_argument("--against", type=Path, metavar="DIR", help="a checkout of another release, to drill instead")
    options = parser.parse_args()
    if unknown := set(options.faults) - set(FAULTS):
        parser.error(f"there is no fault named {min(unknown)}")
    if options.keep and options.keep.exists():
        parser.error(f"{options.keep} exists")
    if options.against:
        os.environ["PYTHONPATH"] = str(options.against.resolve())

    has_failed = False
    with TemporaryDirectory() as scratch:
        folder = (options.keep or Path(scratch)).resolve()
        folder.mkdir(parents=True, exist_ok=True)
        for name, verdict in _run_drills(options.faults or FAULTS, folder):
            console.print(f"{'FAILED' if verdict.wrongs else 'OK    '} {name}: {'; '.join(verdict.facts)}")
            for wrong in verdict.wrongs:
                console.print(f"       {wrong}", style="red")
            has_failed |= bool(verdict.wrongs)
    sys.exit(has_failed)


def _run_drills(names: Sequence[str], folder: Path) -> Iterator[tuple[str, Verdict]]:
    """Run the named drills, each on the kind of portal that it needs, and yield each one's name and verdict."""

    def in_turn(faults: Mapping[str, Fault], servers: Sequence[Portal]) -> Iterator[tuple[str, Verdict]]:
        bidders = market.admit(BIDDERS)
        return ((name, run_auction(fault, servers, bidders)) for name, fault in faults.items() if name in names)

    if ON_ONE_MACHINE.keys() & names:
        with Portal(folder / "market") as portal:
            yield from in_turn(ON_ONE_MACHINE, [portal])
    if ON_SEVERAL.keys() & names:
        with several_machines(folder) as servers:
            yield from in_turn(ON_SEVERAL, servers)
    if WITH_A_STANDBY.keys() & names:
        with with_standby(folder) as portal:
            yield from in_turn(WITH_A_STANDBY, [portal])
    yield from ((name, _run_ordinary_day(name, folder / name)) for name in ORDINARY_DAYS if name in names)


def _run_ordinary_day(name: str, folder: Path) -> Verdict:
    """Run one of the drills in which nothing is killed. A missing program or a timeout fails it."""
    if (program := NEEDED_PROGRAMS.get(name)) and not shutil.which(program):
        return Verdict(["not run"], [f"It needs the program {program}. Install that, and run it again."])
    folder.mkdir()
    try:
        return ORDINARY_DAYS[name](folder)
    except TimeoutError as fault:
        return Verdict(["not finished"], [str(fault)])


main()
