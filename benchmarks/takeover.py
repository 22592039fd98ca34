"""How the time to take a market over grows with its rows."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from random import Random
from statistics import median
from typing import Any

from django.db import transaction

from benchmarks import market
from benchmarks.figures import Figure, seconds
from benchmarks.portal import Portal
from takeover.actions.takeovers import take_over
from takeover.documents import totals_sections
from takeover.queries.checking import check_takeover
from tra_portal import clock
from tra_portal.actors import COMMAND_LINE
from tra_portal.rules.market_time import add_months, month_start, months_from
from tra_portal.rules.roles import MEMBER_ROLES

SMALL, LARGE = 100, 1000  # Participants. Each has three users, two deposits and ten holdings.
TURNS = 3


def measure(folder: Path, random: Random) -> Iterator[Figure]:
    """Time the dry run and the loading of a market of 1,600 rows, and of one of 16,000."""
    with Portal(folder):
        files = {count: _tables(count, random) for count in (SMALL, LARGE)}
        turns = [{count: _check_and_load(tables) for count, tables in files.items()} for _ in range(TURNS)]
    for index, what in enumerate(("A dry run of 16,000 rows", "Loading them")):
        large, small = (median(turn[count][index] for turn in turns) for count in (LARGE, SMALL))
        yield Figure.beside(what, large, small, unit="s", of="1,600 rows", most=12)


def _check_and_load(files: list[tuple[str, bytes]]) -> list[float]:
    """Give the times of a dry run and of the loading, and keep nothing."""
    figures: dict[str, Any] = {"cut_over_date": month_start(clock.today()), "funds_cents": 20_000_000_00}
    with transaction.atomic():
        times = [
            seconds(lambda: totals_sections(check_takeover(files, **figures))),
            seconds(partial(take_over, actor=COMMAND_LINE, files=files, **figures)),
        ]
        transaction.set_rollback(True)
    return times


def _tables(count: int, random: Random) -> list[tuple[str, bytes]]:
    today = clock.today()
    codes = [f"P{number}" for number in range(count)]
    paths = market.path_names()
    auctions = [f"LT_{month:%Y%m%d}" for month in months_from(add_months(today, -11), today) if month.month % 3 == 1]
    tables = {
        "participants": ["code,name,agreement_date", *(f"{code},Simulated {code},2020-01-15" for code in codes)],
        "users": [
            "participant,email,role",
            *(f"{code},{role}@{code}.example.com,{role}" for code in codes for role in MEMBER_ROLES),
        ],
        "deposits": [
            "participant,kind,amount,received_date,renews",
            *(
                f"{code},{kind},{random.randint(1, 10**6)},2020-02-14,{renews}"
                for code in codes
                for kind, renews in (("cash", ""), ("letter_of_credit", "yes"))
            ),
        ],
        "holdings": [
            "participant,auction,path,mw,price",
            *(
                f"{code},{random.choice(auctions)},{path},{random.randint(1, 50)},{random.randint(1, 40_000)}"
                for code in codes
                for path in random.sample(paths, 10)
            ),
        ],
    }
    return [(f"{name}.csv", "\n".join(rows).encode()) for name, rows in tables.items()]
