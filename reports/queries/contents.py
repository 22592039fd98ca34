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
from tra_portal.rules.money import decimal_or_none, decimal_string
from tra_portal.rules.periods import Period

HOURLY_MONTHS = 12


def pre_auction(auction: Auction) -> Content:
    """Give the content of an auction's pre-auction report: offers, outages, shared limits and past prices.

    A year of hourly data is fixed by its dates and its last reading's id.
    """
    rounds = list(auction.rounds.order_by("number"))
    live_rounds = [round for round in rounds if round.stage != Round.Stage.CANCELLED]
    term = _term(auction)
    restrictions = list(
        Restriction.objects.filter(starts_at__lt=term.ends_at, ends_at__gt=term.starts_at).select_related("path")
    )
    path_limits = path_limits_from(auction.start_date)
    assumed = assumptions()
    facts = {
        "auction": auction.name,
        "opens_date": str(market_date(rounds[0].opens_at)),
        **_validity(auction),
        **({} if live_rounds else {"status": "Cancelled"}),
        **({"confidence_percent": str(assumed.confidence_percent), "assumptions": assumed.text} if assumed else {}),
    }
    tables = {
        "paths": _offer_rows(auction, rounds, path_limits, restrictions),
        "outages": [
            {
                "id": str(restriction.pk),
                "path": restriction.path.name,
                "kind": restriction.kind,
                "starts_at": _iso_instant(restriction.starts_at),
                "ends_at": _iso_instant(restriction.ends_at),
                "available_mw": restriction.available_mw,
                "reason": restriction.reason,
            }
            for restriction in restrictions
        ],
        "shared_limits": [
            {"name": limit.name, "formula": limit.formula, "limit_mw": limit.limit_mw}
            for limit in SharedLimit.objects.exclude(end_date__lt=auction.start_date).exclude(
                start_date__gt=auction.end_date
            )
        ],
        "clearing_prices": [
            {
                "auction": price.auction,
                "round": price.round_number,
                "path": price.path,
                "sold_mw": price.sold_mw,
                "price": decimal_string(price.price_cents),
            }
            for price in recent_prices(clock.today())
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
    auction: Auction, rounds: Sequence[Round], path_limits: PathLimits, restrictions: Sequence[Restriction]
) -> list[Content]:
    """Give a pre-auction report's row for each path: its limits, the MW already sold, and the MW on offer.

    For a long-term auction, each limit is that of its tightest month.
    """
    offered_mw = {
        (offer.path_id, offer.round_id): offer.offered_mw
        for offer in Offer.objects.filter(round__in=rounds).exclude(round__stage=Round.Stage.CANCELLED)
    }
    held_mw = outstanding(auction.start_date, auction.end_date, apart_from=auction)
    rows = []
    for quantity in auction.quantities.select_related("path"):
        name = quantity.path.name
        rating = path_limits.ratings.get(name)
        atc_mw = upper_mw = None
        if rating:
            atc_mw = min(path_limits.atc_mw(name, auction.kind, month) for month in auction.months)
            upper_mw = min(published_mw(path_limits.upper_limit_mw(name, month)) for month in auction.months)
        keys = ["offered_mw"] if auction.kind == SHORT_TERM else [f"round_{round.number}_mw" for round in rounds]
        rows.append(
            {
                "path": name,
                "atc_mw": atc_mw,
                "upper_limit_mw": upper_mw,
                "base_mw": rating and rating.base_mw,
                "available_mw": None if atc_mw is None or upper_mw is None else min(atc_mw, upper_mw),
                "sold_mw": max(sum(held_mw[name, month, kind] for kind in Auction.KINDS) for month in auction.months),
                **{
                    key: offered_mw.get((quantity.path_id, round.pk), 0)
                    for key, round in zip(keys, rounds, strict=True)
                },
                "outage_ids": ", ".join(
                    str(restriction.pk) for restriction in restrictions if restriction.path_id == quantity.path_id
                ),
                "notes": quantity.binding if quantity.override_mw is None else "Set by the operator",
            }
        )
    return rows


def post_auction(round: Round) -> Content:
    """Give the content of a round's post-auction report: the MW offered and sold on each path, and the price."""
    rows = [
        {
            "path": result.path.name,
            "injection_zone": result.path.name.split("-")[0],
            "withdrawal_zone": result.path.name.split("-")[1],
            "offered_mw": result.offered_mw,
            "sold_mw": result.sold_mw,
            "price": decimal_or_none(result.price_cents),
            **_validity(round.auction),
        }
        for result in results_of(round)
    ]
    facts = _round_facts(round)
    if round.closes_at != at_hour(market_date(round.closes_at), CLOSING_HOUR):
        facts["closes_at"] = _iso_instant(round.closes_at)  # Without it, a report means the usual hour of `close_date`.
    return {"facts": facts, "tables": {"paths": rows}}


def bidders_in(round: Round) -> list[Participant]:
    """Give everyone who had a bid in the round's book, now or in a result that was voided."""
    return list(Participant.objects.filter(pk__in=Award.with_void.filter(result__round=round).values("participant")))


def bidder_notifications(round: Round, bidders: Sequence[Participant]) -> dict[int, Content]:
    """Give the content of each bidder's notification of a round's results, by participant id."""
    awards = Award.objects.filter(result__round=round, participant__in=bidders)
    by_bidder = defaultdict(list)
    for award in awards.select_related("result__path", "bid").order_by("result__path"):
        by_bidder[award.participant_id].append(award)
    return {bidder.pk: _notification(round, bidder, by_bidder[bidder.pk]) for bidder in bidders}


def _notification(round: Round, bidder: Participant, awards: Sequence[Award]) -> Content:
    """Give the content of one bidder's notification: what each of its bids won and why, and the bids themselves."""
    total = decimal_string(sum(award.amount_cents for award in awards))
    award_rows = [
        {
            "path": award.result.path.name,
            "mw": award.mw,
            "price": decimal_or_none(award.result.price_cents),
            "amount": decimal_string(award.amount_cents),
            "explanation": award.explanation,
        }
        for award in awards
    ]
    bid_rows = [row for award in awards for row in lamination_rows(award.bid, award.result.path.name)]
    return {
        "facts": {"participant": str(bidder), **_round_facts(round), "total": total},
        "tables": {"awards": award_rows, "bids": bid_rows},
    }


def bid_histories(round: Round) -> dict[int, Content]:
    """Give, by participant id, the content of the bid history of everyone who sent anything in the round.

    Receipts are append-only, so each round's last id fixes its rows.
    """
    since = add_months(clock.today(), -HISTORY_MONTHS)
    senders = Participant.objects.filter(pk__in=round.revisions.values("participant")).in_bulk()
    finished_receipts = BidRevision.objects.filter(
        participant__in=senders, round__closes_at__gte=start_of(since)
    ).exclude(round__stage__in=Round.PENDING)
    last_ids: dict[int, dict[str, int]] = {pk: {} for pk in senders}
    for participant_id, round_id, last_id in finished_receipts.values_list("participant", "round").annotate(Max("pk")):
        last_ids[participant_id][str(round_id)] = last_id
    dates = {"from_date": str(since), "to_date": str(clock.today())}
    return {
        pk: {"facts": {"participant": str(sender), **dates}, "tables": {}, "last_receipts": last_ids[pk]}
        for pk, sender in senders.items()
    }


def lamination_rows(bid: BidRevision, path: str) -> list[Content]:
    """Give a report's row for each lamination of a bid. A withdrawal or removal has one row, with no figures."""
    common_fields = {"path": path, "received_at": _iso_instant(bid.received_at), "receipt": str(bid.reference)}
    laminations: Sequence[tuple[int | None, int | None]] = bid.laminations or [(None, None)]
    return [{**common_fields, "price": decimal_or_none(cents), "quantity": mw} for cents, mw in laminations]


def _round_facts(round: Round) -> Content:
    """Give the facts that head a round's reports. Unless its results stand published, they say that it is void."""
    facts = {"auction": round.auction.name, "round": round.number, "close_date": str(market_date(round.closes_at))}
    return facts | _validity(round.auction) | ({} if round.is_published else {"status": "Void"})


def _validity(auction: Auction) -> dict[str, str]:
    """Give the first and last days of an auction's rights, as a report's facts."""
    return {"valid_from": str(auction.start_date), "valid_to": str(auction.end_date)}


def _term(auction: Auction) -> Period:
    """Give the period for which an auction's rights are valid."""
    return Period(start_of(auction.start_date), end_of(auction.end_date))


def _iso_instant(at: datetime) -> str:
    return at.astimezone(EST).isoformat(timespec="seconds")
