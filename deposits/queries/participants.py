"""Reads of participants."""

from collections.abc import Collection

from django.db.models import F, QuerySet

from deposits.models import Participant
from tra_portal.database.prepared import Among, prepared


def participants_by_id(ids: Collection[int]) -> dict[int, Participant]:
    """Give these participants, by id."""
    return {participant.pk: participant for participant in _among(list(ids))}


@prepared
def _among(ids: list[int]) -> QuerySet[Participant]:
    return Participant.objects.filter(Among(F("pk"), ids)).order_by()
