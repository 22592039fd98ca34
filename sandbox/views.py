from contextlib import suppress
from typing import Any

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_POST

from deposits.models import Deposit, Participant
from deposits.views.access import actor_of, participant_of, participant_page
from sandbox.actions.clock import move_clock
from sandbox.actions.payments import simulate_arrival, simulate_payment
from sandbox.queries import first_declared_deposit, first_invoice_due, next_event, wait_for_the_worker
from tra_portal import clock
from tra_portal.rules.refusals import Refusal
from tra_portal.rules.roles import STAFF, TRADERS


def banner(request: HttpRequest) -> dict[str, Any]:
    """Give every template what the sandbox's banner offers: to pay, to bring a deposit, and to skip to the next event.

    This is a context processor.
    """
    now = clock.now()
    participant = participant_of(request)
    offers: dict[str, Any] = {"event": next_event(now, participant)}
    if participant:
        offers["invoice"] = first_invoice_due(participant, now.date())
        offers["deposit"] = first_declared_deposit(participant)
    return {"sandbox": offers}


@require_POST
@login_required
def skip(request: HttpRequest) -> HttpResponse:
    """Move the clock to the next event, and go to the page that shows its outcome.

    The form names the event that it showed, so that a double click or a stale page skips nothing unseen. The
    participant's declared deposits arrive first.
    """
    actor_of(request).must_be(STAFF | TRADERS)
    wait_for_the_worker()  # The rivals may be about to bid in a round that has just opened.
    participant = participant_of(request)
    event = next_event(clock.now(), participant)
    if event is None or request.POST.get("event") != event.what:
        messages.info(request, "The clock had already passed that event.")
        return redirect("dashboard")
    if participant:
        _bring_deposits(request, participant)
    with suppress(Refusal):  # The clock got there first.
        move_clock(actor=actor_of(request), to=event.at)
    if not wait_for_the_worker():
        messages.info(request, "The worker is still catching up. Reload in a moment.")
    return redirect(event.participant_url if participant else event.operator_url)


@require_POST
@participant_page
def pay(request: HttpRequest, participant: Participant, number: int) -> HttpResponse:
    """Simulate the payment of one of the participant's invoices, and go back to it."""
    invoice = get_object_or_404(participant.invoices.all(), number=number)
    simulate_payment(participant=participant, invoice=invoice)
    return redirect(invoice)


@require_POST
@participant_page
def bring_deposits(request: HttpRequest, participant: Participant) -> HttpResponse:
    """Simulate the arrival of the participant's declared deposits, and go to them."""
    _bring_deposits(request, participant)
    return redirect("deposits")


def _bring_deposits(request: HttpRequest, participant: Participant) -> None:
    for deposit in participant.deposits.filter(status=Deposit.Status.DECLARED).order_by("pk"):
        try:
            simulate_arrival(deposit=deposit)
            messages.success(request, f"{deposit} has arrived.")
        except Refusal as refusal:
            messages.error(request, f"{deposit} cannot arrive. {refusal}")
