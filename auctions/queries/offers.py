"""Whether and when an auction's offers can be set."""

from collections.abc import Container, Iterator, Mapping, Sequence
from datetime import datetime

from auctions.models import Auction, Round
from auctions.queries.limits import infeasibility, worked_out
from auctions.queries.schedules import offerable_paths
from auctions.rules.bids import MAX_MW
from tra_portal import clock
from tra_portal.queries import business_calendar
from tra_portal.rules.market_time import market_date, start_of
from tra_portal.rules.refusals import Problem, quoted


def is_under_way(rounds: Sequence[Round]) -> bool:
    now = clock.now()
    return any(round.has_opened(now) or round.stage == Round.Stage.CANCELLED for round in rounds)


def override_problems(auction: Auction, offers: Mapping[str, int], reason: str) -> Iterator[Problem]:
    if problems := list(offer_entry_problems(offers, {path.name for path in offerable_paths(auction)})):
        yield from problems
        return
    proposed = {each.path.name: each.mw for each in worked_out(auction, {})}
    if not offers and not proposed:
        yield Problem("no_offers", "Enter the MW for at least one path, or record capabilities.", "offers")
    yield from infeasibility(auction, offers)
    if not reason and (differing := [name for name, mw in offers.items() if proposed.get(name, mw) != mw]):
        yield Problem("reason_needed", f"Say why you override the proposal on {', '.join(differing)}.", "reason")


def second_look_at(first: Round, now: datetime) -> datetime | None:
    at = start_of(business_calendar().add(market_date(first.opens_at), -1))
    return at if at > now else None


def offer_entry_problems(offers: Mapping[str, int], paths: Container[str]) -> Iterator[Problem]:
    for name, mw in offers.items():
        if name not in paths:
            yield Problem("unknown_path", f"{quoted(name)} is not a path that can be offered here.", "offers")
        elif not 0 <= mw <= MAX_MW:
            yield Problem("invalid_quantity", f"The offer on {name} must be from 0 to {MAX_MW:,} MW.", f"offers.{name}")
