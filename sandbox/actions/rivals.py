"""Simulated bids, which come in through the real bidding action."""

from collections.abc import Sequence
from contextlib import suppress
from random import Random

from auctions.actions.bidding import submit_bids
from auctions.models import Offer, Round
from auctions.queries.rounds import offers_in
from auctions.rules.bids import BidEntry, LaminationEntry
from deposits.models import Participant
from sandbox.models import RivalTurn
from sandbox.queries import actor_for
from sandbox.rules import PATHS, RIVALS
from tra_portal.rules.money import decimal_string
from tra_portal.rules.refusals import Refusal

UNKNOWN_PATH_CENTS_AN_HOUR = 50


def place_rival_bids(*, round: Round) -> None:
    """Place every simulated rival's bids in a round, and record that they have had their turn.

    The bids are seeded by round and rival, so a second run sends the same ones, which changes nothing.
    """
    offers = list(offers_in(round))
    for rival in Participant.objects.filter(code__in=[company.code for company in RIVALS]):
        simulate_bids(rival, round, offers, appetite=1)
    RivalTurn.objects.get_or_create(round=round)


def simulate_bids(participant: Participant, round: Round, offers: Sequence[Offer], *, appetite: float) -> None:
    """Submit made-up bids for a participant on most of the offers, ignoring a refusal. `appetite` scales the MW."""
    random = Random(f"{round} {participant.code}")
    hours = round.auction.hours
    entries = [
        _simulated_bid(offer, hours, appetite, random) for offer in offers if offer.offered_mw and random.random() < 0.8
    ]
    with suppress(Refusal):  # It is held to the rules too, and may be suspended or out of limit.
        submit_bids(actor=actor_for(participant), round=round, participant=participant, entries=entries)


def _simulated_bid(offer: Offer, hours: int, appetite: float, random: Random) -> BidEntry:
    """Make up a bid for an offer: a few laminations, with prices that fall from about what the right is worth."""
    sample = PATHS.get(offer.path.name)
    worth_cents = hours * ((sample and sample.worth_cents_an_hour) or UNKNOWN_PATH_CENTS_AN_HOUR)
    price_cents = int(worth_cents * random.uniform(0.95, 1.25))
    most_mw = max(1, int(offer.offered_mw * appetite * random.uniform(0.4, 0.8)))
    quantities = sorted({most_mw, *(random.randint(1, most_mw) for _ in range(random.randint(1, 4)))})
    laminations = []
    for quantity_mw in quantities:
        laminations.append(LaminationEntry(decimal_string(price_cents // 100 * 100), quantity_mw))  # Whole dollars tie.
        price_cents = int(price_cents * random.uniform(0.84, 0.95))
    return BidEntry(offer.path.name, laminations)
