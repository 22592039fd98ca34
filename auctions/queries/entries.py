"""Reads bids as they were typed or sent against what a round offers."""

from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import replace

from django.db.models import F, QuerySet

from auctions.models import Offer, Path, Round
from auctions.queries.rounds import offers_in
from auctions.rules.bids import MAX_BIDS, MAX_MW, BidEntry, Lamination, read_bid
from auctions.rules.zones import path_name
from tra_portal.database.pipeline import Query
from tra_portal.database.prepared import Among, prepared
from tra_portal.rules.refusals import Problem, quoted


def read_entries(
    entries: Sequence[BidEntry],
    round: Round,
    offers: Mapping[str, Offer],
    *,
    within_offers: bool = True,
    standing: Container[Path] = (),
) -> tuple[dict[Path, tuple[Lamination, ...]], list[Problem]]:
    """Read entries into laminations by path, and list all that is wrong with them.

    It gives as much of each bid as can be read, so that the limit can be checked too. On the paths in `standing` the
    bid is the one that already stands, which may be above an offer that was cut since.
    """
    if not 1 <= len(entries) <= MAX_BIDS:
        return {}, [Problem("bid_count", f"Send 1 to {MAX_BIDS} bids at a time; this has {len(entries):,}.", "bids")]
    bids = {}
    problems = []
    hours = round.auction.hours
    for index, entry in enumerate(entries):
        offer = offers.get(path_name(entry.path))
        most_mw = offer.offered_mw if offer and within_offers and offer.path not in standing else None
        parsed = read_bid(entry.laminations, offered_mw=most_mw, hours=hours)
        if offer is None:
            problems.append(unknown_path(entry.path, round, f"bids.{index}.path"))
        elif offer.path in bids:
            detail = f"{offer.path} is here twice. A path takes one bid, with all its laminations."
            problems.append(Problem("duplicate_path", detail, f"bids.{index}.path"))
        else:
            bids[offer.path] = parsed.laminations
        problems += [replace(problem, attr=f"bids.{index}.{problem.attr}") for problem in parsed.problems]
    return bids, problems


def offers_by_name(round: Round, typed: Iterable[str]) -> dict[str, Offer]:
    """Give the round's offers on the paths that were typed, by path name. Unknown names are left out."""
    return {offer.path.name: offer for offer in _offers_named(round.pk, _possible_names(typed))}


def offers_query(round: Round, typed: Iterable[str]) -> Query:
    """Give the query that `offers_by_name` runs."""
    return _offers_named.query(round.pk, _possible_names(typed))


def _possible_names(typed: Iterable[str]) -> list[str]:
    return [name for name in map(path_name, typed) if name.isascii() and name.isprintable()]


@prepared
def _offers_named(round_id: int, names: Sequence[str]) -> QuerySet[Offer]:
    return Offer.objects.filter(Among(F("path__name"), names), round=round_id).select_related("path").order_by()


def unknown_path(name: str, round: Round, attr: str) -> Problem:
    """Make the problem that a round does not offer the path that was named."""
    return Problem("unknown_path", f"{round.full_name} has no path {quoted(name)}.", attr)


def draftable_offers(round: Round) -> list[Offer]:
    """Give the offers that a draft can be for: the round's own, once they are set.

    Until then, it gives an unsaved one for each active path that has a capability.
    """
    if round.auction.offers_set_at:
        return list(offers_in(round))
    rated = Path.objects.filter(is_active=True, capability__isnull=False).select_related("zone")
    return [Offer(round=round, path=path, planned_mw=MAX_MW) for path in rated]
