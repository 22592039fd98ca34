"""Booking what a bank line turns out to be, through the same actions as a person would use, and undoing that."""

from collections.abc import Callable
from datetime import date
from typing import Any

from banking.actions.runs import return_transfer
from banking.fragments.flags import flag_booking, flag_other_date
from banking.fragments.matches import add_match, alert_unidentified, save_waiting
from banking.fragments.sending import book_as_not_returned
from banking.models import BankLine, CashEntry, LineMatch, Transfer
from banking.queries.cash_book import Outstanding, record_id
from banking.queries.statements import live_matches
from deposits.actions.deposits import confirm_deposit, declare_deposit
from deposits.fragments.locking import lock_participant
from deposits.models import Deposit, DepositMovement, Participant
from settlement.actions.collections import record_collected, record_rent_received, reverse_collection
from settlement.actions.deposits import write_down_deposit
from settlement.actions.ledger import post_movement
from settlement.actions.payments import record_payment, reverse_payment
from settlement.fragments.ledger import post
from settlement.fragments.overpaying import charge_for_payment, take_back_charge
from settlement.fragments.remittances import cancel, queue
from settlement.fragments.standing import bring_up_to_date
from settlement.models import Collection, Invoice, Item, Payment, Remittance
from settlement.queries.deposits import reducible_cents
from settlement.queries.ledger import unposted_movements
from settlement.rules.accounts import Account, transfer
from tra_portal.actors import Actor
from tra_portal.rules.money import dollars
from tra_portal.rules.refusals import Problem, Refusal

Kind = LineMatch.Kind
LARGE_FEE_CENTS = 1000_00
# The kinds that banking posts itself, each with its event and the account on the other side of the bank.
_POSTED = {
    Kind.FEE: ("bank_fee", Account.BANK_FEES),
    Kind.INTEREST: ("interest", Account.INTEREST),
    Kind.RENT: ("pay_rent", Account.RENT_DUE),
    Kind.SEND_BACK: ("send_back", Account.TO_SEND),
}


