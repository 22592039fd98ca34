"""What is outside the portal: a bank that holds only cash that really moved, and the people who use it."""

from collections import Counter
from dataclasses import dataclass
from datetime import date, timedelta

from banking.actions.lines import assign_line, follow_the_ledger, undo_matches
from banking.actions.statements import import_statements
from banking.queries.cash_book import outstanding
from banking.queries.parts import Part
from banking.queries.statements import live_matches
from deposits.actions.deposits import confirm_deposit
from settlement.actions.payments import record_payment
from settlement.models import Invoice, Payment
from tests.support import bank_files, banking, build
from tests.support.build import OPERATOR
from tra_portal import clock
from tra_portal.rules.money import decimal_string
from tra_portal.rules.refusals import Refusal


@dataclass(eq=False)
class Wire:
    """Money that really moved. `truth` is what an operator who looks into its line finds that it is."""

    code: str | None
    cents: int
    date: date
    text: str
    truth: Part | None  # None if someone has entered it already.
    record_date: date
    line: object = None  # In the portal, once it is stated.


class Bank:
    """The market's real bank account, in cents, beside what the operator has yet to record or has recorded wrongly.

    Its statements come in any format, and often overlap.
    """

    def __init__(self, participants, random):
        self.participants = participants
        self.random = random
        self.cash = Counter()  # By who it came from or went to. None is anyone who is not a participant.
        self.wires = []
        self.unrecorded = []
        self.imagined = {}  # The code and cents of each payment or deposit that was recorded and never came.
        banking.details()

    def believed_cents(self, code):
        """Give a participant's net cash as the operator has recorded it, rightly or not."""
        unrecorded = sum(wire.cents for wire in self.unrecorded if wire.code == code)
        imagined = sum(cents for owner, cents in self.imagined.values() if owner == code)
        return self.cash[code] - unrecorded + imagined

    def known_cents(self):
        """Give the cash that a statement or a person has told the portal of."""
        untold = sum(wire.cents for wire in self.unrecorded if wire.line is None)
        return self.cash.total() - untold + sum(cents for _, cents in self.imagined.values())

    def stated_cents(self):
        return sum(wire.cents for wire in self.wires if wire.line)

    def move(self, code, cents, text, truth=None, *, recorded_after=0):
        """Move cash today. With a `truth`, the operator is to see to it that many days later."""
        today = clock.today()
        text = f"wire {len(self.wires):04} {text}".strip()
        self.wires.append(Wire(code, cents, today, text, truth, today + timedelta(days=recorded_after)))
        self.cash[code] += cents
        if truth:
            self.unrecorded.append(self.wires[-1])
        return self.wires[-1]

    def wire(self, code, cents, *, quoting=None, recorded_after=0):
        """Have a participant send money today, under its name or not."""
        text = f"{self.random.choice(['', self.participants[code].name])} {quoting or ''}"
        return self.move(code, cents, text, Part("participant", code), recorded_after=recorded_after)

    def enter(self, wire, cents=None):
        """Record a wire by hand, for its own amount or a wrong one, and give the payment."""
        return record_payment(
            actor=OPERATOR,
            participant=self.participants[wire.code],
            amount_cents=cents or wire.cents,
            received_date=wire.date,
            reference=wire.text,
        )

    def record(self, wire):
        """See that a wire is recorded rightly: now and then by hand, and otherwise from a statement."""
        if wire not in self.unrecorded:
            return
        if wire.line is None and wire.truth.kind == "participant" and self.random.random() < 0.25:
            try:
                self.enter(wire)
            except Refusal as refusal:
                assert "statement" in str(refusal)  # noqa: PT017
            else:
                wire.truth = None
                self.unrecorded.remove(wire)
                return
        self.state()
        if wire in self.unrecorded:
            self._set_apart_from_the_imagined(wire.line)
            assign_line(actor=OPERATOR, line=wire.line, parts=[wire.truth])
            self.unrecorded.remove(wire)

    def state(self):
        """Import a statement of all that is not yet stated, and have the operator look over its matches."""
        if not (new := [wire for wire in self.wires if wire.line is None]):
            return
        since = new[0].date - timedelta(days=self.random.choice([0, 3]))
        wires = new if self.random.random() < 0.5 else [wire for wire in self.wires if wire.date >= since]
        entries = [bank_files.Entry(wire.date, wire.cents, wire.text) for wire in wires]
        opening_cents = self.cash.total() - sum(wire.cents for wire in wires)
        data = self.random.choice(bank_files.WRITERS)(entries, opening_cents)
        lines = import_statements(actor=OPERATOR, files=[("statement", data)]).lines
        assert [(line.date, line.amount_cents) for line in lines] == [(wire.date, wire.cents) for wire in new]
        for wire, line in zip(new, lines, strict=True):
            wire.line = line
            self._undo_if_imagined(line)
        for wire in new:
            self._look_over(wire)

    def _undo_if_imagined(self, line):
        """The portal cannot tell a real wire from an imagined one of the same payer and amount, but a person can."""
        imagined_keys = [f"{record._meta.model_name}-{record.pk}" for record in self.imagined]
        if live_matches().filter(line=line, key__in=imagined_keys).exists():
            line.waiting_cents = undo_matches(actor=OPERATOR, line=line, reason="Other money").waiting_cents

    def _set_apart_from_the_imagined(self, line):
        """Tell the portal, by undoing the match, that a line is not the imagined entry that it looks like."""
        if self.imagined:
            follow_the_ledger()
            self._undo_if_imagined(line)

    def _look_over(self, wire):
        if wire.truth and not wire.line.waiting_cents:
            self.unrecorded.remove(wire)
        elif wire.truth is None and wire.line.waiting_cents:
            imagined_keys = [f"{record._meta.model_name}-{record.pk}" for record in self.imagined]
            item = next(item for item in outstanding() if item.cents == wire.cents and item.key not in imagined_keys)
            assign_line(actor=OPERATOR, line=wire.line, parts=[Part("entered", item.key)])

    def imagine_payment(self, code, cents):
        """Record a payment that never came, unless it would pass for a line that waits."""
        if any(wire.line and wire.cents == cents for wire in self.unrecorded):
            return
        payment = build.pay(self.participants[code], decimal_string(cents), reference=f"slip {Payment.objects.count()}")
        self.imagined[payment] = code, cents

    def deposit(self, code, dollars, *, is_real=True, **terms):
        """Declare a deposit, and have a statement or a person confirm it. Cash that is not real never comes."""
        deposit = build.declare(self.participants[code], dollars, **terms)
        reference = deposit.payment_reference
        if deposit.is_cash and is_real and self.random.random() < 0.7:
            self.record(self.move(code, deposit.amount_cents, reference, Part("deposit", reference)))
            return
        confirm_deposit(actor=OPERATOR, deposit=deposit, received_date=clock.today(), terms_checked=True)
        if deposit.is_cash and is_real:
            self.move(code, deposit.amount_cents, reference)
        elif deposit.is_cash:
            deposit.refresh_from_db()
            self.imagined[deposit] = code, deposit.amount_cents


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
