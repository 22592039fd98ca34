"""A simulated market on a portal that `serve` runs, set up through the real actions."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from functools import cache
from http.client import HTTPException
from itertools import accumulate
from pathlib import PurePath
from random import Random
from typing import Any

from django.db import connection, transaction
from django.test import override_settings

from auctions.actions.past_prices import import_past_prices
from auctions.actions.scheduling import schedule_auction
from auctions.models import Path, Round
from auctions.models.results import PastPrice
from auctions.queries.prices import HISTORY_MONTHS
from auctions.rules.bids import MAX_LAMINATIONS, Lamination
from auctions.rules.timeline import SHORT_TERM
from benchmarks.portal import Portal, eventually
from deposits.actions.deposits import confirm_deposit, declare_deposit
from deposits.actions.keys import create_api_key
from deposits.actions.members import add_user
from deposits.actions.participants import authorise_participant, register_participant
from deposits.models import ApiKey, Deposit
from tra_portal import clock
from tra_portal.actions.users import create_operator
from tra_portal.actors import COMMAND_LINE, Actor
from tra_portal.rules.market_time import add_months
from tra_portal.rules.money import decimal_string
from tra_portal.rules.roles import ADMINISTRATORS, OPERATORS, Role
from tra_portal.scheduling.schedule import Queue

USUAL, LARGE = 60, 720  # Participants.
MW_EACH = 25  # On offer on each path, for each participant. Each asks for about twice that.
DEPOSIT_CENTS = 5_000_000_00  # Enough to pay for all that one can win.


@dataclass(frozen=True, slots=True)
class Bidder:
    """A simulated participant's code, and its API key."""

    code: str
    key: str


def set_time(instant: datetime) -> None:
    """Move the market's clock to an instant, from which it runs on.

    `serve` has no clock that can be moved, so the database's own is given an offset.
    """
    offset = (instant - clock.real_now()).total_seconds()
    connection.cursor().execute(
        "CREATE OR REPLACE FUNCTION market_now() RETURNS timestamptz LANGUAGE sql "
        f"AS $$ SELECT clock_timestamp() + interval '{offset:f} seconds' $$"
    )


def catch_up(portal: Portal, seconds: int = 600) -> None:
    """Wait until nothing but mail is due."""
    queues = [f'tra_sweep_lag_seconds{{queue="{queue}"}} 0.0\n' for queue in (Queue.CLEARING, Queue.MARKET)]
    key = operator_key(portal.folder)

    def is_caught_up() -> bool:
        with suppress(OSError, HTTPException):
            text = portal.call("GET", "metrics/", key).body.decode()
            return all(line in text for line in queues)
        return False

    eventually(is_caught_up, "the worker to catch up", seconds, every=0.5)


@cache
def operator_key(folder: PurePath) -> str:
    """Create an operator and give its read-only API key, once for each market's folder."""
    user = create_operator(actor=COMMAND_LINE, username="operator", email="ops@example.com", password="simulated only")
    actor = Actor(user.username, "system", OPERATORS, None, user.pk)
    return create_api_key(actor=actor, name="Simulated", scope=ApiKey.Scope.READ, days=1)


def admit(count: int) -> list[Bidder]:
    """Admit that many participants, each with cash, a user with an e-mail address, and an API key."""
    with transaction.atomic(), override_settings(PASSWORD_HASHERS=["sandbox.sample.QuickHasher"]):
        return [_admit(f"SIM{number:03}") for number in range(count)]


def next_round(participants: int, paths: Sequence[str]) -> Round:
    """Schedule a short-term round far enough ahead to have its notice, with past prices to compare bids with."""
    start_date = add_months(clock.today(), 4)
    past = {"kind": SHORT_TERM, "round_number": 1, "sold_mw": 100, "price_cents": 1000_00}
    months = [add_months(start_date, -back) for back in range(1, HISTORY_MONTHS + 1)]
    offered = Path.objects.filter(name__in=paths)
    rows = [PastPrice(path=path, start_date=month, **past) for path in offered for month in months]
    import_past_prices(actor=COMMAND_LINE, rows=rows)
    return _schedule(start_date, dict.fromkeys(paths, MW_EACH * participants))


def side_round(round: Round) -> Round:
    """Open a round on one path that takes bids from now until a round's rights have had their month-end."""
    side = _schedule(add_months(round.auction.start_date, 3), {path_names()[0]: MW_EACH * USUAL})
    # No calendar has so long a window.
    Round.objects.filter(pk=side.pk).update(opens_at=clock.now(), offers_final=True)
    return side


def _schedule(start_date: date, offers: Mapping[str, int]) -> Round:
    auction = schedule_auction(
        actor=COMMAND_LINE,
        kind=SHORT_TERM,
        start_date=start_date,
        opens_date=_second_tuesday(add_months(start_date, -1)),
        offers=offers,
        reason="Simulated",
    )
    return auction.rounds.get()


def path_names() -> list[str]:
    return list(Path.objects.values_list("name", flat=True))


def laminations(random: Random) -> list[Lamination]:
    """Make a random bid's laminations, as many as a bid may have."""
    prices = sorted(random.sample(range(100_00, 2000_00), MAX_LAMINATIONS), reverse=True)
    return list(map(Lamination, prices, accumulate(random.randint(1, 4) for _ in prices)))


def bid(random: Random) -> dict[str, Any]:
    """Make a random bid, as the API takes it."""
    return {"laminations": [{"price": decimal_string(cents), "quantity": mw} for cents, mw in laminations(random)]}


def portfolio(paths: Sequence[str], random: Random) -> dict[str, Any]:
    """Make a random bid on each path, as the API takes them together."""
    return {"bids": [{"path": path, **bid(random)} for path in paths]}


def _admit(code: str) -> Bidder:
    """Register and authorise one participant, and give it a user, a cash deposit and an API key."""
    today = clock.today()
    name = code.lower()
    participant = register_participant(actor=COMMAND_LINE, code=code, name=f"Simulated trader {code}")
    authorise_participant(actor=COMMAND_LINE, participant=participant, agreement_date=today)
    login = {"username": name, "email": f"{name}@example.com", "password": "simulated only"}
    user = add_user(actor=COMMAND_LINE, participant=participant, role=Role.ADMINISTRATOR, **login)
    actor = Actor(name, "system", ADMINISTRATORS, participant.pk, user.pk)
    deposit = declare_deposit(
        actor=actor,
        participant=participant,
        kind=Deposit.Kind.CASH,
        amount_cents=DEPOSIT_CENTS,
        excess=Deposit.Excess.CARRY_FORWARD,
    )
    confirm_deposit(actor=COMMAND_LINE, deposit=deposit, received_date=today)
    return Bidder(code, create_api_key(actor=actor, name="Simulated", scope=ApiKey.Scope.TRADE, days=1))


def _second_tuesday(month: date) -> date:
    return month.replace(day=8 + (1 - month.weekday()) % 7)
