"""The queue of payments to send: joining it, following the credits behind it, and leaving it."""

from collections import Counter

from django.urls import reverse

from deposits.fragments.notices import notify
from deposits.models import Participant
from deposits.models.notices import Notice
from settlement.fragments.items import add_item, settle
from settlement.fragments.ledger import post
from settlement.models import Item, Remittance
from settlement.queries.accounts import open_credits, unsent_remittances
from settlement.rules.accounts import Account, Posting, transfer
from tra_portal import clock
from tra_portal.actors import SCHEDULER, Actor
from tra_portal.database.needs import Need, needs
from tra_portal.fragments.alerts import close_alerts, raise_alert
from tra_portal.fragments.audit import audit
from tra_portal.queries import business_days_on
from tra_portal.rules.money import dollars

Kind = Remittance.Kind
Status = Remittance.Status
ALERT_KEY = "remittances"


@needs(Need.BOOKS)
def queue(kind: Kind, payee: Participant | str, cents: int, description: str, **links: object) -> Remittance:
    """Put a payment or a letter on the list to send, and tell the operators that something waits.

    A participant's money is moved out of its payables. For a letter or an outsider, the caller posts the entry.
    """
    participant = payee if isinstance(payee, Participant) else None
    remittance = Remittance.objects.create(
        kind=kind,
        payee=str(payee),
        participant=participant,
        amount_cents=cents,
        description=description,
        queued_at=clock.now(),
        **links,
    )
    _move_from_payables(remittance, cents)
    audit_remittance(SCHEDULER, remittance, "queue_remittance", f"Queued {remittance}: {dollars(cents)}. {description}")
    update_queue_alert()
    return remittance


@needs(Need.BOOKS, Need.PARTICIPANT)
def follow_credits(participant: Participant) -> None:
    """Make a participant's unsent payments match what it is still owed, and queue the credits that are due."""
    credits = open_credits(participant)
    left_cents = Counter[tuple[int | None, int | None]]()  # By invoice, or else by item.
    for credit in credits:
        left_cents[credit.invoice_id, None if credit.invoice_id else credit.pk] -= credit.open_cents
    payments = [unsent for unsent in unsent_remittances(participant.pk) if not unsent.letter_id]
    for remittance in payments:
        source = remittance.invoice_id, remittance.item_id
        is_refund = remittance.kind == Kind.REFUND  # It is for what was asked, however much is left of the payment.
        cents = min(remittance.amount_cents, left_cents[source]) if is_refund else left_cents[source]
        left_cents[source] -= cents
        if not cents:
            cancel(remittance, "It went to a debt, or was taken back.")
        elif cents != remittance.amount_cents:
            _change_amount(remittance, cents)
    for invoice in dict.fromkeys(credit.invoice for credit in credits if credit.invoice):
        if invoice.due_date <= clock.today() and (cents := left_cents[invoice.pk, None]):
            queue(Kind.CREDIT, participant, cents, f"Credit on {invoice}", invoice=invoice)
    for credit in credits:
        if credit.kind == Item.Kind.EXCESS_DEPOSIT and (cents := left_cents[None, credit.pk]):
            queue(Kind.DEPOSIT, participant, cents, credit.description, item=credit)


@needs(Need.BOOKS)
def cancel(remittance: Remittance, note: str) -> None:
    """Take an unsent remittance off the list. For a letter or an outsider, the caller posts the entry."""
    remittance.status = Status.CANCELLED
    remittance.note = note
    remittance.save(update_fields=["status", "note"])
    _move_from_payables(remittance, -remittance.amount_cents)
    audit_remittance(SCHEDULER, remittance, "cancel_remittance", f"Cancelled {remittance}. {note}")
    update_queue_alert()


@needs(Need.BOOKS)
def mark_sent(actor: Actor, remittance: Remittance, *, advice_url: str = "") -> None:
    """Post a remittance as having left, and tell its payee. The caller has locked the payee, and asked the gate."""
    cents = remittance.amount_cents
    participant = remittance.participant
    if remittance.letter_id:
        post_step(remittance, "send", transfer(Account.LETTERS_TO_SEND, Account.LETTERS, cents))
    elif participant is None:
        post_step(remittance, "send", transfer(Account.TO_SEND, Account.BANK, cents))
    else:
        _move_from_payables(remittance, -cents)
        description = f"Paid to you: {remittance.description}"
        [remittance.sent_item] = add_item(participant, Item.Kind.REMITTANCE, cents, description, against=Account.BANK)
        settle([remittance.sent_item, *remittance.credits()])
    remittance.status = Status.SENT
    remittance.sent_at = clock.now()
    remittance.save()
    audit_remittance(actor, remittance, "remit", f"Sent {remittance}: {dollars(cents)} to {remittance.payee}")
    if participant:
        subject = "Your letter of credit is sent back" if remittance.letter_id else f"{dollars(cents)} is sent to you"
        text = f"{remittance.description}."
        notify(
            participant,
            Notice.Kind.INVOICE,
            subject=subject,
            text=text,
            url=advice_url or reverse("invoices"),
            remittance=remittance.pk,
        )
    update_queue_alert()


@needs(Need.BOOKS)
def post_step(remittance: Remittance, event: str, postings: list[Posting]) -> None:
    """Post the next ledger entry of a remittance's life."""
    remittance.times_posted += 1
    remittance.save(update_fields=["times_posted"])
    post(remittance, event, f"{remittance}: {remittance.description}", postings, occurrence=remittance.times_posted)


@needs(Need.BOOKS)
def update_queue_alert() -> None:
    """Keep one alert open for as long as anything that is not held waits to be sent."""
    if not Remittance.objects.filter(status=Status.QUEUED).exists():
        close_alerts(ALERT_KEY)
        return
    raise_alert(
        key=ALERT_KEY,
        subject="Payments are waiting to be sent",
        detail="Prepare a payment run, or have two operators record each as sent. Until then it can still change.",
        url=f"{reverse('admin:settlement_remittance_changelist')}?status__exact=queued",
        overdue_at=business_days_on(1),
    )


@needs(Need.BOOKS)
def audit_remittance(actor: Actor, remittance: Remittance, action: str, summary: str) -> None:
    """Write an audit entry about a remittance, under its payee's code if that is a participant."""
    audit(actor, action, summary, participant=remittance.participant.code if remittance.participant else "")


def _change_amount(remittance: Remittance, cents: int) -> None:
    """Change an unsent payment's amount. An operator who had recorded it as sent must do so again."""
    _move_from_payables(remittance, cents - remittance.amount_cents)
    change = f"{remittance} is now {dollars(cents)}. It was {dollars(remittance.amount_cents)}"
    audit_remittance(SCHEDULER, remittance, "change_remittance", change)
    remittance.amount_cents = cents
    remittance.recorded_by = ""
    remittance.save(update_fields=["amount_cents", "recorded_by"])


def _move_from_payables(remittance: Remittance, cents: int) -> None:
    """Move a participant's money from its payables to the payments to send, or if negative back again."""
    if remittance.participant_id and not remittance.letter_id:
        postings = transfer(Account.PAYABLE, Account.TO_SEND, cents, remittance.participant_id)
        post_step(remittance, "queue" if cents > 0 else "unqueue", postings)
