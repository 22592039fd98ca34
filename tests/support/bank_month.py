"""Takes the demo's market through a month with many buyers. It runs in that market's shell."""

from datetime import timedelta

from django.db import transaction

from auctions.actions.bidding import submit_bids
from auctions.models import Round
from auctions.rules.bids import BidEntry, LaminationEntry
from deposits.models import Participant
from sandbox import sample
from sandbox.queries import actor_for
from sandbox.rules import Company
from settlement.models import Remittance
from tra_portal import clock
from tra_portal.rules.market_time import DAY, at_hour
from tra_portal.scheduling import schedule


@transaction.atomic
def invoice_buyers(count):
    """Admit buyers with letters of credit, have each win in the next short-term round, and go to its invoice date."""
    schedule.take_over()
    for number in range(count):
        sample._admit(Company(f"BUYER{number}", "Trading", credit_dollars=10_000))
    round = Round.objects.filter(auction__kind="ST", deposit_due_date__gte=clock.today()).earliest("opens_at")
    sample.live_until(round.opens_at + timedelta(hours=1))
    for mw, buyer in enumerate(Participant.objects.filter(code__startswith="BUYER")):
        entries = [BidEntry("ON-NY", [LaminationEntry("100.00", 1 + mw % 3)])]
        submit_bids(actor=actor_for(buyer), round=round, participant=buyer, entries=entries)
    sample.live_until(at_hour(round.auction.invoice_date, 9))


@transaction.atomic
def reach_the_payouts():
    """Go to the morning on which a month's payouts are next due."""
    schedule.take_over()
    while not Remittance.objects.filter(status="queued", invoice__kind="payouts").exists():
        sample.live_until(at_hour(clock.today() + DAY, 9))
