"""What each of an auction's reports would say if it were published now."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime

from django.db.models import Max

from auctions.models import Auction, Award, BidRevision, Offer, Round
from auctions.models.limits import Restriction, SharedLimit
from auctions.queries.limits import assumptions, outstanding, path_limits_from
from auctions.queries.prices import HISTORY_MONTHS, recent_prices
from auctions.queries.results import results_of
from auctions.rules.feasibility import PathLimits
from auctions.rules.quantities import published_mw
from auctions.rules.timeline import CLOSING_HOUR, SHORT_TERM
from deposits.models import Participant
from reports.rules.layouts import Content
from settlement.models import Reading
from tra_portal import clock
from tra_portal.rules.market_time import DAY, EST, add_months, at_hour, end_of, market_date, start_of
from tra_portal.rules.money import decimal_string
from tra_portal.rules.periods import Period

HOURLY_MONTHS = 12


def pre_auction(auction: Auction) -> Content:
    rounds = list(auction.rounds.order_by("number"))
    live, whole = [each for each in rounds if each.stage != Round.Stage.CANCELLED], _term(auction)
    restrictions = list(
        Restriction.objects.filter(starts_at__lt=whole.ends_at, ends_at__gt=whole.starts_at).select_related("path")
    )
    grid, latest = path_limits_from(auction.start_date), assumptions()
    facts = {
        "auction": auction.name,
        "opens_date": str(market_date(rounds[0].opens_at)),
        **_validity(auction),
        **({} if live else {"status": "Cancelled"}),
        **({"confidence_percent": str(latest.confidence_percent), "assumptions": latest.text} if latest else {}),
    }
    tables = {
        "paths": _offer_rows(auction, rounds, grid, restrictions),
        "outages": [
            {
                "id": str(each.pk),
                "path": each.path.name,
                "kind": each.kind,
                "starts_at": _instant(each.starts_at),
                "ends_at": _instant(each.ends_at),
                "available_mw": each.available_mw,
                "reason": each.reason,
            }
            for each in restrictions
        ],
        "shared_limits": [
            {"name": each.name, "formula": each.formula, "limit_mw": each.limit_mw}
            for each in SharedLimit.objects.exclude(end_date__lt=auction.start_date).exclude(
                start_date__gt=auction.end_date
            )
        ],
        "clearing_prices": [
            {
                "auction": each.auction,
                "round": each.round_number,
                "path": each.path,
                "sold_mw": each.sold_mw,
                "price": decimal_string(each.price_cents),
            }
            for each in recent_prices(clock.today())
        ],
    }
    # Readings are append-only, and have one writer at a time, so the last id fixes a year of hours without copying it.
    hourly = {
        "from_date": str(add_months(clock.today(), -HOURLY_MONTHS)),
        "to_date": str(clock.today() - DAY),
        "last_reading": Reading.objects.aggregate(last=Max("pk"))["last"] or 0,
    }
    return {"facts": facts, "tables": tables, "hourly": hourly}


def _offer_rows(
    auction: Auction, rounds: Sequence[Round], grid: PathLimits, restrictions: Sequence[Restriction]
) -> list[Content]:
    """For a long-term auction, each limit is that of its tightest month."""
    offered = {
        (each.path_id, each.round_id): each.offered_mw
        for each in Offer.objects.filter(round__in=rounds).exclude(round__stage=Round.Stage.CANCELLED)
    }
    held, rows = outstanding(auction.start_date, auction.end_date, apart_from=auction), []
    for quantity in auction.quantities.select_related("path"):
        name = quantity.path.name
        rating = grid.ratings.get(name)
        atc_mw = upper_mw = None
        if rating:
            atc_mw = min(grid.atc_mw(name, auction.kind, month) for month in auction.months)
            upper_mw = min(published_mw(grid.upper_limit_mw(name, month)) for month in auction.months)
        keys = ["offered_mw"] if auction.kind == SHORT_TERM else [f"round_{each.number}_mw" for each in rounds]
        rows.append(
            {
                "path": name,
                "atc_mw": atc_mw,
                "upper_limit_mw": upper_mw,
                "base_mw": rating and rating.base_mw,
                "available_mw": None if atc_mw is None or upper_mw is None else min(atc_mw, upper_mw),
                "sold_mw": max(sum(held[name, month, kind] for kind in Auction.KINDS) for month in auction.months),
                **{key: offered.get((quantity.path_id, each.pk), 0) for key, each in zip(keys, rounds, strict=True)},
                "outage_ids": ", ".join(str(each.pk) for each in restrictions if each.path_id == quantity.path_id),
                "notes": quantity.binding if quantity.override_mw is None else "Set by the operator",
            }
        )
    return rows


def post_auction(round: Round) -> Content:
    rows = [
        {
            "path": each.path.name,
            "injection_zone": each.path.name.split("-")[0],
            "withdrawal_zone": each.path.name.split("-")[1],
            "offered_mw": each.offered_mw,
            "sold_mw": each.sold_mw,
            "price": _money(each.price_cents),
            **_validity(round.auction),
        }
        for each in results_of(round)
    ]
    facts = _round_facts(round)
    if round.closes_at != at_hour(market_date(round.closes_at), CLOSING_HOUR):
        facts["closes_at"] = _instant(round.closes_at)  # Without it, a report means the usual hour of `close_date`.
    return {"facts": facts, "tables": {"paths": rows}}


def bidders_in(round: Round) -> list[Participant]:
    """Everyone who had a bid in the book, now or in a result that was voided."""
    return list(Participant.objects.filter(pk__in=Award.with_void.filter(result__round=round).values("participant")))


def bidder_notifications(round: Round, bidders: Sequence[Participant]) -> dict[int, Content]:
    """By participant id."""
    awards = Award.objects.filter(result__round=round, participant__in=bidders)
    by_bidder = defaultdict(list)
    for award in awards.select_related("result__path", "bid").order_by("result__path"):
        by_bidder[award.participant_id].append(award)
    return {each.pk: _notification(round, each, by_bidder[each.pk]) for each in bidders}


def _notification(round: Round, bidder: Participant, awards: Sequence[Award]) -> Content:
    total = decimal_string(sum(each.amount_cents for each in awards))
    won = [
        {
            "path": each.result.path.name,
            "mw": each.mw,
            "price": _money(each.result.price_cents),
            "amount": decimal_string(each.amount_cents),
            "explanation": each.explanation,
        }
        for each in awards
    ]
    bids = [row for each in awards for row in lamination_rows(each.bid, each.result.path.name)]
    return {
        "facts": {"participant": str(bidder), **_round_facts(round), "total": total},
        "tables": {"awards": won, "bids": bids},
    }


def bid_histories(round: Round) -> dict[int, Content]:
    """For everyone who sent anything in the round. Receipts are append-only, so each round's last id fixes its rows."""
    since = add_months(clock.today(), -HISTORY_MONTHS)
    senders = Participant.objects.filter(pk__in=round.revisions.values("participant")).in_bulk()
    over = BidRevision.objects.filter(participant__in=senders, round__closes_at__gte=start_of(since)).exclude(
        round__stage__in=Round.PENDING
    )
    last_ids: dict[int, dict[str, int]] = {pk: {} for pk in senders}
    for participant_id, round_id, last in over.values_list("participant", "round").annotate(Max("pk")):
        last_ids[participant_id][str(round_id)] = last
    dates = {"from_date": str(since), "to_date": str(clock.today())}
    return {
        pk: {"facts": {"participant": str(each), **dates}, "tables": {}, "last_receipts": last_ids[pk]}
        for pk, each in senders.items()
    }


def lamination_rows(bid: BidRevision, path: str) -> list[Content]:
    """A withdrawal or removal has one, with no figures."""
    shared = {"path": path, "received_at": _instant(bid.received_at), "receipt": str(bid.reference)}
    steps: Sequence[tuple[int | None, int | None]] = bid.laminations or [(None, None)]
    return [{**shared, "price": _money(cents), "quantity": mw} for cents, mw in steps]


def _round_facts(round: Round) -> Content:
    facts = {"auction": round.auction.name, "round": round.number, "close_date": str(market_date(round.closes_at))}
    return facts | _validity(round.auction) | ({} if round.is_published else {"status": "Void"})


def _validity(auction: Auction) -> dict[str, str]:
    return {"valid_from": str(auction.start_date), "valid_to": str(auction.end_date)}


def _term(auction: Auction) -> Period:
    return Period(start_of(auction.start_date), end_of(auction.end_date))


def _instant(at: datetime) -> str:
    return at.astimezone(EST).isoformat(timespec="seconds")


def _money(cents: int | None) -> str | None:
    return None if cents is None else decimal_string(cents)
