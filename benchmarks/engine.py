"""Measures the clearing engine alone, on one path of the large market."""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from random import Random

import highspy
import numpy

from auctions.rules.clearing import Bid, clear_path
from benchmarks import market
from benchmarks.figures import Figure, medians_in_turn

REPEATS = 9


def measure(random: Random) -> Iterator[Figure]:
    """Check that the engine agrees with the HiGHS solver, and yield its time beside a sort's and the solver's."""
    bids = [Bid(str(number), datetime.now(UTC), market.laminations(random)) for number in range(market.LARGE)]
    offered_mw = market.MW_EACH * market.LARGE
    book = [tuple(lamination) for bid in bids for lamination in bid.laminations]
    model = _linear_program(offered_mw, bids)
    outcome = clear_path(offered_mw, bids)
    won_cents = sum(_worth_cents(bid, outcome.awards_mw[bid.bidder]) for bid in bids)
    assert _solve(model) == won_cents, "The engine and HiGHS disagree."

    works = {
        "engine": lambda: clear_path(offered_mw, bids),
        "sorted": lambda: sorted(book),
        "HiGHS": lambda: _solve(model),
    }
    times = medians_in_turn(works, REPEATS)
    what = f"The engine, on {len(book):,} laminations"
    yield Figure.beside(what, times["engine"], times["sorted"], unit="ms", of="sorted", most=3)
    yield Figure.beside("HiGHS, on the same", times["HiGHS"], times["engine"], unit="ms", of="the engine", least=100)


def _increments(bid: Bid) -> Iterator[tuple[int, int]]:
    """Yield each lamination's price in cents, and the MW that it adds to the dearer ones."""
    dearer_mw = 0
    for price_cents, quantity_mw in bid.laminations:
        yield price_cents, quantity_mw - dearer_mw
        dearer_mw = quantity_mw


def _worth_cents(bid: Bid, won_mw: int) -> int:
    """Give what the dearest `won_mw` of a bid are worth at the bid's own prices."""
    return sum([price_cents for price_cents, mw in _increments(bid) for _ in range(mw)][:won_mw])


def _linear_program(offered_mw: int, bids: Sequence[Bid]) -> highspy.HighsLp:
    """State a path's clearing as a linear program, whose optimum is whole. Building it is not timed."""
    prices, increments = zip(*(increment for bid in bids for increment in _increments(bid)), strict=True)
    solver = highspy.Highs()
    count = len(prices)
    solver.silent()
    columns = numpy.arange(count, dtype=numpy.int32)
    solver.addVars(count, numpy.zeros(count), numpy.array(increments, dtype=float))
    solver.changeColsCost(count, columns, numpy.array(prices, dtype=float))
    solver.addRow(0, offered_mw, count, columns, numpy.ones(count))
    solver.changeObjectiveSense(highspy.ObjSense.kMaximize)
    return solver.getLp()


def _solve(model: highspy.HighsLp) -> int:
    """Solve the program with HiGHS, and give the greatest worth of the awards, in cents."""
    solver = highspy.Highs()
    solver.silent()
    solver.passModel(model)
    solver.run()
    return round(solver.getObjectiveValue())
