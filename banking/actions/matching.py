"""Matching the lines of a new statement by themselves. Whatever is in doubt is left to a person."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import suppress

from django.db import transaction
from django.db.models import Q, QuerySet

from banking.actions.booking import Bookkeeper
from banking.fragments.flags import flag_booking, flag_other_amount, flag_short_payment
from banking.fragments.matches import lock_payers, write_up_the_cash_book
from banking.fragments.sending import book_as_sent
from banking.models import BankLine, CashEntry, LineMatch, PaymentRun, Transfer
from banking.queries.cash_book import Outstanding, outstanding
from banking.queries.clues import Clues, payers
from banking.queries.parts import Part, subject_of
from banking.queries.recognising import NEAR_DAYS, may_be_entered, recognised
from banking.queries.runs import is_shown
from banking.queries.statements import live_matches, unidentified_lines
from banking.rules.quotes import quotes_in
from deposits.models import Deposit
from settlement.actions.remittances import hold_remittance
from settlement.models import Invoice, Remittance
from tra_portal.actors import Actor
from tra_portal.rules.market_time import market_date
from tra_portal.rules.refusals import Refusal

Kind = LineMatch.Kind


class Matcher:
    """Matches new lines, in the order that leaves least to chance: runs, what is already in the books, then news."""

    def __init__(self, actor: Actor, lines: Sequence[BankLine]) -> None:
        self.actor = actor
        self.lines = sorted(lines, key=lambda line: (line.date, line.amount_cents < 0, line.pk))
        self.clues = Clues(self.lines)
        self.keeper = Bookkeeper(actor, is_automatic=True, is_importing=True)
        self.paid_cents = Counter[Invoice]()
        self.new_ids = {line.pk for line in lines}
        self.by_amount: defaultdict[int, list[BankLine]] = defaultdict(list)  # The new lines, and those that wait.
        self.entered: list[Outstanding] = []
        self.last_lines: dict[Invoice, BankLine] = {}

    def match(self) -> None:
        """Match all that can be, under the books' lock, and save what is left waiting of each line."""
        self._lock()
        self.keeper.post_deposits()
        write_up_the_cash_book()
        for line in self.lines:
            if line.amount_cents < 0 and not line.is_reversal:
                self._confirm_transfers(line)
        for line, item in recognised(self._waiting(), outstanding(), self.clues):
            self.keeper.book(line, Kind.ENTERED, item, item.cents)
        self._confirm_whole_runs()
        self.entered = outstanding()
        for line in (*self.lines, *(line for line in unidentified_lines() if line.pk not in self.new_ids)):
            self.by_amount[line.amount_cents].append(line)
        for line in self._waiting():
            self._book_news(line)
        BankLine.objects.filter(pk__in=[line.pk for line in self.lines if not line.waiting_cents]).update(
            waiting_cents=0
        )
        self._flag_short_payments()

    def _waiting(self) -> list[BankLine]:
        return [line for line in self.lines if line.waiting_cents]

    def _lock(self) -> None:
        """Lock every participant that a line could concern, before any is touched."""
        records = [record for line in self.lines for record in self.clues.records(line)]
        runs = [record for record in records if isinstance(record, PaymentRun)]
        exported = Transfer.objects.filter(Q(run__status=PaymentRun.Status.EXPORTED) | Q(run__in=runs))
        reversible = CashEntry.objects.filter(
            amount_cents__in={-line.amount_cents for line in self.lines if _reverses(line)}
        )
        others = [*exported.values_list("participant", flat=True), *reversible.values_list("participant", flat=True)]
        lock_payers(payers(records) | set(filter(None, others)))

    def _confirm_transfers(self, line: BankLine) -> None:
        """Match a debit with the transfers that it quotes, or else with those of the run that it quotes."""
        records = self.clues.records(line, exact=True)
        quoted = [record.pk for record in records if isinstance(record, Transfer)]
        runs = [record for record in records if isinstance(record, PaymentRun)]
        if quoted and self._confirm_all(line, Transfer.objects.filter(pk__in=quoted)):
            return
        if runs and self._confirm_run(line, Transfer.objects.filter(run__in=runs)):
            return
        if quoted or runs:
            self._hold_if_cancelled(line, Transfer.objects.filter(Q(pk__in=quoted) if quoted else Q(run__in=runs)))

    def _confirm_run(self, line: BankLine, transfers: QuerySet[Transfer]) -> bool:
        """Match a debit with a whole run, or with what is left of it once the bank has refused some transfers."""
        return self._confirm_all(line, transfers) or self._confirm_all(
            line, transfers.exclude(status=Transfer.Status.RETURNED)
        )

    def _hold_if_cancelled(self, line: BankLine, transfers: QuerySet[Transfer]) -> None:
        """Hold the payments of a cancelled run whose file the bank has paid all the same."""
        paid = transfers.filter(run__status=PaymentRun.Status.CANCELLED, run__exported_at__isnull=False)
        if cancelled := paid.first():
            flag_booking(line, f"The bank has paid from the file of {cancelled.run}, which was cancelled")
            queued = Remittance.objects.filter(
                run_parts__transfer__in=paid, status=Remittance.Status.QUEUED, in_file=""
            )
            for remittance in queued.order_by("pk"):
                reason = f"The bank may have paid it already, in {cancelled.run}."
                hold_remittance(actor=self.actor, remittance=remittance, reason=reason)

    def _confirm_whole_runs(self) -> None:
        """Match each debit that quotes nothing with the one recent run whose total it is, if there is one."""
        unconfirmed = PaymentRun.objects.filter(
            Q(status=PaymentRun.Status.EXPORTED) | Q(transfers__status=Transfer.Status.SENT)
        ).distinct()
        runs = list(unconfirmed.defer("file"))
        for line in self._waiting():
            fitting = [run for run in runs if run.total_cents == -line.amount_cents and _is_soon_after(line, run)]
            if len(fitting) == 1 and not (line.reverses or self.clues.references(line)):
                self._confirm_all(line, fitting[0].transfers.all())

    def _confirm_all(self, line: BankLine, transfers: QuerySet[Transfer]) -> bool:
        """Match a debit with those of some transfers that no debit shows yet, if it is just their total.

        The bank's word is enough for a run whose file was made, but which nobody recorded as sent.
        """
        in_a_file = transfers.filter(run__status__in=(PaymentRun.Status.EXPORTED, PaymentRun.Status.SENT))
        unshown = [transfer for transfer in in_a_file.exclude(status=Transfer.Status.HELD) if not is_shown(transfer)]
        if sum(transfer.amount_cents for transfer in unshown) != -line.amount_cents:
            return False
        for run in PaymentRun.objects.filter(pk__in={transfer.run_id for transfer in unshown}, status="exported"):
            book_as_sent(self.actor, run)
        for transfer in unshown:
            self.keeper.confirm(line, transfer)
        return True

    def _book_news(self, line: BankLine) -> None:
        """Book a line that surely is a payment, a deposit, a transfer coming back or a reversal. Or leave it."""
        if line.amount_cents < 0:
            if _reverses(line) and not self._has_waiting_opposite(line) and (key := self._key_reversed_by(line)):
                self._try(line, Kind.REVERSAL, subject_of(Part(Kind.REVERSAL, key)))
            return
        transfers = [record for record in self.clues.records(line, exact=True) if isinstance(record, Transfer)]
        debt = self.clues.sole_debt(line)
        if not (transfers or debt) or self._has_waiting_opposite(line):
            return
        if transfers:
            if len(transfers) == 1 and is_shown(transfers[0]):
                self._try(line, Kind.RETURN, transfers[0])
        elif isinstance(debt, Deposit):
            if self._try(line, Kind.DEPOSIT, debt) and line.amount_cents != debt.amount_cents:
                flag_other_amount(debt, line)
        elif debt and _asks_for_money(debt) and not may_be_entered(line, debt, self.entered):
            self._pay(line, debt)

    def _has_waiting_opposite(self, line: BankLine) -> bool:
        """Say whether a line may only be the bank's correction of an unidentified one, or be corrected by one.

        A new reversal is not such a one, since it is booked after its credit.
        """
        for other in self.by_amount.get(-line.amount_cents, ()):
            is_still_to_come = line.amount_cents > 0 and other.pk in self.new_ids and _reverses(other)
            if not other.waiting_cents or is_still_to_come:
                continue
            if line.bank_reference and line.bank_reference == other.bank_reference:
                return True
            is_resent = line.amount_cents > 0 and other.reverses and other.date < line.date
            if not is_resent and set(quotes_in(line.text)) & set(quotes_in(other.text)):
                return True
        return False

    def _pay(self, line: BankLine, invoice: Invoice) -> None:
        if self._try(line, Kind.INVOICE, invoice):
            self.paid_cents[invoice] += line.amount_cents
            self.last_lines[invoice] = line

    def _key_reversed_by(self, line: BankLine) -> str | None:
        """Give the key of the stated payment or deposit that a reversal takes back, if it points to one."""
        write_up_the_cash_book()
        credits = live_matches().filter(amount_cents=-line.amount_cents, line__date__lte=line.date)
        taken_back = live_matches().filter(amount_cents__lt=0, key__in=credits.values("key")).values("key")
        standing = credits.exclude(key__in=taken_back).select_related("line")
        quoting = CashEntry.objects.filter(key__in=standing.values("key"), quotes__in=self.clues.references(line))
        keys = {
            match.key for match in standing if line.bank_reference and match.line.bank_reference == line.bank_reference
        }
        if len(keys) == 1:
            return keys.pop()
        if len(self.clues.references(line)) == 1 and (entry := quoting.order_by("pk").last()):
            return entry.key
        return None

    def _try(self, line: BankLine, kind: LineMatch.Kind, subject: object) -> bool:
        """Book a whole line, and say whether that was allowed. If not, nothing of it is kept."""
        with suppress(Refusal), transaction.atomic():
            if subject is not None:
                self.keeper.book(line, kind, subject, line.amount_cents)
        return not line.waiting_cents

    def _flag_short_payments(self) -> None:
        still_due = Invoice.objects.with_amount_due().filter(pk__in=[invoice.pk for invoice in self.paid_cents])
        due_cents = {invoice.pk: invoice.due_cents for invoice in still_due}
        for invoice, cents in self.paid_cents.items():
            if (short_cents := min(invoice.due_cents - cents, due_cents[invoice.pk])) > 0:
                flag_short_payment(invoice, self.last_lines[invoice], short_cents)


def _reverses(line: BankLine) -> bool:
    return line.amount_cents < 0 and line.reverses


def _asks_for_money(invoice: Invoice) -> bool:
    """Say whether an invoice is or was one to pay. Money that quotes a credit may be the market's own, returned."""
    return invoice.due_cents > 0 or invoice.total_cents > 0 or invoice.is_revoked


def _is_soon_after(line: BankLine, run: PaymentRun) -> bool:
    assert run.exported_at is not None
    return 0 <= (line.date - market_date(run.exported_at)).days <= 2 * NEAR_DAYS
