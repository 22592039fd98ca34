"""A participant's lock. It comes after the books', the calendar's and any round's."""

from django.db.models import QuerySet

from deposits.models import Deposit, Participant
from tra_portal.database.needs import Need, needs
from tra_portal.database.prepared import prepared


@needs(Need.TRANSACTION)
def lock_participant(participant_id: int) -> Participant:
    """Gives the row as it stands once the lock is held. A round's lock, where one is needed, comes first."""
    return _locked(participant_id)[0]


@needs(Need.TRANSACTION)
def lock_participants(ids: QuerySet) -> list[int]:
    """Lock many participants with one query, in the order of their ids. Gives the ids."""
    participants = Participant.objects.filter(pk__in=ids).select_for_update(no_key=True)
    return list(participants.order_by("pk").values_list("pk", flat=True))


@prepared
def _locked(participant_id: int) -> QuerySet[Participant]:
    return Participant.objects.select_for_update(no_key=True).filter(pk=participant_id).order_by()


@needs(Need.TRANSACTION)
def locked_deposit(deposit: Deposit) -> Deposit:
    """The deposit and its balance as they stand under its participant's lock."""
    participant = lock_participant(deposit.participant_id)
    locked: Deposit = Deposit.objects.with_balance().get(pk=deposit.pk)
    locked.participant = participant
    return locked
