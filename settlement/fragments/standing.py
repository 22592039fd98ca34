"""Everything that follows from the state of a participant's account, whatever brought it there."""

from django.urls import reverse

from deposits.fragments.commitments import alert_if_overcommitted
from deposits.fragments.notices import notify
from deposits.models import Participant
from deposits.models.notices import Notice
from deposits.queries.deposits import position_queries
from settlement.fragments.allocation import apply_payments, close_overpaid_alert, net_debts
from settlement.fragments.remittances import follow_credits
from settlement.fragments.returns import recall_needed_returns, return_free_deposits
from settlement.fragments.rights import issue_paid_rights, newly_paid_query
from settlement.queries.accounts import bills_of, debts_query, outgoing_queries, payments_query
from settlement.queries.gate import money_problems
from settlement.queries.standing import defaults_query, multiplier_of, unpaid_cents_of, unpaid_query
from tra_portal import clock
from tra_portal.actors import SCHEDULER
from tra_portal.database.inserts import update_later
from tra_portal.database.needs import Need, needs
from tra_portal.database.pipeline import Query
from tra_portal.database.prepared import read_ahead
from tra_portal.fragments.alerts import alerts_query, close_alerts
from tra_portal.fragments.audit import audit


@needs(Need.BOOKS, Need.PARTICIPANT)
def bring_up_to_date(participant: Participant) -> None:
    """Apply a participant's money to its debts, and bring its rights, its limit and what it is to be sent into line.

    Every action that changes what a participant owes or is owed ends with this. It works from the state alone, so the
    order of the events before it does not matter.
    """
    read_ahead(payments_query(participant), debts_query(participant), newly_paid_query(participant))
    apply_payments(participant)
    net_debts(participant)
    issue_paid_rights(participant)
    _store_standing(participant)
    read_ahead(*_closing_queries(participant))
    recall_needed_returns(participant)
    return_free_deposits(participant)
    follow_credits(participant)

    close_overpaid_alert(participant)
    if not any(money_problems(participant)):
        close_alerts(f"unpaid:{participant.pk}")
    alert_if_overcommitted(participant, today=clock.today())


def _closing_queries(participant: Participant) -> list[Query]:
    """Give the queries that `bring_up_to_date` ends with if it finds nothing more to do, as it mostly does."""
    deposits, commitments = position_queries(participant)
    outgoing = outgoing_queries(participant)
    return [
        *outgoing,  # To recall returns,
        deposits,  # to make them,
        *outgoing,  # to follow credits,
        payments_query(participant),  # and the rest for the three alerts.
        alerts_query(f"overpaid:{participant.pk}"),
        debts_query(participant),
        alerts_query(f"unpaid:{participant.pk}"),
        commitments,
        alerts_query(f"overcommitted:{participant.pk}"),
    ]


def _store_standing(participant: Participant) -> None:
    """Work out again the debts and the multiplier that the bidding limit uses, and tell of a new multiplier."""
    read_ahead(unpaid_query(participant), debts_query(participant), defaults_query(participant))
    old_multiplier = participant.multiplier
    participant.unpaid_cents = unpaid_cents_of(participant)
    participant.bills_cents = bills_of(participant)
    participant.multiplier = multiplier_of(participant)
    update_later(participant, "unpaid_cents", "bills_cents", "multiplier")
    if participant.multiplier != old_multiplier:
        text = f"The multiplier of {participant.code}'s limit is now {participant.multiplier}. It was {old_multiplier}."
        audit(SCHEDULER, "set_multiplier", text, participant=participant.code)
        subject = "Your bidding limit has changed"
        notify(participant, Notice.Kind.DEPOSIT, subject=subject, text=text, url=reverse("dashboard"))
