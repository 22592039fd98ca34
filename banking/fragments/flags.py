"""Flagging money that is not what was awaited, on the morning that it is imported."""

from django.urls import reverse

from auctions.models import Round
from banking.models import BankLine
from banking.queries.statements import bank_balance
from deposits.fragments.notices import notify
from deposits.models import Deposit
from deposits.models.notices import Notice
from settlement.models import Invoice, Payment
from settlement.queries.invoices import late_payment_terms
from tra_portal import clock
from tra_portal.database.needs import Need, needs
from tra_portal.fragments.alerts import close_alerts, raise_alert
from tra_portal.models import Alert
from tra_portal.models.admin_urls import admin_url
from tra_portal.rules.market_time import show_date
from tra_portal.rules.money import dollars

_SHORT = "paid short:"
_GAP = "statement missing"


@needs(Need.TRANSACTION)
def flag_short_payment(invoice: Invoice, line: BankLine, short_cents: int) -> None:
    """Tell the operators and the payer that less has arrived than an invoice needs."""
    shortfall = f"{dollars(short_cents)} short"
    raise_alert(
        key=f"{_SHORT}{invoice.pk}",
        subject=f"{invoice.participant.code} has paid {invoice} {shortfall}",
        detail=f"It is due on {show_date(invoice.due_date)}. If a bank took a fee, the line's page can absorb it.",
        url=admin_url(line),
    )
    notify(
        invoice.participant,
        Notice.Kind.INVOICE,
        subject=f"Your payment of {invoice} arrived {shortfall}",
        text=(
            f"A bank may have taken a fee. The rest is due by {show_date(invoice.due_date)}. "
            f"{late_payment_terms(invoice)}"
        ),
        url=invoice.get_absolute_url(),
        invoice=invoice.number,
    )


@needs(Need.TRANSACTION)
def close_made_up_shortfalls() -> None:
    """Close the alerts about short payments whose invoices have nothing due any more."""
    keys = Alert.objects.filter(key__startswith=_SHORT, closed_at=None).values_list("key", flat=True)
    if invoice_ids := [key.removeprefix(_SHORT) for key in keys]:
        settled = Invoice.objects.with_amount_due().filter(pk__in=invoice_ids, due_cents__lte=0)
        close_alerts(*(f"{_SHORT}{invoice.pk}" for invoice in settled))


@needs(Need.TRANSACTION)
def flag_other_amount(deposit: Deposit, line: BankLine) -> None:
    """Tell the operators that a deposit was confirmed for what arrived, which is not what was declared."""
    how = "short" if line.amount_cents < deposit.amount_cents else "in excess"
    raise_alert(
        key=f"deposit amount:{deposit.pk}",
        subject=f"{deposit} of {deposit.participant.code} arrived {how}",
        detail=f"It was declared as {dollars(deposit.amount_cents)}, and is confirmed as {dollars(line.amount_cents)}.",
        url=admin_url(line),
    )


@needs(Need.TRANSACTION)
def flag_other_date(line: BankLine, received: Payment | Deposit) -> None:
    """Tell the operators if the bank's date for money entered by hand falls on the other side of a deadline."""
    assert received.received_date is not None
    first, last = sorted([line.date, received.received_date])
    deadlines = (
        received.participant.invoices.filter(due_date__gte=first, due_date__lt=last, total_cents__gt=0)
        if isinstance(received, Payment)
        else Round.objects.filter(deposit_due_date__gte=first, deposit_due_date__lt=last)
    )
    if deadlines.exists():
        raise_alert(
            key=f"other date:{line.pk}",
            subject=f"The bank has another date for {str(received).lower()} of {received.participant.code}",
            detail=(
                f"It was entered as of {show_date(received.received_date)}, but the bank says {show_date(line.date)}, "
                "and a deadline lies between. To correct it, undo the line's match, assign the line, and then "
                "reverse what was entered."
            ),
            url=admin_url(line),
        )


@needs(Need.TRANSACTION)
def flag_booking(line: BankLine, subject: str) -> None:
    """Tell the operators of a line whose booking someone should look at."""
    detail = f"{line}, of {dollars(line.amount_cents)} on {show_date(line.date)}."
    raise_alert(key=f"bank line:{line.pk}", subject=subject[:300], detail=detail, url=admin_url(line))


@needs(Need.TRANSACTION)
def watch_for_gaps() -> list[str]:
    """Keep an alert open while the bank's balances and its lines disagree, and give a warning to match."""
    balance = bank_balance(clock.today())
    if balance is None or not balance.gaps:
        close_alerts(_GAP)
        return []
    gap = balance.gaps[-1]
    detail = (
        f"From {show_date(gap.after_date)} to {show_date(gap.by_date)}, the bank's balance moved by "
        f"{dollars(gap.cents)} beyond its lines."
    )
    url = reverse("admin:banking_reconciliation")
    raise_alert(key=_GAP, subject="A bank statement may be missing", detail=detail, url=url)
    return [f"A statement may be missing. {detail}"]
