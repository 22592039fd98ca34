"""A market in which anything can happen in any order. Each method is one thing that somebody does."""

from contextlib import suppress
from datetime import timedelta
from decimal import Decimal

from auctions.actions.bidding import withdraw_bid
from auctions.actions.cancelling import cancel_round
from auctions.actions.rounds import clear_again
from auctions.models import Round, Zone
from banking.actions.lines import undo_matches
from deposits.actions.letters import draw_letter, record_non_renewal
from deposits.models import Deposit
from settlement.actions.approvals import approve, propose_adjustment
from settlement.actions.assignments import accept_assignment
from settlement.actions.deposits import return_deposit, write_down_deposit
from settlement.actions.interruptions import record_interruption
from settlement.actions.payments import refund_payment
from settlement.models import Holding, Invoice, Payment, Statement
from tests.support import banking, build
from tests.support.back_office import BackOffice
from tests.support.build import OPERATOR, day
from tests.support.outside_world import Bank, HonestPayer
from tests.support.state import balance, position
from tra_portal import clock
from tra_portal.rules.market_time import DAY, at_hour, days_from, market_date
from tra_portal.rules.money import decimal_string
from tra_portal.rules.refusals import Refusal

# PROMPT's wires are recorded by the next morning, and TARDY's up to twelve days late. The others do as they please.
HONEST = {"PROMPT": 1, "TARDY": 12}
ROGUES = ("ROGUE", "KNAVE")
CODES = (*HONEST, *ROGUES)
OFFERS = {"ON-NY": 100}
FIRST_DAY, LAST_DAY = day("2026-08-01"), day("2026-11-30")  # No other day is congested.
LAST_ACTION_DATE = day("2026-12-01")
SETTLED_DATE = day("2027-02-26")  # By then every revision has been recalculated and billed.
SCHEDULED_MW = 150


