import sys
from argparse import ArgumentParser
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from rich.console import Console

from benchmarks import drill, market
from benchmarks.drill.auction import Outcome, run_auction
from benchmarks.drill.faults import ON_ONE_MACHINE, ON_SEVERAL, WITH_A_STANDBY, Fault
from benchmarks.drill.machines import several_machines
from benchmarks.drill.standby import with_standby
from benchmarks.portal import Portal

BIDDERS = 8
FAULTS = (*ON_ONE_MACHINE, *ON_SEVERAL, *WITH_A_STANDBY)

console = Console(highlight=False, markup=False, soft_wrap=True)


def main() -> None:
    parser = ArgumentParser(prog="make drill ARGS=", description=drill.__doc__)
    parser.add_argument("faults", nargs="*", metavar="FAULT", help=f"any of {', '.join(FAULTS)}; default: all")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="a new folder, in which to leave the markets and logs")
    options = parser.parse_args()
    if unknown := set(options.faults) - set(FAULTS):
        parser.error(f"there is no fault named {min(unknown)}")
    if options.keep and options.keep.exists():
        parser.error(f"{options.keep} exists")

    has_failed = False
    with TemporaryDirectory() as scratch:
        folder = (options.keep or Path(scratch)).resolve()
        folder.mkdir(parents=True, exist_ok=True)
        for name, outcome in _outcomes(options.faults or FAULTS, folder):
            console.print(f"{'FAILED' if outcome.wrongs else 'OK    '} {name}: {_summary(outcome)}")
            for wrong in outcome.wrongs:
                console.print(f"       {wrong}", style="red")
            has_failed |= bool(outcome.wrongs)
    sys.exit(has_failed)


def _outcomes(names: Sequence[str], folder: Path) -> Iterator[tuple[str, Outcome]]:
    def in_turn(faults: Mapping[str, Fault], servers: Sequence[Portal]) -> Iterator[tuple[str, Outcome]]:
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


def _summary(outcome: Outcome) -> str:
    crowd = outcome.crowd
    facts = [f"{' + '.join(map(str, crowd.receipts_by_server))} receipts"]
    if crowd.unanswered:
        facts.append(f"{len(crowd.unanswered)} tries unanswered")
    if crowd.unavailable:
        facts.append(f"{len(crowd.unavailable)} answered 503, the slowest in {1000 * max(crowd.unavailable):.0f} ms")
    if outcome.published_after:
        facts.append(f"published {outcome.published_after.total_seconds():.1f} s after the close")
    return "; ".join(facts)


main()
