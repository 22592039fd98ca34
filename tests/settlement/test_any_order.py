"""Hypothesis walks through every action in any order, and holds the portal to promises made from outside its ledger.

CI takes a few walks. For more: WALKS=200 WALK_SEED=2 make test ARGS="-k any_order"
"""

import os
from collections import Counter
from contextlib import suppress
from random import Random

from django.db import transaction
from hypothesis import Phase, note, seed, settings
from hypothesis import strategies as st
from hypothesis.internal.conjecture import providers
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule, run_state_machine_as_test

from auctions.models import Award, Round, StandingBid
from banking.queries.reconciliation import reconciliation
from deposits.actions.letters import draw_letter
from deposits.models import Deposit
from reports.queries.portfolio import portfolio_of
from settlement.models import Assignment, Default, Holding, Invoice, Purchase, Statement
from settlement.queries.checks import differences
from settlement.queries.ledger import total, trial_balance
from tests.support import build
from tests.support.build import OPERATOR
from tests.support.state import balance, position
from tests.support.walk import CODES, HONEST, Walk
from tra_portal import clock
from tra_portal.models import AuditEntry
from tra_portal.rules.refusals import Refusal

WALKS = int(os.environ.get("WALKS", 3))
SEED = int(os.environ.get("WALK_SEED", 1))
STEPS = 45
# What can happen between one stretch of days and the next, and how often.
HAPPENINGS = {
    "pay_as_a_rogue": 6, "send": 5, "own_up": 3, "deposit": 3, "decide_held_round": 3, "bid": 2, "refund": 2,
    "slip": 2, "meddle": 2, "adjust": 2, "revise": 2, "draw_a_letter": 2, "collect": 1, "void": 1, "assign": 1,
    "ask_back": 1, "change_choice": 1, "let_a_letter_lapse": 1, "withdraw": 1, "fill_the_gap": 1,
    "record_an_outage": 1, "lose_the_worker": 1, "reassign": 2,
}  # fmt: skip
draws = st.integers(0, 2**32)


