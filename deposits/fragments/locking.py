"""A participant's lock. It comes after the books', the calendar's and any round's."""

from collections.abc import Collection

from django.db.models import F, QuerySet

from deposits.models import Deposit, Participant
from tra_portal.database.needs import Need, needs
from tra_portal.database.pipeline import Query
from tra_portal.database.prepared import Among, prepared


@needs(Need.TRANSACTION)
def lock_participant(participant_id: int) -> Participant:
    """Lock a participant, and give its row as it then stands. A round's lock, where one is needed, comes first."""
    return _select_for_update(participant_id)[0]


@needs()
def lock_participant_query(participant_id: int) -> Query:
    """Give the query that `lock_participant` runs."""
    return _select_for_update.query(participant_id)


@needs(Need.TRANSACTION)
def lock_participants(ids: QuerySet | Collection[int]) -> list[int]:
    """Lock many participants with one query, in the order of their ids, and give the ids."""
    participants = Participant.objects.filter(pk__in=ids).select_for_update(no_key=True)
    return list(participants.order_by("pk").values_list("pk", flat=True))


@needs(Need.TRANSACTION)
def lock_participants_if_free(ids: Collection[int]) -> list[Participant]:
    """Lock those of these participants that nobody else has locked, and give their rows as they then stand."""
    return _select_unlocked(list(ids))


@needs()
def lock_if_free_query(ids: Collection[int]) -> Query:
    """Give the query that `lock_participants_if_free` runs."""
    return _select_unlocked.query(list(ids))


@prepared
def _select_unlocked(ids: Collection[int]) -> QuerySet[Participant]:
    return Participant.objects.select_for_update(no_key=True, skip_locked=True).filter(Among(F("pk"), ids)).order_by()


@prepared
def _select_for_update(participant_id: int) -> QuerySet[Participant]:
    return Participant.objects.select_for_update(no_key=True).filter(pk=participant_id).order_by()


@needs(Need.TRANSACTION)
def locked_deposit(deposit: Deposit) -> Deposit:
    """Lock a deposit's participant, and give the deposit with its balance as they then stand."""
    participant = lock_participant(deposit.participant_id)
    locked: Deposit = Deposit.objects.with_balance().get(pk=deposit.pk)
    locked.participant = participant
    return locked
