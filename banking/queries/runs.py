"""What a payment run would gather, whether one may still go, and where each payment has got to."""

from collections.abc import Iterator
from dataclasses import dataclass

from django.db.models import Q, QuerySet

from banking.models import PayeeAccount, PaymentRun, Transfer, TransferPart
from banking.queries.cash_book import outstanding
from banking.queries.statements import first_stated_date, live_matches, unidentified_lines
from deposits.queries.deposits import belongs_to
from settlement.models import Item, Match, Remittance
from settlement.queries.gate import sending_problems
from settlement.queries.ledger import total, totals
from tra_portal.actors import Actor
from tra_portal.queries import operator_details
from tra_portal.rules.money import dollars
from tra_portal.rules.refusals import Problem

Payee = int | str  # A participant's id, or anyone else's name.


@dataclass(frozen=True, slots=True)
class Owed:
    """A payment that has yet to leave, with its state in one word and in a sentence."""

    STATES = ("queued", "held", "stopped", "needs_account", "in_a_run", "approved")

    remittance: Remittance
    state: str
    detail: str
    account: PayeeAccount | None = None

    @property
    def label(self) -> str:
        return self.state.replace("_", " ")


def accounts_seen_by(actor: Actor) -> QuerySet[PayeeAccount]:
    """Give the payee accounts that the actor may read, past ones too, newest first."""
    return PayeeAccount.objects.filter(belongs_to(actor)).select_related("participant").order_by("-pk")


def transfers_seen_by(actor: Actor) -> QuerySet[Transfer]:
    """Give the transfers that the actor may read, newest first. A participant sees its own once they have left."""
    readable = Transfer.objects.filter(belongs_to(actor)).select_related("run__payer", "account", "participant")
    if not actor.is_operator:
        readable = readable.filter(status__in=Transfer.HAS_LEFT)
    return readable.prefetch_related("parts__remittance__invoice").order_by("-pk")


def parts_in_open_runs() -> QuerySet[TransferPart]:
    return TransferPart.objects.filter(
        transfer__run__status__in=PaymentRun.OPEN, transfer__status=Transfer.Status.INCLUDED
    )


def payee_of(row: Remittance | PayeeAccount) -> Payee:
    return row.participant_id or row.payee


def owed(remittances: QuerySet[Remittance]) -> list[Owed]:
    """Give the state of each of these that is a payment and is unsent, oldest first."""
    unsent = remittances.filter(status__in=Remittance.UNSENT, letter=None).select_related("participant", "invoice")
    current = PayeeAccount.objects.filter(status__in=PayeeAccount.CURRENT).filter(
        Q(participant__in=unsent.values("participant")) | Q(outsider__in=unsent.values("payee"))
    )
    accounts = {payee_of(account): account for account in current}
    parts = parts_in_open_runs().filter(remittance__in=unsent).select_related("transfer__run")
    runs = {part.remittance_id: part.transfer.run for part in parts}
    return [
        _state_of(remittance, accounts.get(payee_of(remittance)), runs.get(remittance.pk))
        for remittance in unsent.order_by("pk")
    ]


def _state_of(remittance: Remittance, account: PayeeAccount | None, run: PaymentRun | None) -> Owed:
    if remittance.status == Remittance.Status.HELD:
        return Owed(remittance, "held", remittance.note)
    if problem := next(_problems_in_a_run(remittance), None):
        return Owed(remittance, "stopped", problem.detail)
    if account is None:
        return Owed(remittance, "needs_account", "No bank account is entered.")
    if account.status != PayeeAccount.Status.VERIFIED:
        return Owed(remittance, "needs_account", "The bank account is not yet verified.")
    if run is None:
        return Owed(remittance, "queued", "It goes in the next payment run.", account)
    if run.status == PaymentRun.Status.PREPARED:
        return Owed(remittance, "in_a_run", f"{run} awaits a second operator's approval.", account)
    return Owed(remittance, "approved", f"{run} is approved, and is about to go to the bank.", account)


def _problems_in_a_run(remittance: Remittance) -> Iterator[Problem]:
    """Yield what the gate has against a payment, and that it may have been made by hand."""
    yield from sending_problems(remittance)
    if remittance.recorded_by:
        yield Problem("sent_by_hand", f"An operator has recorded {str(remittance).lower()} as sent outside any run.")


def is_shown(transfer: Transfer) -> bool:
    """Say whether a debit on a statement is matched with a transfer."""
    return live_matches().filter(key=transfer.cash_key, amount_cents__lt=0).exists()


def included(run: PaymentRun) -> QuerySet[Transfer]:
    """Give a run's transfers that are not held, with their accounts and parts."""
    transfers = run.transfers.exclude(status=Transfer.Status.HELD).select_related("account")
    return transfers.prefetch_related("parts__remittance__invoice", "parts__remittance__participant")


def run_problems(run: PaymentRun) -> Iterator[Problem]:
    """Yield each way in which an open run is no longer what may be sent."""
    operator = operator_details()
    if operator and operator.account_fields != run.payer.account_fields:
        yield Problem("account_changed", "The market's own bank account has changed.")
    for transfer in included(run):
        if transfer.account.status != PayeeAccount.Status.VERIFIED:
            yield Problem("account_changed", f"The bank account of {transfer.payee} has changed.")
        for part in transfer.parts.all():
            remittance = part.remittance
            if not remittance.is_unsent:
                yield Problem("amount_changed", f"{remittance}, to {transfer.payee}, is now {remittance.status}.")
            elif remittance.amount_cents != part.amount_cents:
                amounts = f"{dollars(remittance.amount_cents)}, not {dollars(part.amount_cents)}"
                yield Problem("amount_changed", f"{remittance}, to {transfer.payee}, is now {amounts}.")
            else:
                yield from _problems_in_a_run(remittance)


def cautions(run: PaymentRun) -> list[str]:
    """Tell a run's approver of its payees' money that no statement shows, and of debits that may have paid them."""
    payee_ids = set(included(run).values_list("participant", flat=True))
    start_date = first_stated_date()
    unshown = [
        f"{item.description} has {dollars(item.cents)} coming in that is on no bank statement."
        for item in outstanding()
        if item.cents > 0 and item.participant_id in payee_ids and item.posted_date >= start_date
    ]
    debits_cents = -total(unidentified_lines().filter(waiting_cents__lt=0), "waiting_cents")
    unexplained = f"{dollars(debits_cents)} has left the bank unexplained. Check that it paid none of these."
    return [*unshown, unexplained] if debits_cents else unshown


def netted_off(remittance: Remittance) -> list[tuple[str, int]]:
    """Give the debts that have been set against the credits behind a payment, each with its cents."""
    behind = Q(credit__invoice=remittance.invoice_id) if remittance.invoice_id else Q(credit=remittance.item_id or 0)
    matches = Match.objects.filter(behind)
    if remittance.invoice_id:
        matches = matches.exclude(debit__invoice=remittance.invoice_id)
    settled_cents = totals(matches, "debit")
    debts = Item.objects.filter(pk__in=settled_cents).select_related("invoice")
    return [
        (f"{debt.invoice}: {debt}" if debt.invoice else str(debt), settled_cents[debt.pk])
        for debt in debts
        if settled_cents[debt.pk]
    ]
