"""A seeded market, run through the real actions and compared with `settlement_model.py` every day.

CI runs six months. For two years: SIMULATION_MONTHS=24 SIMULATION_SEED=2 make test ARGS="-k simulation"
"""

import os
from collections import Counter, defaultdict
from random import Random

from django.db.models import Sum

from settlement.actions import assignments
from settlement.actions.approvals import approve
from settlement.actions.clearing_account import record_recovery, set_party_found
from settlement.models import DataChange, Holding, Line
from settlement.queries.ledger import trial_balance
from settlement.rules.accounts import Account
from tests.support import build, state
from tests.support.build import OPERATOR
from tests.support.settlement_model import DAY, Model, Trader, month_of
from tests.support.state import position, unsent
from tra_portal import clock
from tra_portal.queries import business_calendar
from tra_portal.rules.market_time import at_hour, days_from, market_date, months_from
from tra_portal.rules.money import decimal_string

MONTHS = int(os.environ.get("SIMULATION_MONTHS", 6))
SEED = int(os.environ.get("SIMULATION_SEED", 1))
ZONES = ("NY", "MICH")
OFFERS = {"ON-NY": 40, "NY-ON": 24, "ON-MICH": 32}
DEPOSITS = {
    "CASH": ("900000.75", None),
    "LETTER": (None, "800000"),
    "BOTH": ("9000", "700000"),
    "LATE": (None, "600000"),
}
FIRST_RIGHTS = build.day("2026-08-01")


