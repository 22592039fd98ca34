"""Fragments that keep what each round holds of a participant's limit, and watch that the limit covers it."""

from collections.abc import Mapping
from datetime import date

from deposits.models import Commitment, Participant
from deposits.queries.deposits import is_overcommitted
from tra_portal.database.inserts import insert_later
from tra_portal.database.instances import unsaved
from tra_portal.database.needs import Need, needs
from tra_portal.database.prepared import execute_later
from tra_portal.fragments.alerts import close_alerts, raise_alert
from tra_portal.models.admin_urls import admin_url

_RELEASE = f"DELETE FROM {Commitment._meta.db_table} WHERE purpose = %s AND participant_id = ANY(%s)"


@needs(Need.TRANSACTION)
def set_commitments(purpose: str, amounts_cents: Mapping[int, int], *, cut_off_date: date, is_sealed: bool) -> None:
    """Set what one round, named by `purpose`, holds of each given participant's limit.

    `amounts_cents` is by participant id. Zero releases a commitment.
    """
    if released := [participant_id for participant_id, cents in amounts_cents.items() if not cents]:
        execute_later(_RELEASE, purpose, released)
    insert_later(
        [
            unsaved(
                Commitment,
                participant_id=pk,
                purpose=purpose,
                amount_cents=cents,
                cut_off_date=cut_off_date,
                is_sealed=is_sealed,
            )
            for pk, cents in amounts_cents.items()
            if cents
        ],
        replacing=("participant_id", "purpose"),
    )


@needs(Need.ROUND)
def move_cut_off(purpose: str, cut_off_date: date) -> None:
    """Change the deposit cut-off of all commitments to one round, named by `purpose`."""
    Commitment.objects.filter(purpose=purpose).update(cut_off_date=cut_off_date)


@needs(Need.PARTICIPANT)
def alert_if_overcommitted(participant: Participant, *, today: date) -> None:
    """Alert the operators if a participant's limit is below its commitments, and otherwise close that alert.

    Call it after any change of a limit. The alert gives no figure, since commitments can be sealed bids' exposure.
    """
    if is_overcommitted(participant, today=today):
        raise_alert(
            key=f"overcommitted:{participant.pk}",
            subject=f"{participant.code}'s limit has fallen below its commitments",
            detail="Its accepted bids and awards stand. It can only lower its exposure until its limit covers them.",
            url=admin_url(participant),
        )
    else:
        close_alerts(f"overcommitted:{participant.pk}")