class Walk:
    """The market, its bank and its true prices. `on_sent` and `on_bid` are told of each payment out and each bid."""

    def __init__(self, random, *, on_sent, on_bid):
        self.participants = {code: build.participant(code) for code in CODES}
        self.operators = build.named_operator("first"), build.named_operator("second")
        self.bank = Bank(self.participants, random)
        self.office = BackOffice(self.bank, on_sent)
        self.on_bid = on_bid
        self.payers = [HonestPayer(code, self.bank, slowest_recording=days) for code, days in HONEST.items()]
        self.is_worker_up = True
        self.prices = {}  # Each day's true price in cents, the same in every hour.
        self.outage_dates = set()
        self.adjustments = []
        for code in CODES:
            self.office.open_account(self.participants[code])
            excess = random.choice(["return", "carry_forward", "carry_forward"])
            self.bank.deposit(code, 10_000, kind="letter_of_credit", excess=excess)
            if random.random() < 0.5:
                self.bank.deposit(code, random.choice([300, 2000, 9000]), excess=excess)
        for start, opens in (("08", "07-07"), ("09", "08-04"), ("10", "09-08"), ("11", "10-13")):
            build.short_term(f"2026-{start}-01", f"2026-{opens}", OFFERS)
        build.long_term(opens=random.choice(["2026-07-08", "2026-07-28", "2026-08-04"]), offers=OFFERS)
        self.missing_date = FIRST_DAY + random.randrange(122) * DAY
        self.prices = {date: random.choice([0, 0, 25, 100]) for date in days_from(FIRST_DAY, LAST_DAY)}
        self._import([date for date in days_from(FIRST_DAY, SETTLED_DATE) if date != self.missing_date])
        build.travel("2026-07-06 10:00")

    # Time

    def pass_days(self, random):
        """Live through up to nine days, and stop early if a window opens. Then most participants bid."""
        for _ in range(random.randint(1, 9)):
            if clock.today() >= LAST_ACTION_DATE:
                return
            self.next_day(random)
            if opened := [round for round in self.open_rounds() if market_date(round.opens_at) == clock.today()]:
                for code in CODES:
                    if random.random() < 0.85:
                        self.try_to_bid(code, opened[0], random)
                return

    def next_day(self, random):
        """Go to 10:00 tomorrow. Honest participants pay, and the operator records the wires that it has got to."""
        (build.travel if self.is_worker_up else build.set_clock)(at_hour(clock.today() + DAY, 10))
        self.pay_and_record(random)

    def pay_and_record(self, random):
        for payer in self.payers:
            payer.pay_what_is_due(random)
        due = [wire for wire in self.bank.unrecorded if wire.record_date <= clock.today()]
        for wire in random.sample(due, len(due)):
            self.bank.record(wire)

    def lose_the_worker(self, random):
        """Have the worker down for some days, in which people go on. It then catches up."""
        self.is_worker_up = False
        for _ in range(random.randint(1, 5)):
            if clock.today() < LAST_ACTION_DATE:
                self.next_day(random)
                with suppress(Refusal):
                    random.choice([self.send, self.bid, self.ask_back, self.pay_as_a_rogue, self.own_up])(random)
        self.is_worker_up = True

    # Bidding

    def open_rounds(self):
        return list(Round.objects.with_status().filter(status="open"))

    def bid(self, random):
        if rounds := self.open_rounds():
            self.try_to_bid(random.choice(CODES), random.choice(rounds), random)

    def try_to_bid(self, code, round, random):
        """Bid a little, a lot, or more than any limit allows."""
        mw = random.randint(5, 25)
        exposure = random.choice([500, 5000, 5000, 30_000, 95_000, 190_000])
        with suppress(Refusal):
            before_cents = position(self.participants[code], round).committed_cents
            build.bid(self.participants[code], round, "ON-NY", (decimal_string(exposure * 100 // mw), mw))
            self.on_bid(code, before_cents)

    def withdraw(self, random):
        if rounds := self.open_rounds():
            participant = self.participants[random.choice(CODES)]
            withdraw_bid(actor=build.actor(participant), round=rounds[0], participant=participant, path="ON-NY")

    def void(self, random):
        if rounds := list(Round.objects.filter(stage="published", auction__start_date__gt=clock.today())):
            build.void(random.choice(rounds), self.operators)

    def decide_held_round(self, random):
        if round := Round.objects.filter(stage="held").first():
            if random.random() < 0.8 and round.auction.start_date > clock.today():
                clear_again(actor=OPERATOR, round=round)
            else:
                cancel_round(actor=OPERATOR, round=round, reason="A test")

    def assign(self, random):
        if holdings := list(Holding.objects.filter(month__gt=clock.today(), month__lte=LAST_DAY).order_by("pk")):
            holding = random.choice(holdings)
            assignee = self.participants[random.choice(CODES)]
            month = f"{holding.month:%Y-%m}"
            application = build.assign(holding.participant, assignee, holding.auction, "ON-NY", holding.mw, month)
            if random.random() < 0.8:
                accept_assignment(actor=build.actor(assignee), assignment=application)

    # Deposits

    def deposit(self, random):
        code = random.choice(CODES)
        kind = random.choice(["cash", "letter_of_credit"])
        excess = random.choice(["return", "carry_forward"])
        is_real = code in HONEST or random.random() < 0.6
        self.bank.deposit(code, random.choice([1000, 10_000]), kind=kind, excess=excess, is_real=is_real)

    def held_deposit(self, random, **narrowing):
        deposits = list(Deposit.objects.with_balance().filter(balance_cents__gt=0, **narrowing).order_by("pk"))
        return random.choice(deposits) if deposits else None

    def ask_back(self, random):
        if deposit := self.held_deposit(random):
            cents = random.choice([deposit.balance_cents, deposit.balance_cents // 4 + 1])
            return_deposit(actor=OPERATOR, deposit=deposit, amount_cents=cents, reason="Asked")

    def change_choice(self, random):
        if deposit := self.held_deposit(random):
            self.office.choose(deposit, random.choice(["return", "carry_forward"]))

    def let_a_letter_lapse(self, random):
        if letter := self.held_deposit(random, renews=True):
            expiry_date = clock.today() + timedelta(days=random.randint(1, 25))
            record_non_renewal(actor=OPERATOR, deposit=letter, expiry_date=expiry_date)

    def draw_a_letter(self, random):
        if letter := self.held_deposit(random, drawable_date__lte=clock.today()):
            draw_letter(actor=OPERATOR, deposit=letter)
            self.bank.move(letter.participant.code, letter.balance_cents, letter.participant.name)

    # Money in and out

    def pay_as_a_rogue(self, random):
        """Pay something, right or wrong, early or late. Sometimes the operator only imagines it."""
        code = random.choice(ROGUES)
        owing = list(Invoice.objects.with_amount_due().filter(participant__code=code, due_cents__gt=0).order_by("pk"))
        invoice = random.choice(owing) if owing else None
        due_cents = invoice.due_cents if invoice else balance("receivable", self.participants[code]) or 70_00
        cents = random.choice([due_cents, due_cents, due_cents // 2 + 1, due_cents * 10])
        if random.random() < 0.4:
            self.bank.imagine_payment(code, cents)
        else:
            self.bank.wire(code, cents, quoting=random.choice([invoice, None]), recorded_after=random.choice([0, 0, 8]))
            self.pay_and_record(random)

    def slip(self, random):
        """Record a wire with a slipped digit, perhaps ask for a refund of the rest, and then put it right."""
        if self.bank.unrecorded:
            wire = random.choice(self.bank.unrecorded)
            wrong = self.bank.enter(wire, wire.cents * 10)
            self.bank.imagined[wrong] = wire.code, wrong.amount_cents
            with suppress(Refusal):
                refund_payment(actor=OPERATOR, payment=wrong)
            self.bank.record(wire)
            build.reverse(wrong)
            del self.bank.imagined[wrong]

    def own_up(self, random):
        """Undo a payment or a deposit that never came."""
        if self.bank.imagined:
            mistake = random.choice(list(self.bank.imagined))
            if isinstance(mistake, Payment):
                build.reverse(mistake)
            else:
                write_down_deposit(actor=OPERATOR, deposit=mistake, amount_cents=mistake.amount_cents, reason="A slip")
            del self.bank.imagined[mistake]

    def refund(self, random):
        if payments := list(Payment.objects.filter(item__open_cents__lt=0).order_by("pk")):
            refund_payment(actor=OPERATOR, payment=random.choice(payments))

    def send(self, random):
        """Send all that can go, or take a run only part of the way, so that things can happen to it."""
        if random.random() < 0.5:
            self.office.send_everything()
        else:
            self.office.advance_a_run(steps=random.randint(1, 3))

    def reassign(self, random):
        """Give a rogue's stated payment to the other rogue by mistake, and then put that right."""
        if wires := [wire for wire in self.bank.unrecorded if wire.line and wire.code in ROGUES]:
            wire = random.choice(wires)
            banking.assign(wire.line, ("participant", next(code for code in ROGUES if code != wire.code)))
            undo_matches(actor=OPERATOR, line=wire.line, reason="A slip")
            self.bank.record(wire)

    def collect(self, random):
        self.office.collect_everything()

    def meddle(self, random):
        self.office.meddle(random)

    # Prices and statements

    def _import(self, dates):
        """Import the true prices of these days."""
        wanted = {str(date): Decimal(self.prices.get(date, 0)) / 100 for date in dates}
        build.import_hours(
            min(wanted), max(wanted), ["NY"], lambda _, date, __: wanted.get(date), schedule=(0, SCHEDULED_MW)
        )

    def revise(self, random):
        """Revise the prices of up to ten days, mostly downwards."""
        first = FIRST_DAY + random.randrange(max(1, min(112, (clock.today() - FIRST_DAY).days))) * DAY
        dates = days_from(first, first + random.randrange(10) * DAY)
        self.prices |= dict.fromkeys(dates, random.choice([0, 0, 50]))
        self._import(dates)

    def fill_the_gap(self, random):
        self._import([self.missing_date])

    def record_an_outage(self, random):
        date = FIRST_DAY + random.randrange(122) * DAY
        period = {"starts_at": at_hour(date, 0), "ends_at": at_hour(date + DAY, 0)}
        record_interruption(actor=OPERATOR, kind="outage", zone=Zone.objects.get(code="NY"), reason="A test", **period)
        self.outage_dates.add(date)

    def adjust(self, random):
        """Adjust one of the latest statements for purchases or for payouts, in either direction."""
        of_a_kind = Statement.objects.filter(run__day__isnull=random.random() < 0.6).order_by("-pk")
        if statements := list(of_a_kind[:4]):
            about = {"statement": random.choice(statements), "amount_cents": random.choice([200_00, 2000_00, -150_00])}
            proposal = propose_adjustment(actor=self.operators[0], reason="A test", **about)
            self.adjustments.append(approve(actor=self.operators[1], proposal=proposal))

    # The end

    def settle_everything(self, random):
        """Mend every mistake, live on until all is billed, and then pay and send whatever is left."""
        self.fill_the_gap(random)
        while self.bank.imagined:
            self.own_up(random)
        while clock.today() < SETTLED_DATE:
            for round in Round.objects.filter(stage="held"):
                cancel_round(actor=OPERATOR, round=round, reason="The end")
            self.next_day(random)
        for wire in list(self.bank.unrecorded):
            self.bank.record(wire)
        self.office.collect_everything()
        for code, participant in self.participants.items():
            if cents := balance("receivable", participant):
                self.bank.record(self.bank.wire(code, cents))
        for deposit in Deposit.objects.with_balance().filter(balance_cents__gt=0):
            return_deposit(actor=OPERATOR, deposit=deposit, amount_cents=deposit.balance_cents, reason="The end")
        for payment in Payment.objects.filter(item__open_cents__lt=0):
            with suppress(Refusal):  # It is queued already.
                refund_payment(actor=OPERATOR, payment=payment)
        build.travel(at_hour(clock.today() + 7 * DAY, 10))
        self.office.release_everything()
        self.office.send_everything()
        self.bank.state()