class Simulation:
    def __init__(self):
        self.random = Random(SEED)
        self.calendar = business_calendar()
        self.real = {code: build.participant(code, cash=cash, credit=lc) for code, (cash, lc) in DEPOSITS.items()}
        traders = {
            code: Trader(*(build.cents(amount or 0) for amount in amounts)) for code, amounts in DEPOSITS.items()
        }
        self.model = Model(self.calendar.holidays, traders)
        self.approver = build.named_operator("approver")
        self.closing = {}
        self.awards = defaultdict(list)

    def run(self):
        for today in days_from(clock.today() + DAY, month_of(FIRST_RIGHTS, MONTHS)):
            build.travel(at_hour(today, 12))
            build.collect_all()
            build.send_all()
            self.model.begin(today)
            self.compare(today)
            if today.day == 1:
                self.schedule(month_of(today, 1) if today == month_of(FIRST_RIGHTS, -2) else None, month_of(today, 2))
                self.import_prices(today, month_of(today, 1) - DAY)
            if today.day == 3:
                self.assign(today)
            if today.day == 20:
                self.revise(today)
                self.recover()
            for code in DEPOSITS:
                self.pay(code, today)
            if round := self.closing.get(today):
                self.bid(round, today)

    def compare(self, today):
        balances = {(account, None): cents for account, cents in trial_balance().items()}
        for key in ("participant__code", "path__name"):
            for account, whose, cents in Line.objects.values_list("account", key).annotate(Sum("amount_cents")):
                if whose:
                    balances[account, whose] = cents
                    balances[account, None] -= cents if key == "participant__code" else 0
        # The model has rent in the bank at once, and a credit among the payables until it is sent.
        balances["bank", None] += balances.pop(("rent_due", None))
        for code, participant in self.real.items():
            unsent_cents = sum(build.cents(amount) for _, amount in unsent(participant))
            balances["payable", code] = balances.get(("payable", code), 0) - unsent_cents
            balances["to_send", None] += unsent_cents
        usual = {(str(name), whose): Account(name).sign * cents for (name, whose), cents in balances.items() if cents}
        assert usual == self.model.balances(), today
        for code, trader in self.model.traders.items():
            assert position(self.real[code]).limit_cents == trader.limit(today), (today, code)
            held = {(path, f"{month:%Y-%m}"): mw for (path, month), mw in trader.rights.items() if mw}
            assert state.held(self.real[code]) == held, (today, code)

    def schedule(self, *months):
        for month in filter(None, months):
            opens_date = self.calendar.on_or_after(month.replace(day=7))
            auctions = [build.auction("ST", str(month_of(month, 1)), str(opens_date), OFFERS)]
            if month.month % 3 == 2:
                opens_date = self.calendar.on_or_after(month.replace(day=16))
                auctions.append(build.auction("LT", str(month_of(month, 2)), str(opens_date), OFFERS))
            self.closing |= {
                market_date(round.closes_at): round for auction in auctions for round in auction.rounds.all()
            }

    def bid(self, round, today):
        """One lamination each, at prices that never tie, so that the awards are plain to see."""
        auction = round.auction
        months = months_from(auction.start_date, auction.end_date)
        for path, total_mw in OFFERS.items():
            left = total_mw if auction.kind == "ST" else total_mw // 4
            if round.number == 2:
                left = total_mw - sum(mw for _, won_path, mw, _ in self.awards[auction] if won_path == path)
            prices = sorted(self.random.sample(range(5_000, 30_000), len(DEPOSITS)), reverse=True)
            offered = left
            won = []
            for code, price in zip(self.random.sample(list(DEPOSITS), len(DEPOSITS)), prices, strict=True):
                mw = self.random.randint(1, offered // 2)
                build.bid(self.real[code], round, path, (decimal_string(price * len(months)), mw))
                if mw := min(mw, left):
                    won.append((code, mw, price * len(months)))
                    left -= mw
            self.awards[auction] += [(code, path, mw, won[-1][2]) for code, mw, _ in won]
        if round.number == auction.rounds.count():
            self.model.book(today, months, self.awards[auction])

    def pay(self, code, today):
        """Mostly in full on the last day. Also early, in part, too much, never, or on time and recorded late."""
        trader = self.model.traders[code]
        random = self.random
        for purchase, was_paid in list(trader.record.items()) if code == "LATE" else ():
            if (
                not was_paid
                and today == self.model.after(purchase.due_date, 1)
                and purchase.debt.cents == purchase.value
            ):
                build.pay(self.real[code], decimal_string(purchase.value), received=str(purchase.due_date))
                self.model.undo(trader, purchase, today)
        owed = sum(debt.cents for debt in trader.debts)
        if any(purchase.due_date == today for purchase in trader.unpaid):
            cents = random.choice([owed, 0] if code == "LATE" else [owed, owed, owed + 12_345, owed // 3, 0])
        else:
            cents = random.randint(1, owed) if owed and code != "LATE" and random.random() < 0.05 else 0
        if cents:
            build.pay(self.real[code], decimal_string(cents))
            self.model.pay(trader, cents)

    def import_prices(self, first, last):
        """Each August prices spike and nothing flows, so payouts have no rent behind them."""
        if first < FIRST_RIGHTS:
            return
        is_dry = first.month == FIRST_RIGHTS.month
        schedule = (0, 0) if is_dry else (self.random.randint(0, 40), self.random.randint(300, 500))
        most_cents = 20_000 if is_dry else 2000
        for key in ((zone, day) for zone in ZONES for day in days_from(first, last)):
            self.model.prices[key] = [self.random.choice([0, self.random.randint(-300, most_cents)]) for _ in range(24)]
            self.model.net_exports[key] = [schedule[1] - schedule[0]] * 24

        def price(zone, day, hour):
            return decimal_string(self.model.prices[zone, build.day(day)][hour - 1])

        build.import_hours(str(first), str(last), ZONES, price, schedule=schedule)
        for change in DataChange.objects.filter(status="proposed"):
            approve(actor=self.approver, proposal=change)

    def revise(self, today):
        days = sorted({day for _, day in self.model.prices})
        for day in self.random.sample(days, min(3, len(days))):
            self.import_prices(day, day)
            if self.model.after(day, 10) <= today:
                self.model.collect_rent(day)
            self.model.seen["revision"] += 1

    def assign(self, today):
        if ahead := list(Holding.objects.filter(month__gt=today).order_by("pk")):
            holding = self.random.choice(ahead)
            assignor = holding.participant
            mw = self.random.randint(1, holding.mw)
            assignee = self.real[self.random.choice([code for code in DEPOSITS if code != assignor.code])]
            rights = {"auction": holding.auction, "path": holding.path, "mw": mw, "months": [holding.month]}
            application = assignments.apply_to_assign(
                actor=build.actor(assignor), assignor=assignor, assignee=assignee.code, **rights
            )
            assignments.accept_assignment(actor=build.actor(assignee), assignment=application)
            assignments.verify_assignment(actor=OPERATOR, assignment=application)
            moved = Counter({(holding.path.name, holding.month): mw})
            self.model.traders[assignor.code].rights.subtract(moved)
            self.model.traders[assignee.code].rights.update(moved)
            self.model.seen["assignment"] += 1

    def recover(self):
        for is_found in (True, True, False):
            if cents := self.model.borrowing // 5:
                reference = str(len(self.model.claims))
                recovery = record_recovery(actor=OPERATOR, party="A load", amount_cents=cents, reference=reference)
                set_party_found(actor=OPERATOR, recovery=recovery, is_found=is_found)
                self.model.borrowing -= cents
                self.model.claims.append([cents, is_found])


def test_the_simulation_agrees_with_the_model_on_every_balance_every_day(books):
    simulation = Simulation()
    simulation.run()
    happened = {"default", "undone default", "assignment", "revision", "shortfall", "reimbursement"}
    assert set(+simulation.model.seen) == happened
