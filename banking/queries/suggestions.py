"""What a bank line could be assigned to, and which of those it most likely is."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta

from banking.models import BankLine, LineMatch, Transfer
from banking.queries.cash_book import Outstanding, outstanding, record_id
from banking.queries.clues import Clues, awaits, payers
from banking.queries.parts import USUAL_FEE_CENTS, Part, received_as
from banking.queries.recognising import FAR_DAYS
from banking.queries.statements import live_matches, unidentified_lines
from deposits.models import Deposit, Participant
from settlement.models import Collection, Invoice, Item, Payment
from settlement.queries.records import invoices_owing
from tra_portal.rules.market_time import show_date
from tra_portal.rules.money import dollars

Kind = LineMatch.Kind
MAX_SUGGESTIONS = 8
MAX_CHOICES = 200  # Of each kind. Any other record can be named in the API.
_WORDS = {
    Kind.FEE: r"(?i)\b(?:fees?|charges?|chrg|frais)\b",
    Kind.INTEREST: r"(?i)\bint[eé]r[eê]s?t",
    Kind.RENT: r"(?i)\b(?:rent|congestion)\b",
}


@dataclass(frozen=True, slots=True)
class Choice:
    """Something that a line could be assigned to, with the amount that it awaits, if it has one."""

    kind: Kind
    reference: str
    label: str
    cents: int | None = None
    participant_id: int | None = None


@dataclass(frozen=True, slots=True)
class Suggestion:
    """A likely way to assign a line: what and why, and the parts that would do it."""

    label: str
    why: str
    parts: list[Part]


def choices_for(line: BankLine) -> list[Choice]:
    """List what a line could be, kind by kind."""
    sign = 1 if line.amount_cents > 0 else -1
    entered = [item for item in outstanding() if sign * item.cents > 0]
    opposite = unidentified_lines().filter(**{"waiting_cents__lt" if sign > 0 else "waiting_cents__gt": 0})
    return [
        *map(_entered_choice, entered[-MAX_CHOICES:]),
        *(_credit_choices() if sign > 0 else _reversal_choices(line)),
        *(
            Choice(
                Kind.OFFSET,
                str(other.pk),
                _labelled(other, other.waiting_cents, other.text[:40]),
                abs(other.waiting_cents),
            )
            for other in opposite[:MAX_CHOICES]
        ),
        *(
            Choice(kind, "", str(kind.label))
            for kind in (Kind.FEE, Kind.INTEREST, Kind.RENT)
            if sign > 0 or kind != Kind.INTEREST
        ),
        *([Choice(Kind.SEND_BACK, f"The sender of {str(line).lower()}", "Send it back")] if sign > 0 else []),
        *(
            Choice(kind, participant.code, f"{participant.code}: {label}", participant_id=participant.pk)
            for kind, label in _by_participant(sign)
            for participant in Participant.objects.all()
        ),
    ]


def suggestions_for(line: BankLine) -> list[Suggestion]:
    """Suggest what a line's references, names and amount point to, likeliest first."""
    if not line.waiting_cents:
        return list(_absorbing_a_fee(line))
    clues = Clues([line])
    records = clues.records(line)
    quoted = {getattr(record, "payment_reference", str(record)) for record in records}
    named = clues.named(line) | clues.hinted(line) | payers(records)
    cents = abs(line.waiting_cents)
    scored: list[tuple[int, int, Suggestion]] = []
    for choice in choices_for(line):
        is_short = line.amount_cents > 0 and 0 < (choice.cents or 0) - cents <= min(USUAL_FEE_CENTS, cents // 10)
        weights = {
            "the line quotes it": 4 * (choice.reference in quoted),
            "the amount is the same": 3 * (choice.cents == cents),
            "a bank's fee would explain the amount": is_short,
            "the line points to this participant": (choice.participant_id in named) * (2 if choice.cents else 1),
            "the line's words say so": 2 * bool(choice.kind in _WORDS and re.search(_WORDS[choice.kind], line.text)),
        }
        if score := sum(weights.values()):
            why = " and ".join(reason for reason, weight in weights.items() if weight)
            suggestion = Suggestion(choice.label, f"{why.capitalize()}.", _parts_for(choice, cents, is_short=is_short))
            scored.append((-score - 5 * (choice.kind == Kind.ENTERED and score > 2), len(scored), suggestion))
    return [suggestion for _, _, suggestion in sorted(scored)[:MAX_SUGGESTIONS]]


def _parts_for(choice: Choice, waiting_cents: int, *, is_short: bool) -> list[Part]:
    """Give a choice as much of the line as it awaits. What has to come whole is made up with a fee."""
    awaited_cents = choice.cents or waiting_cents
    if is_short and choice.kind in (Kind.RETURN, Kind.COLLECTION):
        return [Part(choice.kind, choice.reference, awaited_cents), Part(Kind.FEE, "", waiting_cents - awaited_cents)]
    return [Part(choice.kind, choice.reference, min(awaited_cents, waiting_cents))]


def _absorbing_a_fee(line: BankLine) -> Iterator[Suggestion]:
    """Suggest making up each invoice that a line paid short by no more than a bank's fee."""
    payment_ids = [record_id(match.key, "payment") or 0 for match in live_matches().filter(line=line)]
    paid = Payment.objects.filter(pk__in=payment_ids).values("invoice")
    for invoice in Invoice.objects.with_amount_due().filter(pk__in=paid, due_cents__range=(1, USUAL_FEE_CENTS)):
        yield Suggestion(
            f"Absorb the {dollars(invoice.due_cents)} that {invoice} is short, as a bank fee",
            "The invoice is then paid in full, as of this line's date.",
            [Part(Kind.INVOICE, str(invoice), invoice.due_cents), Part(Kind.FEE, "", -invoice.due_cents)],
        )


def _by_participant(sign: int) -> list[tuple[Kind, str]]:
    if sign < 0:
        return [(Kind.PARTICIPANT, "money that was paid to it")]
    return [(Kind.PARTICIPANT, "a payment on account"), (Kind.DEPOSIT, "a new cash deposit")]


def _entered_choice(item: Outstanding) -> Choice:
    label = _labelled(item.description, item.cents, show_date(item.date))
    return Choice(Kind.ENTERED, item.key, label, abs(item.cents), item.participant_id)


def _credit_choices() -> Iterator[Choice]:
    """Yield the invoices, deposits and collections that await money, and the transfers that could come back."""
    revoked = Invoice.objects.with_amount_due().filter(is_revoked=True).order_by("-number")
    for invoice in (*invoices_owing(Item.objects.all())[:MAX_CHOICES], *revoked[:MAX_SUGGESTIONS]):
        cents = invoice.due_cents or invoice.payable_cents or invoice.total_cents
        label = _labelled(invoice, cents, f"{invoice.participant.code}, {'due' if awaits(invoice, 1) else 'revoked'}")
        yield Choice(Kind.INVOICE, str(invoice), label, cents, invoice.participant_id)
    declared = Deposit.objects.filter(kind=Deposit.Kind.CASH, status=Deposit.Status.DECLARED)
    for deposit in declared.select_related("participant").order_by("pk")[:MAX_CHOICES]:
        label = _labelled(deposit.payment_reference, deposit.amount_cents, deposit.participant.code)
        yield Choice(Kind.DEPOSIT, deposit.payment_reference, label, deposit.amount_cents, deposit.participant_id)
    for collection in Collection.objects.filter(status=Collection.Status.AWAITED).order_by("pk")[:MAX_CHOICES]:
        label = _labelled(collection, collection.amount_cents, collection.description)
        yield Choice(Kind.COLLECTION, str(collection.pk), label, collection.amount_cents)
    sent = Transfer.objects.filter(status__in=(Transfer.Status.SENT, Transfer.Status.CONFIRMED))
    for transfer in sent.order_by("-pk")[:MAX_CHOICES]:
        label = _labelled(transfer, transfer.amount_cents, f"came back from {transfer.payee}")
        yield Choice(Kind.RETURN, str(transfer), label, transfer.amount_cents)


def _reversal_choices(line: BankLine) -> Iterator[Choice]:
    """Yield the recent payments and deposits of a debit's amount, which the bank may have taken back."""
    since = line.date - timedelta(days=3 * FAR_DAYS)
    for match in live_matches().filter(amount_cents=-line.waiting_cents, line__date__gte=since)[:MAX_CHOICES]:
        if received := received_as(match.key):
            label = _labelled(received, match.amount_cents, f"taken back from {received.participant.code}")
            yield Choice(Kind.REVERSAL, match.key, label, match.amount_cents, received.participant_id)


def _labelled(name: object, cents: int, detail: str) -> str:
    return f"{name}, {dollars(abs(cents))}: {detail}"
