"""Sending deposits back, and recalling those that turn out to be needed before they have gone (4.14.4, 4.14.5)."""

from django.urls import reverse

from deposits.fragments.notices import notify
from deposits.models import Deposit, DepositMovement, Participant
from deposits.models.notices import Notice
from settlement.fragments.charges import take_from
from settlement.fragments.invoices import issue_invoice
from settlement.fragments.items import add_item, settle
from settlement.fragments.ledger import post
from settlement.fragments.letters import restore_letter
from settlement.fragments.remittances import cancel, queue
from settlement.models import Invoice, Item, Remittance
from settlement.queries.accounts import open_credits, unsent_remittances
from settlement.queries.deposits import deposits_due_back
from settlement.queries.gate import free_cents, recall_problems
from settlement.rules.accounts import Account, transfer
from tra_portal import clock
from tra_portal.actors import SCHEDULER, Actor
from tra_portal.database.needs import Need, needs
from tra_portal.fragments.audit import audit
from tra_portal.rules.money import dollars

Movement = DepositMovement.Kind


@needs(Need.BOOKS, Need.PARTICIPANT)
def credit_excess_cash(participant: Participant) -> list[Item]:
    """Credit the free part of each cash deposit that is due to go back, and give the items to invoice."""
    items = []
    for deposit in deposits_due_back(participant):
        if deposit.is_cash:
            items += take_from(deposit, free_cents(deposit, participant), Movement.CREDITED, Item.Kind.EXCESS_DEPOSIT)
    return items


@needs(Need.BOOKS, Need.PARTICIPANT)
def return_free_deposits(participant: Participant) -> None:
    """Send back the deposits that are due to go and are free.

    A letter goes whole or not at all. Cash is a credit on the invoice for an auction if one is coming, and otherwise
    gets an invoice of its own.
    """
    if not (due_back := deposits_due_back(participant)):
        return
    for letter in due_back:
        if not letter.is_cash and free_cents(letter, participant) == letter.balance_cents:
            queue_return(SCHEDULER, participant, letter, letter.balance_cents, "Its auction has ended.")
    if not participant.purchases.filter(invoice_at__isnull=False, due_date=None).exists():
        issue_invoice(participant, Invoice.Kind.DEPOSIT, str(clock.today()), credit_excess_cash(participant))


@needs(Need.BOOKS, Need.PARTICIPANT)
def queue_return(actor: Actor, participant: Participant, deposit: Deposit, cents: int, reason: str) -> None:
    """Take a free amount off a deposit, so that it stops counting, and queue it to be sent back."""
    movement = deposit.movements.create(kind=Movement.RETURNED, amount_cents=-cents, at=clock.now(), note=reason)
    description = f"Return of {str(deposit).lower()}"
    if deposit.is_cash:
        [credit] = add_item(
            participant,
            Item.Kind.EXCESS_DEPOSIT,
            -cents,
            description,
            against=Account.CASH_DEPOSITS,
            cause=movement,
            deposit=deposit,
        )
        queue(Remittance.Kind.DEPOSIT, participant, cents, description, item=credit)
    else:
        postings = transfer(Account.LETTER_DEPOSITS, Account.LETTERS_TO_SEND, cents, participant.pk)
        post(movement, "deposit_returned", description, postings)
        queue(Remittance.Kind.LETTER, participant, cents, f"{description}, a letter of credit", letter=deposit)
    text = f"{dollars(cents)} of {deposit} no longer counts, and is queued to go back. {reason}"
    _audit_and_notify(actor, "deposit_returned", participant, deposit, f"{deposit} is being returned", text)


@needs(Need.BOOKS, Need.PARTICIPANT)
def recall_needed_returns(participant: Participant) -> None:
    """Put back each unsent return that the gate no longer lets go."""
    corrections = []
    for credit in _unsent_cash(participant):
        if problem := next(recall_problems(participant, freed_at=credit.at, is_cash=True), None):
            corrections += _recall_cash(participant, credit, problem.detail)
    issue_invoice(participant, Invoice.Kind.CORRECTION, str(clock.today()), corrections)
    for remittance in _unsent_letters(participant):
        if problem := next(recall_problems(participant, freed_at=remittance.queued_at, is_cash=False), None):
            _recall_letter(participant, remittance, problem.detail)


@needs(Need.BOOKS, Need.PARTICIPANT)
def recall_returns(participant: Participant, reason: str, *, deposit: Deposit | None = None) -> None:
    """Put back all of a participant's unsent returns, or those of one deposit."""
    corrections = []
    for credit in _unsent_cash(participant):
        if deposit in (None, credit.deposit):
            corrections += _recall_cash(participant, credit, reason)
    issue_invoice(participant, Invoice.Kind.CORRECTION, str(clock.today()), corrections)
    for remittance in _unsent_letters(participant):
        if deposit in (None, remittance.letter):
            _recall_letter(participant, remittance, reason)


def _unsent_cash(participant: Participant) -> list[Item]:
    return [credit for credit in open_credits(participant) if credit.kind == Item.Kind.EXCESS_DEPOSIT]


def _unsent_letters(participant: Participant) -> list[Remittance]:
    return [unsent for unsent in unsent_remittances(participant.pk) if unsent.kind == Remittance.Kind.LETTER]


def _recall_cash(participant: Participant, credit: Item, reason: str) -> list[Item]:
    """Put what is open of a returned cash deposit back into it. If an invoice promised it, give the correction."""
    deposit = credit.deposit
    assert deposit is not None
    cents = -credit.open_cents
    deposit.movements.create(kind=Movement.RESTORED, amount_cents=cents, at=clock.now(), note=reason)
    debts = add_item(
        participant,
        Item.Kind.DEPOSIT_RESTORED,
        cents,
        f"Put back in {str(deposit).lower()}",
        against=Account.CASH_DEPOSITS,
        deposit=deposit,
    )
    settle([*debts, credit])
    _report_recall(participant, deposit, cents, reason)
    return debts if credit.invoice_id else []


def _recall_letter(participant: Participant, remittance: Remittance, reason: str) -> None:
    letter = remittance.letter
    assert letter is not None
    cancel(remittance, reason)
    restore_letter(letter, remittance.amount_cents, reason, source=Account.LETTERS_TO_SEND)
    _report_recall(participant, letter, remittance.amount_cents, reason)


def _report_recall(participant: Participant, deposit: Deposit, cents: int, reason: str) -> None:
    text = f"{dollars(cents)} of {deposit} had not been sent, and counts again. {reason}"
    _audit_and_notify(
        SCHEDULER, "recall_deposit", participant, deposit, f"{deposit} is not being returned after all", text
    )


def _audit_and_notify(
    actor: Actor, action: str, participant: Participant, deposit: Deposit, subject: str, text: str
) -> None:
    """Audit news of a deposit, and notify its owner."""
    audit(actor, action, text, participant=participant.code)
    notify(participant, Notice.Kind.DEPOSIT, subject=subject, text=text, url=reverse("deposits"), deposit=deposit.pk)
