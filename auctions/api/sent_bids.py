"""Reads bids out of a request. Only the shape is checked here, so that the action gives every other reason at once."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from django.http import Http404, QueryDict

from auctions.formats.bids import read_bid_table
from auctions.models import Round
from auctions.queries.rounds import round_with_id
from auctions.rules.bids import BidEntry, PerMwh, entries_of
from deposits.api.authentication import participant_of
from tra_portal.api.base import Resource
from tra_portal.api.fields import TableSerializer, reading_warnings
from tra_portal.rules.refusals import Problem, Refusal, quoted


@contextmanager
def sent_bids(view: Resource) -> Iterator[tuple[Sequence[BidEntry], list[Problem]]]:
    """Yield the bids that a request sends as JSON or a table, with any remarks on how the table was read.

    Refusals in the block name a table's rows.
    """
    if not isinstance(view.request.data, QueryDict):
        yield entries_in(view.request.data), []
        return
    round = published_round(view)
    file = view.body(TableSerializer)["file"]
    bid_table = read_bid_table(file.name, file.read(), participant=participant_of(view.request), round=round)
    with bid_table.located_refusals():
        yield bid_table.entries, reading_warnings(bid_table.table.warnings)


def published_round(view: Resource) -> Round:
    """Give the round in a view's URL, or raise 404 if there is none or it is a draft."""
    round = round_with_id(view.kwargs["id"])
    if round is None or round.stage == Round.Stage.DRAFT:
        raise Http404
    return round


def entries_in(body: Any) -> list[BidEntry]:
    """Give the entries in a JSON body's `bids`."""
    return [
        entry_in(bid.get("path"), bid, f"bids.{index}.")
        for index, bid in enumerate(_objects_under(body, "bids", "bids"))
    ]


def entry_in(path: object, bid: Any, prefix: str) -> BidEntry:
    """Give the entry for one JSON bid on a path. `prefix` goes before the field's name in a refusal."""
    laminations = _objects_under(bid, "laminations", f"{prefix}laminations")
    pairs = [
        (_hourly_price(sent) if "price_per_mwh" in sent else sent.get("price"), sent.get("quantity"))
        for sent in laminations
    ]
    return BidEntry("" if path is None else str(path), entries_of(pairs))


def _hourly_price(lamination: dict[str, Any]) -> object:
    """Give a JSON lamination's price per MWh, or if that is null its price for the whole term."""
    price, hourly = lamination.get("price"), lamination["price_per_mwh"]
    return price if hourly is None else PerMwh(hourly, price)


def _objects_under(parent: Any, key: str, attr: str) -> list[dict[str, Any]]:
    """Give the list of JSON objects under a key, and refuse anything else as a problem with the field `attr`."""
    items = parent.get(key, [])
    if not isinstance(items, list) or not set(map(type, items)) <= {dict}:
        raise Refusal(Problem("invalid", f"`{key}` must be a list of objects, not {quoted(items)}.", attr))
    return items