class AnyOrder(RuleBasedStateMachine):
    def __init__(self, empty_the_market, seen):
        super().__init__()
        self.seen = seen
        empty_the_market()
        self.step_count = 0
        self.is_sound = True

    @initialize(draw=draws)
    def open_the_market(self, draw):
        self.draw = draw
        self.walk = Walk(Random(draw), on_sent=self.check_what_was_sent, on_bid=self.check_the_bid)

    @rule(draw=draws)
    def things_happen_and_days_pass(self, draw):
        self.step_count += 1
        self.is_sound = False
        random = Random(f"{self.draw} {self.step_count} {draw}")
        for name in random.choices(list(HAPPENINGS), list(HAPPENINGS.values()), k=random.randint(1, 5)):
            note(f"{clock.today()}: {name}")
            with suppress(Refusal):
                getattr(self.walk, name)(random)
            if random.random() < 0.7:
                build.sweep()
        self.walk.pass_days(random)
        self.check_that_order_does_not_matter(random)
        build.sweep()
        self.walk.pay_and_record(random)
        self.is_sound = True

    # Promises that hold all along

    @invariant()
    def the_ledgers_bank_is_the_bank(self):
        bank = self.walk.bank
        assert balance("bank") == bank.known_cents()
        if any(wire.line for wire in bank.wires):
            found = reconciliation(clock.today())
            assert (found.statement_cents, found.difference_cents) == (bank.stated_cents(), 0)

    @invariant()
    def whoever_pays_on_time_never_defaults_and_is_never_overdue(self):
        assert not Default.objects.filter(purchase__participant__code="PROMPT").exists()
        for code in HONEST.keys() - {wire.code for wire in self.walk.bank.unrecorded}:
            assert not Default.objects.filter(purchase__participant__code=code, undone_at=None).exists()
            assert overdue_invoices(code) == []

    def check_what_was_sent(self, code):
        """Nobody is sent more than it paid in and earned, or anything while it is overdue."""
        assert overdue_invoices(code) == []
        purchases = Purchase.objects.filter(participant__code=code)
        payouts_cents = -total(Invoice.objects.filter(participant__code=code, kind="payouts"), "total_cents")
        spent_cents = total(purchases.filter(status="issued"), "value_cents") + forfeits_cents(code)
        credited_cents = sum(
            max(0, adjustment.amount_cents)
            for adjustment in self.walk.adjustments
            if (purchase := purchases.filter(booking=adjustment.statement.run.booking_id or 0).first())
            and adjustment.statement.participant.code == code
            and not has_come_apart_since(purchase, adjustment.proposed_at)
        )
        paid_in_cents = self.walk.bank.believed_cents(code) + self.walk.office.awaited_draws_cents(code)
        assert paid_in_cents + payouts_cents + credited_cents - spent_cents >= 0, code

    def check_the_bid(self, code, before_cents):
        """A bid that raises what a participant might owe leaves all of that within ten times what could be drawn."""
        bids = StandingBid.objects.filter(participant__code=code, round__stage__in=Round.PENDING)
        purchases = Purchase.objects.filter(participant__code=code, booking__voided_at=None)
        unbooked = Award.objects.filter(participant__code=code).exclude(
            result__round__auction__in=purchases.values("booking__auction")
        )
        committed_cents = total(bids, "revision__exposure_cents") + total(unbooked)
        owed_cents = total(purchases.filter(status="unpaid"), "item__open_cents")
        deposits = Deposit.objects.with_balance().filter(participant__code=code)
        drawable_cents = sum(deposit.balance_cents for deposit in deposits if can_be_drawn(deposit))
        assert committed_cents <= before_cents or committed_cents + owed_cents <= 10 * drawable_cents + 100, code

    def check_that_order_does_not_matter(self, random):
        """Two events that do not depend on each other leave the same state, whichever comes first."""
        walk = self.walk
        wires = [wire for wire in walk.bank.unrecorded if wire.code in HONEST]
        events = [lambda wire=wire: walk.bank.enter(wire) for wire in wires]
        for round in walk.open_rounds():
            events.append(lambda round=round: build.bid(walk.participants["ROGUE"], round, "ON-NY", (1, 1)))
        if len(events) > 1:
            pair = random.sample(events, 2)
            assert state_after(pair) == state_after(reversed(pair))

    # Promises that hold once everything is settled

    def teardown(self):
        if not (self.is_sound and self.step_count):
            return
        self.walk.settle_everything(Random(self.draw))
        self.whoever_pays_on_time_never_defaults_and_is_never_overdue()
        assert balance("bank") == self.walk.bank.cash.total()
        assert differences() == []
        self.check_the_reconciliation()
        self.seen.update(AuditEntry.objects.values_list("action", flat=True))
        for code, participant in self.walk.participants.items():
            taken_home_cents = -self.walk.bank.cash[code]
            assert self.profit_cents(code) == taken_home_cents, code
            assert portfolio_of(participant).total.profit_cents == taken_home_cents, code
        for code in HONEST:
            assert rights_held(code) == rights_bought(code)

    def check_the_reconciliation(self):
        """Nothing is left between the bank and the ledger, and on no day of the past did they differ."""
        wires = self.walk.bank.wires
        found = reconciliation(clock.today())
        assert [*found.not_on_a_statement, *found.not_in_the_ledger, *found.unidentified] == []
        for day in sorted({wire.date for wire in wires}):
            found = reconciliation(day)
            real_cents = sum(wire.cents for wire in wires if wire.date <= day)
            assert (found.statement_cents, found.difference_cents) == (real_cents, 0), day

    def profit_cents(self, code):
        """Work out a participant's profit from the true prices, the results, and what its statements adjusted."""
        walk = self.walk
        held_mw = rights_held(code)
        payouts_cents = sum(
            24 * cents * held_mw[date.replace(day=1)]
            for date, cents in walk.prices.items()
            if date not in walk.outage_dates
        )
        issued = Purchase.objects.filter(participant__code=code, status="issued").values("booking__auction")
        cost_cents = total(Award.objects.filter(participant__code=code, result__round__auction__in=issued))
        return payouts_cents + adjusted_cents(code) - cost_cents - forfeits_cents(code)


