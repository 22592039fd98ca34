"""How the time and memory to settle a day of bilateral contracts grow with their number."""

import re
from collections.abc import Iterator
from datetime import date
from itertools import islice, permutations
from pathlib import Path
from random import Random

from benchmarks import market, memory
from benchmarks.figures import Figure
from benchmarks.portal import Portal, eventually
from bilaterals.actions.importing import import_values
from bilaterals.actions.register import register_locations, set_leave
from bilaterals.actions.submitting import submit_contract_data
from bilaterals.models import ContractDay, Location
from bilaterals.rules.submissions import Entry, HourEntry
from bilaterals.rules.terms import INTERVALS, UPLIFTS, LocationKind, Market, Series
from deposits.actions.participants import register_participant
from deposits.models import Participant
from settlement.rules.payouts import HOURS
from tra_portal import clock
from tra_portal.actors import COMMAND_LINE
from tra_portal.queries import business_calendar

SMALL, LARGE = 1000, 10_000
PARTICIPANTS = 101  # Enough for 10,000 pairs.
CONTRACTS_A_LOCATION = 10


def measure(folder: Path, random: Random) -> Iterator[Figure]:
    """Have the real worker settle a day of 1,000 real-time contracts and one of 10,000, on five-minute prices."""
    with Portal(folder) as portal:
        parties = [
            register_participant(actor=COMMAND_LINE, code=f"C{n}", name="Simulated") for n in range(PARTICIPANTS)
        ]
        for party in parties:
            set_leave(actor=COMMAND_LINE, participant=party)
        locations = [
            Location(name=f"G{number}", kind=LocationKind.GENERATOR, metered_participant=random.choice(parties))
            for number in range(LARGE // CONTRACTS_A_LOCATION)
        ]
        register_locations(actor=COMMAND_LINE, rows=locations)
        calendar = business_calendar()
        days = [calendar.add(clock.today(), offset) for offset in (-3, -2, -1)]
        counts = dict(zip(days, (SMALL, SMALL, LARGE), strict=True))  # The first warms the worker up.
        for day, count in counts.items():
            _fill_day(day, count, parties, random)
        _, small, large = (_settle(portal, day, count) for day, count in counts.items())
        yield Figure.beside("Settling 10,000 contracts", large, small, unit="s", of="1,000", most=12)
        yield from memory.measure(portal, ["worker"])


def _fill_day(day: date, count: int, parties: list[Participant], random: Random) -> None:
    """Submit a day's contracts, each with 24 hours and two uplift components, and import what they settle on."""
    entries: dict[Participant, list[Entry]] = {party: [] for party in parties}
    for number, (seller, buyer) in enumerate(islice(permutations(parties, 2), count)):
        hours = [HourEntry(hour, f"{random.uniform(1, 500):.1f}") for hour in HOURS]
        place = buyer.code, f"G{number // CONTRACTS_A_LOCATION}", Market.REAL_TIME
        entries[seller].append(Entry(*place, day, hours=hours, uplift=random.sample(list(UPLIFTS), 2)))
    for seller, own in entries.items():
        if own:
            submit_contract_data(actor=COMMAND_LINE, seller=seller, entries=own, note="A benchmark")
    prices = (
        f"{day},{hour},{interval},G{number},{random.uniform(-5, 200):.2f}"
        for number in range(count // CONTRACTS_A_LOCATION)
        for hour in HOURS
        for interval in range(1, INTERVALS + 1)
    )
    rates = (f"{day},{hour},{name},{random.random():.4f}" for name in UPLIFTS for hour in HOURS)
    tables = {
        Series.REAL_TIME_PRICE: ["date,hour,interval,location,price", *prices],
        Series.UPLIFT_RATE: ["date,hour,component,rate", *rates],
    }
    for series, lines in tables.items():
        import_values(actor=COMMAND_LINE, series=series, name=f"{series}.csv", data="\n".join(lines).encode())


def _settle(portal: Portal, day: date, count: int) -> float:
    """Move the clock to the end of a day's window, and give the seconds that the worker logs for settling it."""
    due_at = ContractDay.objects.get(date=day).due_at
    assert due_at is not None
    market.set_time(due_at)
    settled = eventually(ContractDay.objects.filter(date=day, due_at=None).first, "the day to be settled", 600)
    if len(settled.line_ids) != count:
        raise SystemExit(f"Only {len(settled.line_ids):,} of {count:,} contracts were settled.")
    step = rf"Done: Contracts for {day} are settled.*\bms\W+(\d+)"
    return int(eventually(lambda: re.search(step, portal.log.read_text()), "the worker's log")[1]) / 1000
