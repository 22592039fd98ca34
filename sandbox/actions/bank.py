"""The simulated back office, which sends what is queued and collects what is due, through the real actions."""

from dataclasses import replace

from django.db import transaction

from sandbox.actions.calendar import SIMULATOR
from settlement.actions.collections import record_collected, record_rent_received
from settlement.actions.remittances import hold_remittance, record_sent
from settlement.fragments.ledger import lock_books
from settlement.models import Collection, Remittance
from settlement.queries.gate import sending_problems
from settlement.queries.ledger import trial_balance
from settlement.rules.accounts import Account
from tra_portal import clock

SECOND_SIMULATOR = replace(SIMULATOR, name="second simulator")


@transaction.atomic
def simulate_sending(*, remittance: Remittance) -> None:
    """Have simulated operators record a queued remittance as sent, or hold it if it may not go."""
    lock_books()
    remittance = Remittance.objects.get(pk=remittance.pk)
    if remittance.status != Remittance.Status.QUEUED:
        return
    if problem := next(sending_problems(remittance), None):
        hold_remittance(actor=SIMULATOR, remittance=remittance, reason=problem.detail)
        return
    for actor in (SECOND_SIMULATOR,) if remittance.recorded_by else (SIMULATOR, SECOND_SIMULATOR):
        record_sent(actor=actor, remittance=remittance, amount_cents=remittance.amount_cents, reference="Simulated")


@transaction.atomic
def simulate_collecting(*, collection: Collection) -> None:
    """Record a draw or a loan as if it had reached the bank today, unless it is no longer awaited."""
    lock_books()
    if Collection.objects.filter(pk=collection.pk, status=Collection.Status.AWAITED).exists():
        record_collected(actor=SIMULATOR, collection=collection, received_date=clock.today(), reference="Simulated")


@transaction.atomic
def simulate_rent_received() -> None:
    """Record all the rent that is due as if the energy market had paid it today."""
    lock_books()
    if (cents := trial_balance()[Account.RENT_DUE]) > 0:
        reference = f"Simulated {Collection.objects.count() + 1}"
        record_rent_received(actor=SIMULATOR, amount_cents=cents, received_date=clock.today(), reference=reference)
