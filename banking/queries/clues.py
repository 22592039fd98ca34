"""What a bank line's text says about it: the records that it quotes, and the participants that it names."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from functools import cached_property

from banking.models import BankLine, PaymentRun, Transfer
from banking.rules.quotes import Quote, Series, quotes_in, squashed
from deposits.models import Deposit, Participant
from settlement.models import Invoice

NAME_LETTERS = 15  # Banks cut names short.
SHORTEST_NAME = 5
SHORTEST_REFERENCE = 6

Quoted = Invoice | Deposit | Transfer | PaymentRun


class Clues:
    """Reads the texts of some lines, and looks up all that they quote in a few queries."""

    def __init__(self, lines: Sequence[BankLine]) -> None:
        self._quotes = {line.pk: quotes_in(line.text) for line in lines}
        numbers = defaultdict(set)
        for quotes in self._quotes.values():
            for quote in quotes:
                numbers[quote.series].add(quote.number)
        invoices = Invoice.objects.with_amount_due().filter(number__in=numbers[Series.INVOICE])
        cash = Deposit.objects.filter(kind=Deposit.Kind.CASH).select_related("participant")
        transfers = Transfer.objects.select_related("run").filter(pk__in=numbers[Series.TRANSFER])
        self._records: dict[tuple[Series, int], Quoted] = {
            **{(Series.INVOICE, invoice.number): invoice for invoice in invoices},
            **{(Series.DEPOSIT, deposit.pk): deposit for deposit in cash.filter(pk__in=numbers[Series.DEPOSIT])},
            **{(Series.TRANSFER, transfer.pk): transfer for transfer in transfers},
            **{(Series.RUN, run.pk): run for run in PaymentRun.objects.filter(pk__in=numbers[Series.RUN])},
        }
        self._declared = defaultdict(list)
        for deposit in cash.filter(status=Deposit.Status.DECLARED):
            self._declared[deposit.amount_cents].append(deposit)

    def references(self, line: BankLine) -> set[str]:
        """Give the references that a line has in full, as in INV-000012.

        An invoice's counts even if there is no such invoice. The other letters are words that banks use too.
        """
        exact = [quote for quote in self._quotes[line.pk] if quote.is_exact]
        return {_written(quote) for quote in exact if quote.series == Series.INVOICE or quote[:2] in self._records}

    def records(self, line: BankLine, *, exact: bool = False) -> list[Quoted]:
        """Give the records that a line may be quoting, or with `exact` only those that it quotes in full."""
        quotes = [quote for quote in self._quotes[line.pk] if quote.is_exact or not exact]
        records = [record for quote in quotes if (record := self._records.get((quote.series, quote.number)))]
        return records if exact else list(dict.fromkeys([*records, *self._by_own_reference(line)]))

    def sole_debt(self, line: BankLine) -> Invoice | Deposit | None:
        """Give the one invoice or deposit that a line surely quotes, if there is one.

        A reference that is not in full counts only with the very amount. Another participant's name is a doubt.
        """
        exact = self.records(line, exact=True)
        loose = [record for record in self.records(line) if record not in exact]
        if references := self.references(line):
            rivals = [record for record in loose if _awaited_cents(record) > 0 and payers(exact) == payers([record])]
            debts = exact if len(references) == 1 and not rivals else []
        else:
            debts = [record for record in loose if _awaited_cents(record) == abs(line.amount_cents)]
        if len(debts) != 1 or not isinstance(debt := debts[0], Invoice | Deposit):
            return None
        named = self.named(line)
        return debt if not named or debt.participant_id in named else None

    def named(self, line: BankLine) -> set[int]:
        """Give the ids of the participants whose names are in a line's text."""
        text = squashed(line.text)
        return {pk for pk, name in self._names if name in text}

    def hinted(self, line: BankLine) -> set[int]:
        """Give the ids of the participants whose code, or the first word of whose name, is a word of a line's text."""
        words = set(map(squashed, re.findall(r"\w{3,}", line.text)))
        participants = Participant.objects.values_list("pk", "code", "name")
        return {pk for pk, code, name in participants if words & {squashed(code), squashed(name.partition(" ")[0])}}

    @cached_property
    def _names(self) -> list[tuple[int, str]]:
        names = [(pk, squashed(name)[:NAME_LETTERS]) for pk, name in Participant.objects.values_list("pk", "name")]
        return [(pk, name) for pk, name in names if len(name) >= SHORTEST_NAME]

    def _by_own_reference(self, line: BankLine) -> list[Deposit]:
        """Give the declared deposits of a line's very amount whose owner's own reference is in its text."""
        return [deposit for deposit in self._declared.get(line.amount_cents, ()) if carries(line, deposit.reference)]


def carries(line: BankLine, reference: str) -> bool:
    """Say whether a line carries a reference that someone typed. A short one could be there by chance."""
    wanted = squashed(reference)
    return len(wanted) >= SHORTEST_REFERENCE and wanted in squashed(f"{line.text} {line.bank_reference}")


def payers(records: Collection[Quoted]) -> set[int]:
    """Give the ids of the participants that some quoted records belong to."""
    return {record.participant_id for record in records if not isinstance(record, PaymentRun) and record.participant_id}


def awaits(debt: Invoice | Deposit | None, cents: int) -> bool:
    """Say whether at least this much is still to come for an invoice or a declared deposit."""
    return debt is not None and 0 < cents <= _awaited_cents(debt)


def _awaited_cents(record: Quoted) -> int:
    if isinstance(record, Invoice):
        return record.due_cents
    return record.amount_cents if isinstance(record, Deposit) and record.status == Deposit.Status.DECLARED else 0


def _written(quote: Quote) -> str:
    return f"{quote.series}-{quote.number:06}"
