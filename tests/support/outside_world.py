"""What is outside the portal: a bank that holds only cash that really moved, and the people who use it."""

from collections import Counter
from dataclasses import dataclass
from datetime import date, timedelta

from deposits.actions.deposits import confirm_deposit
from settlement.actions.payments import record_payment
from settlement.models import Invoice, Payment
from tests.support import build
from tests.support.build import OPERATOR
from tra_portal import clock
from tra_portal.rules.money import decimal_string


@dataclass(eq=False)
class Wire:
    """Money that a participant really sent. The operator may not record it until later."""

    code: str
    cents: int
    received_date: date
    record_date: date
    reference: str


class Bank:
    """The market's real bank account, in cents, beside what the operator has yet to record or has recorded wrongly."""

    def __init__(self, participants):
        self.participants = participants
        self.cash = Counter()  # By who it came from or went to. None is anyone who is not a participant.
        self.unrecorded = []
        self.imagined = {}  # The code and cents of each payment or deposit that was recorded and never came.
        self.wire_count = 0

    def believed_cents(self, code):
        """Give a participant's net cash as the operator has recorded it, rightly or not."""
        unrecorded = sum(wire.cents for wire in self.unrecorded if wire.code == code)
        imagined = sum(cents for owner, cents in self.imagined.values() if owner == code)
        return self.cash[code] - unrecorded + imagined

    def wire(self, code, cents, *, quoting=None, recorded_after=0):
        """Have a participant send money today, which the operator is to record that many days later."""
        today = clock.today()
        self.wire_count += 1
        reference = f"wire {self.wire_count} {quoting or ''}"
        self.cash[code] += cents
        self.unrecorded.append(Wire(code, cents, today, today + timedelta(days=recorded_after), reference))
        return self.unrecorded[-1]

    def enter(self, wire, cents=None):
        """Record a wire in the portal, for its own amount or a wrong one, and give the payment."""
        return record_payment(
            actor=OPERATOR,
            participant=self.participants[wire.code],
            amount_cents=cents or wire.cents,
            received_date=wire.received_date,
            reference=wire.reference,
        )

    def record(self, wire):
        """Record a wire rightly."""
        self.unrecorded.remove(wire)
        self.enter(wire)

    def imagine_payment(self, code, cents):
        """Record a payment that never came."""
        payment = build.pay(self.participants[code], decimal_string(cents), reference=f"slip {Payment.objects.count()}")
        self.imagined[payment] = code, cents

    def deposit(self, code, dollars, *, is_real=True, **terms):
        """Declare and confirm a deposit. Cash that is not real never reaches the bank."""
        declared = build.declare(self.participants[code], dollars, **terms)
        deposit = confirm_deposit(actor=OPERATOR, deposit=declared, received_date=clock.today(), terms_checked=True)
        if deposit.is_cash and is_real:
            self.cash[code] += deposit.amount_cents
        elif deposit.is_cash:
            self.imagined[deposit] = code, deposit.amount_cents
        return deposit


class HonestPayer:
    """A participant that pays each invoice in full by its due date, once, whatever the portal says meanwhile."""

    def __init__(self, code, bank, *, slowest_recording):
        self.code = code
        self.bank = bank
        self.slowest_recording = slowest_recording  # In days.
        self.paid = set()

    def pay_what_is_due(self, random):
        """Pay, in one wire or two, the invoices that are due today, and some that are not yet."""
        for invoice in Invoice.objects.with_amount_due().filter(participant__code=self.code, due_cents__gt=0):
            if invoice.pk in self.paid or (clock.today() < invoice.due_date and random.random() < 0.6):
                continue
            self.paid.add(invoice.pk)
            part_cents = random.choice([0, 0, invoice.due_cents // 3])
            for cents in filter(None, (part_cents, invoice.due_cents - part_cents)):
                quoting = random.choice([invoice, None])
                self.bank.wire(
                    self.code, cents, quoting=quoting, recorded_after=random.randint(0, self.slowest_recording)
                )
