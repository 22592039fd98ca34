"""Takes the demo's market through a month with many buyers. It runs in that market's shell."""

from datetime import timedelta

from django.db import transaction

from auctions.actions.bidding import submit_bids
from auctions.models import Round
from auctions.rules.bids import BidEntry, LaminationEntry
from deposits.actions.deposits import confirm_deposit, declare_deposit
from deposits.actions.participants import authorise_participant, register_participant
from deposits.models import Participant
from sandbox import sample
from sandbox.actions.back_office import simulate_account
from sandbox.actions.calendar import SIMULATOR
from sandbox.queries import actor_for
from settlement.models import Remittance
from tra_portal import clock
from tra_portal.rules.market_time import DAY, at_hour
from tra_portal.scheduling import schedule


@transaction.atomic
def invoice_buyers(count):
    """Admit buyers with letters of credit, have each win in the next short-term round, and go to its invoice date."""
    schedule.take_over()
    for number in range(count):
        buyer = register_participant(actor=SIMULATOR, code=f"BUYER{number}", name=f"Buyer{number} Trading (simulated)")
        authorise_participant(actor=SIMULATOR, participant=buyer, agreement_date=clock.today())
        simulate_account(participant=buyer)
        letter = {"kind": "letter_of_credit", "bank": "Simulated Bank", "issue_date": clock.today(), "renews": True}
        deposit = declare_deposit(
            actor=SIMULATOR, participant=buyer, amount_cents=10_000_00, excess="carry_forward", **letter
        )
        confirm_deposit(actor=SIMULATOR, deposit=deposit, received_date=clock.today(), terms_checked=True)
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