class Bookkeeper:
    """Books the parts of bank lines for one actor, inside an action that holds the locks.

    Amounts have the bank's sign. The caller saves and posts what is left waiting of each line.
    """

    def __init__(self, actor: Actor, *, is_automatic: bool = False, is_importing: bool = False) -> None:
        self.actor = actor
        self.matched_by = "" if is_automatic else actor.name
        self.is_importing = is_importing

    def post_deposits(self) -> None:
        """Post the deposits' movements that the worker has yet to, so that the cash book can have them."""
        for movement in unposted_movements().order_by("pk"):
            post_movement(movement=movement)

    def book(self, line: BankLine, kind: str, subject: Any, cents: int) -> LineMatch:
        """Book this much of a line as a kind of money, for the record that `subject` is."""
        bookers: dict[str, Callable[[BankLine, Any, int], LineMatch]] = {
            Kind.ENTERED: self._recognise,
            Kind.INVOICE: self._pay_invoice,
            Kind.PARTICIPANT: self._put_on_account,
            Kind.DEPOSIT: self._confirm_deposit,
            Kind.COLLECTION: self._collect,
            Kind.REVERSAL: self._reverse,
            Kind.RETURN: self._take_return,
            Kind.FEE: self._charge_fee,
            Kind.INTEREST: lambda *_: self._post(line, Kind.INTEREST, cents),
            Kind.RENT: self._take_rent,
            Kind.SEND_BACK: self._send_back,
            Kind.OFFSET: self._offset,
        }
        return bookers[kind](line, subject, cents)

    def confirm(self, line: BankLine, sent: Transfer) -> LineMatch:
        """Match a debit, or its share of one, with the transfer that it shows."""
        return self._match_entered(line, sent.cash_key, f"{sent} to {sent.payee}", -sent.amount_cents)

    def undo(self, line: BankLine, match: LineMatch, reason: str) -> None:
        """Undo a match, and whatever it booked. An offset or a reversal takes its other line's match with it."""
        undoing = self._opposite(line, match, reason)
        if match.kind in (Kind.OFFSET, Kind.REVERSAL):
            self._undo_other_lines(line, match, reason)
        elif match.kind == Kind.RETURN:
            book_as_not_returned(self.actor, Transfer.objects.get(pk=record_id(match.key, "transfer") or 0))
        elif match.kind in (Kind.INVOICE, Kind.PARTICIPANT, Kind.DEPOSIT):
            self._take_off_account(match, undoing, reason)
        elif match.kind in (Kind.COLLECTION, Kind.RENT) and (pk := record_id(match.key, "collection")):
            for collection in Collection.objects.filter(pk=pk, status=Collection.Status.COLLECTED):
                reverse_collection(actor=self.actor, collection=collection, reason=reason)
        elif match.kind in _POSTED:
            self._cancel_sending_back(match, reason)
            _post_match(undoing)

    def _recognise(self, line: BankLine, item: Outstanding, cents: int) -> LineMatch:
        if cents * item.cents < 0 or abs(cents) > abs(item.cents):
            raise _wrong_amount(f"{item.description} has {dollars(item.cents)} that no line shows.")
        payment = Payment.objects.filter(pk=record_id(item.key, "payment") or 0).first()
        deposit = Deposit.objects.filter(pk=record_id(item.key, "deposit") or 0, drawn_from=None).first()
        if cents > 0 and (received := payment or deposit):
            flag_other_date(line, received)
        return self._match_entered(line, item.key, item.description, cents)

    def _match_entered(self, line: BankLine, key: str, description: str, cents: int) -> LineMatch:
        """Match a line with what the books have. A line that is new has stood for it since both were there."""
        posted_date = CashEntry.objects.filter(key=key).values_list("posted_date", flat=True).order_by("pk").last()
        match_date = max(line.date, posted_date) if self.is_importing and posted_date else None
        return self._match(line, Kind.ENTERED, key, description, cents, match_date)

    def _pay_invoice(self, line: BankLine, invoice: Invoice, cents: int) -> LineMatch:
        payment = self._record_payment(line, invoice.participant, cents, invoice)
        description = f"{payment} from {invoice.participant.code}, for {invoice}"
        return self._match(line, Kind.INVOICE, f"payment-{payment.pk}", description, cents)

    def _put_on_account(self, line: BankLine, participant: Participant, cents: int) -> LineMatch:
        if cents > 0:
            payment = self._record_payment(line, participant, cents, None)
            return self._match(
                line, Kind.PARTICIPANT, f"payment-{payment.pk}", f"{payment} from {participant.code}", cents
            )
        debt = charge_for_payment(lock_participant(participant.pk), -cents, f"Paid to you on {line.date}")
        flag_booking(line, f"{self.actor.name} booked a debit as paid to {participant.code}, outside any run")
        return self._match(line, Kind.PARTICIPANT, f"item-{debt.pk}", f"Paid to {participant.code}", cents)

    def _record_payment(self, line: BankLine, participant: Participant, cents: int, invoice: Invoice | None) -> Payment:
        return record_payment(
            actor=self.actor,
            participant=participant,
            amount_cents=cents,
            received_date=line.date,
            reference=_reference(line),
            invoice=invoice,
            is_from_statement=True,
        )

    def _confirm_deposit(self, line: BankLine, deposit: Deposit | Participant, cents: int) -> LineMatch:
        if isinstance(deposit, Participant):
            terms: dict[str, Any] = {"kind": Deposit.Kind.CASH, "excess": Deposit.Excess.CARRY_FORWARD}
            deposit = declare_deposit(actor=self.actor, participant=deposit, amount_cents=cents, **terms)
        if not deposit.is_cash:
            raise Refusal(Problem("wrong_kind", f"{deposit} is a letter of credit, not cash.", "parts"))
        confirm_deposit(actor=self.actor, deposit=deposit, received_date=line.date, amount_cents=cents)
        post_movement(movement=deposit.movements.get(kind=DepositMovement.Kind.RECEIVED))
        return self._match(
            line, Kind.DEPOSIT, f"deposit-{deposit.pk}", f"{deposit} of {deposit.participant.code}", cents
        )

    def _collect(self, line: BankLine, collection: Collection, cents: int) -> LineMatch:
        if cents != collection.amount_cents:
            raise _wrong_amount(f"{collection} is for {dollars(collection.amount_cents)}.")
        record_collected(actor=self.actor, collection=collection, received_date=line.date, reference=_reference(line))
        description = f"{collection}: {collection.description}"
        return self._match(line, Kind.COLLECTION, f"collection-{collection.pk}", description, cents)

    def _reverse(self, line: BankLine, received: Payment | Deposit, cents: int) -> LineMatch:
        reason = f"The bank took it back on {line.date}."
        if isinstance(received, Deposit):
            write_down_deposit(actor=self.actor, deposit=received, amount_cents=-cents, reason=reason)
            self.post_deposits()
        elif -cents == received.amount_cents:
            reverse_payment(actor=self.actor, payment=received, reason=reason)
        else:
            raise _wrong_amount(f"{received} was for {dollars(received.amount_cents)}.")
        description = f"{received} of {received.participant.code} was taken back by the bank"
        flag_booking(line, description)
        return self._match(line, Kind.REVERSAL, f"{received._meta.model_name}-{received.pk}", description, cents)

    def _take_return(self, line: BankLine, sent: Transfer, cents: int) -> LineMatch:
        if cents != sent.amount_cents:
            raise _wrong_amount(f"{sent} was for {dollars(sent.amount_cents)}.")
        return_transfer(actor=self.actor, transfer=sent, reason=f"The bank returned it on {line.date}.")
        description = f"{sent} came back from {sent.payee}"
        flag_booking(line, description)
        return self._match(line, Kind.RETURN, sent.cash_key, description, cents)

    def _charge_fee(self, line: BankLine, note: str, cents: int) -> LineMatch:
        if abs(cents) > LARGE_FEE_CENTS:
            flag_booking(line, f"{self.actor.name} booked {dollars(abs(cents))} as a bank fee")
        return self._post(line, Kind.FEE, cents)

    def _take_rent(self, line: BankLine, note: str, cents: int) -> LineMatch:
        if cents < 0:
            flag_booking(line, f"{self.actor.name} booked {dollars(-cents)} as rent paid back")
            return self._post(line, Kind.RENT, cents)
        rent = record_rent_received(
            actor=self.actor, amount_cents=cents, received_date=line.date, reference=_reference(line)
        )
        return self._match(line, Kind.RENT, f"collection-{rent.pk}", Kind.RENT.label, cents)

    def _send_back(self, line: BankLine, sender: str, cents: int) -> LineMatch:
        remittance = queue(Remittance.Kind.STRAY, sender, cents, f"Return of what came on {line.date} by mistake")
        match = self._match(line, Kind.SEND_BACK, f"stray-{remittance.pk}", f"To be sent back, as {remittance}", cents)
        _post_match(match)
        return match

    def _offset(self, line: BankLine, other: BankLine, cents: int) -> LineMatch:
        if cents * other.waiting_cents >= 0 or abs(cents) > abs(other.waiting_cents):
            raise _wrong_amount(f"{other} has {dollars(other.waiting_cents)} waiting.")
        key = f"offset-{line.pk}-{other.pk}"
        self._match(other, Kind.OFFSET, key, f"Cancelled by {str(line).lower()}", -cents)
        save_waiting(other, f"cancelled by {str(line).lower()}")
        return self._match(line, Kind.OFFSET, key, f"Cancelled by {str(other).lower()}", cents)

    def _post(self, line: BankLine, kind: LineMatch.Kind, cents: int) -> LineMatch:
        match = self._match(line, kind, f"line-{line.pk}", kind.label, cents)
        _post_match(match)
        return match

    def _match(
        self, line: BankLine, kind: str, key: str, description: str, cents: int, match_date: date | None = None
    ) -> LineMatch:
        fields = {"kind": kind, "key": key, "description": description, "matched_by": self.matched_by}
        return add_match(line, cents, match_date=match_date, **fields)

    def _opposite(self, line: BankLine, match: LineMatch, reason: str) -> LineMatch:
        fields = {"kind": match.kind, "key": match.key, "description": f"Undone: {reason}", "undoes": match}
        return add_match(line, -match.amount_cents, match_date=None, matched_by=self.actor.name, **fields)

    def _undo_other_lines(self, line: BankLine, match: LineMatch, reason: str) -> None:
        """Undo the matches that other lines have under a match's key, so that those lines wait too."""
        while other := live_matches().filter(key=match.key).exclude(line=line).order_by("-pk").first():
            other.line.is_left_to_people = True
            if other.kind in (Kind.OFFSET, Kind.REVERSAL):
                self._opposite(other.line, other, reason)
            else:
                self.undo(other.line, other, reason)
            save_waiting(other.line, f"undone: {reason}")
            alert_unidentified(other.line.statement)

    def _take_off_account(self, match: LineMatch, undoing: LineMatch, reason: str) -> None:
        """Take back the payment, the deposit or the charge that a match put on a participant's account."""
        for payment in Payment.objects.filter(pk=record_id(match.key, "payment") or 0, reversal=None):
            reverse_payment(actor=self.actor, payment=payment, reason=reason)
        for deposit in Deposit.objects.with_balance().filter(pk=record_id(match.key, "deposit") or 0):
            if cents := min(match.amount_cents, reducible_cents(deposit)):
                write_down_deposit(actor=self.actor, deposit=deposit, amount_cents=cents, reason=reason)
                self.post_deposits()
        for debt in Item.objects.filter(pk=record_id(match.key, "item") or 0):
            participant = lock_participant(debt.participant_id)
            take_back_charge(participant, debt, f"Not paid to you after all: {reason}", cause=undoing)
            bring_up_to_date(participant)

    def _cancel_sending_back(self, match: LineMatch, reason: str) -> None:
        for remittance in Remittance.objects.filter(pk=record_id(match.key, "stray") or 0):
            if not remittance.is_unsent or remittance.in_file:
                raise Refusal(Problem("already_sent", f"{remittance} has gone to the bank, so this cannot be undone."))
            cancel(remittance, reason)


def _post_match(match: LineMatch) -> None:
    event, account = _POSTED[Kind(match.kind)]
    post(match, event, f"{match.line}: {match}", transfer(Account.BANK, account, match.amount_cents))


def _reference(line: BankLine) -> str:
    """Give a reference for what a line pays. It leaves out the text, which may name others."""
    count = line.matches.count()
    return ", ".join(filter(None, [f"{line}/{count + 1}" if count else str(line), line.bank_reference]))[:100]


def _wrong_amount(detail: str) -> Refusal:
    return Refusal(Problem("wrong_amount", detail, "parts"))