def overdue_invoices(code):
    invoices = Invoice.objects.with_amount_due().filter(participant__code=code)
    return [str(invoice) for invoice in invoices if invoice.status_on(clock.today()) == "overdue"]


def forfeits_cents(code):
    return total(Default.objects.filter(purchase__participant__code=code, undone_at=None), "forfeit_cents")


def has_come_apart_since(purchase, at):
    """Say whether a purchase is void or revoked, and was not at that time."""
    voided_at = purchase.booking.voided_at
    return voided_at > at if voided_at else purchase.defaults.filter(undone_at=None, at__gt=at).exists()


def adjusted_cents(code):
    """Give the adjustments in a participant's favour that its invoices for purchases and its payout statements hold."""
    statements = Statement.objects.filter(participant__code=code, run__booking=None).order_by("pk")
    latest = {statement.run.day_id: statement for statement in statements.select_related("run")}.values()
    on_payouts = sum(line["amount_cents"] for statement in latest for line in statement.lines if not line["mw"])
    invoices = Invoice.objects.filter(participant__code=code, items__kind="stated", items__purchase__isnull=False)
    return on_payouts - total(invoices, "items__amount_cents")


def can_be_drawn(deposit):
    """Say whether a deposit is cash, a letter with time to run, or a lapsing letter that the operator may draw."""
    if deposit.drawable_date is None or clock.today() < deposit.drawable_date:
        return True
    try:
        with transaction.atomic():
            draw_letter(actor=OPERATOR, deposit=deposit)
            transaction.set_rollback(True)
    except Refusal:
        return False
    return True


def rights_held(code):
    """Give the MW that a participant holds, by month."""
    held_mw = Counter()
    for month, mw in Holding.objects.filter(participant__code=code).values_list("month", "mw"):
        held_mw[month] += mw
    return held_mw


def rights_bought(code):
    """Give the MW that a participant won in results that stand, and was assigned, less what it assigned, by month."""
    bought_mw = Counter()
    for award in Award.objects.filter(participant__code=code):
        bought_mw.update(dict.fromkeys(award.result.round.auction.months, award.mw))
    for party, sign in (("assignee", 1), ("assignor", -1)):
        for assignment in Assignment.objects.filter(**{f"{party}__code": code}):
            bought_mw.update(dict.fromkeys(assignment.moved_months, sign * assignment.mw))
    return +bought_mw


def state_after(events):
    """Run some events, and give the balances, limits and rights that they leave. Nothing is kept."""
    with transaction.atomic():
        for event in events:
            with suppress(Refusal):
                event()
        participants = {deposit.participant for deposit in Deposit.objects.all()}
        limits = {participant.code: position(participant).remaining_cents for participant in participants}
        state = trial_balance(), limits, {code: rights_held(code) for code in CODES}
        transaction.set_rollback(True)
    return state


def test_the_money_is_right_in_any_order(empty_the_market, monkeypatch):
    # Hypothesis also draws the constants of whichever modules are loaded, so a seed alone would not fix the walks.
    monkeypatch.setattr(providers, "_get_local_constants", providers.Constants)
    seen = Counter()
    # A walk takes too long to shrink. A failure prints what happened, day by day.
    run_state_machine_as_test(
        seed(SEED)(lambda: AnyOrder(empty_the_market, seen)),
        settings=settings(max_examples=WALKS, stateful_step_count=STEPS, phases=[Phase.generate]),
    )
    assert seen.keys() >= {"revoke_purchase", "undo_default", "reverse_payment", "void_result", "send_run"}
