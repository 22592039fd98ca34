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
    """Say whether any of an auction's rounds has opened or been cancelled."""
    now = clock.now()
    return any(round.has_opened(now) or round.stage == Round.Stage.CANCELLED for round in rounds)


def override_problems(auction: Auction, offers: Mapping[str, int], reason: str) -> Iterator[Problem]:
    """Yield what is wrong with overrides of an auction's proposal: bad entries, too many MW, or no reason given."""
    if problems := list(offer_entry_problems(offers, {path.name for path in offerable_paths(auction)})):
        yield from problems
        return
    proposed = {quantity.path.name: quantity.mw for quantity in worked_out(auction, {})}
    if not offers and not proposed:
        yield Problem("no_offers", "Enter the MW for at least one path, or record capabilities.", "offers")
    yield from infeasibility(auction, offers)
    if not reason and (differing := [name for name, mw in offers.items() if proposed.get(name, mw) != mw]):
        yield Problem("reason_needed", f"Say why you override the proposal on {', '.join(differing)}.", "reason")


def second_look_at(first: Round, now: datetime) -> datetime | None:
    """Give when offers are worked out again: as the business day before the first round begins. None if it is past."""
    at = start_of(business_calendar().add(market_date(first.opens_at), -1))
    return at if at > now else None


def offer_entry_problems(offers: Mapping[str, int], paths: Container[str]) -> Iterator[Problem]:
    """Yield a problem for each offer that is on none of `paths`, or whose MW are out of range."""
    for name, mw in offers.items():
        if name not in paths:
            yield Problem("unknown_path", f"{quoted(name)} is not a path that can be offered here.", "offers")
        elif not 0 <= mw <= MAX_MW:
            yield Problem("invalid_quantity", f"The offer on {name} must be from 0 to {MAX_MW:,} MW.", f"offers.{name}")
