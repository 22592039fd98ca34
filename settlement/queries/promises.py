"""Checking, from the records, the promises that books can break and still balance."""

from collections import Counter
from collections.abc import Iterator

from django.db.models import Q

from deposits.models import Deposit, DepositMovement
from settlement.models import Collection, Default, Entry, Item, Line, Payment, Purchase, Remittance, Statement
from settlement.queries.accounts import awaits_payment, open_debts
from settlement.queries.comparing import compare, negated
from settlement.queries.ledger import total, totals
from settlement.queries.standing import still_unpaid_cents
from settlement.queries.statements import posted_adjustments
from settlement.rules.accounts import Account
from tra_portal.rules.market_time import market_date
from tra_portal.rules.money import dollars

_CODE = "participant__code"


def broken_promises() -> Iterator[str]:
    """Yield a sentence for each promise that the records show to be broken."""
    for check in (_check_defaults, _check_forfeits, _check_sent, _check_queue, _check_profits):
        yield from check()


def _check_defaults() -> Iterator[str]:
    """Check that nobody stands in default, or waits for its rights, who has paid in full and on time."""
    for default in Default.objects.filter(undone_at=None):
        if still_unpaid_cents(default) <= 0:
            yield f"The {default} stands, though it was paid on time."
    for purchase in Purchase.objects.filter(status=Purchase.Status.UNPAID, item__open_cents=0):
        yield f"{purchase} is paid for, but its rights are not issued."


def _check_forfeits() -> Iterator[str]:
    """Check that each forfeit was invoiced, and that what was to be drawn for it is collected, awaited or invoiced."""
    invoiced = Item.objects.filter(kind=Item.Kind.FORFEIT, invoice__isnull=False)
    forfeits_cents = totals(Default.objects.all(), "pk", field="forfeit_cents")
    yield from compare("The invoiced forfeit of default", totals(invoiced, "default"), forfeits_cents)
    to_draw = Item.objects.filter(kind__in=(Item.Kind.FORFEIT_LETTER, Item.Kind.DRAW_CANCELLED))
    draws = Collection.objects.filter(kind=Collection.Kind.DRAW).exclude(status=Collection.Status.CANCELLED)
    yield from compare("The draws for default", totals(draws, "item__default"), negated(totals(to_draw, "default")))


def _check_sent() -> Iterator[str]:
    """Check that each payment left the account for its amount, and that its payee had nothing overdue just then."""
    sent = Remittance.objects.filter(sent_at__isnull=False, participant__isnull=False)
    paid = sent.filter(letter=None)
    yield from compare("Remittance", totals(paid, "pk"), totals(paid, "pk", field="sent_item__amount_cents"))
    for remittance in sent:
        assert remittance.sent_at is not None
        at = remittance.sent_at
        past_due = Item.objects.filter(
            participant=remittance.participant_id, amount_cents__gt=0, at__lte=at, invoice__due_date__lt=market_date(at)
        )
        settled_cents = total(past_due.filter(settled_by__at__lte=at), "settled_by__amount_cents")
        if overdue_cents := total(past_due) - settled_cents:
            yield f"{remittance} was sent while {dollars(overdue_cents)} was overdue."


def _check_queue() -> Iterator[str]:
    """Check that no more is queued than is owed, and that no credit waits beside a debt that it should have paid."""
    queued = Remittance.objects.filter(status__in=Remittance.UNSENT, participant__isnull=False, letter=None)
    for remittance in queued.select_related("participant"):
        assert remittance.participant is not None
        if remittance.amount_cents > -sum(credit.open_cents for credit in remittance.credits()):
            yield f"{remittance} is for more than is owed."
        if not all(map(awaits_payment, open_debts(remittance.participant))):
            yield f"{remittance} is queued, though {remittance.participant.code} has a debt to net it against."


def _check_profits() -> Iterator[str]:
    """Check that each participant's net cash, with its profit or loss, is what the market holds for it."""
    banked = Entry.objects.filter(cause_type__model="depositmovement", event__startswith="deposit_")
    cash_deposits = DepositMovement.objects.filter(deposit__kind=Deposit.Kind.CASH, pk__in=banked.values("cause_id"))
    draws = Collection.objects.filter(kind=Collection.Kind.DRAW).exclude(status=Collection.Status.CANCELLED)
    not_on_payouts = posted_adjustments().filter(Q(statement__run__day=None) | Q(is_invoiced_alone=True))
    cents = Counter[str]()
    cents.update(totals(Payment.objects.filter(reversal=None), _CODE))
    cents.update(totals(cash_deposits, f"deposit__{_CODE}"))
    cents.update(totals(draws, f"item__{_CODE}"))
    cents.subtract(totals(Item.objects.filter(kind=Item.Kind.REMITTANCE), _CODE))
    cents.update(totals(Statement.objects.filter(run__booking=None), _CODE, field="difference_cents"))
    cents.update(totals(not_on_payouts, f"statement__{_CODE}"))
    cents.subtract(totals(Purchase.objects.filter(status=Purchase.Status.ISSUED), _CODE, field="value_cents"))
    cents.subtract(totals(Default.objects.filter(undone_at=None), f"purchase__{_CODE}", field="forfeit_cents"))

    held = Counter(
        negated(totals(Line.objects.exclude(participant=None).exclude(account=Account.LETTER_DEPOSITS), _CODE))
    )
    held.update(
        totals(Remittance.objects.filter(status__in=Remittance.UNSENT, letter=None).exclude(participant=None), _CODE)
    )
    yield from compare("What the market holds for", held, cents)
