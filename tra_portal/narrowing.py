"""Narrowing a list by date, participant and actor, in the same way on pages, in the admin and in the API."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import reduce
from operator import or_
from typing import Any

from django.db.models import DateTimeField, Q, QuerySet

from tra_portal.rules.market_time import end_of, month_end, start_of


@dataclass(frozen=True, slots=True)
class Narrowing:
    """The fields of a model that hold its date, its participant's code, and the name of anyone who acted on it."""

    date_field: str
    participant_field: str = "participant__code"
    actor_fields: tuple[str, ...] = ()

    def apply(self, rows: QuerySet, chosen: Mapping[str, Any]) -> QuerySet:
        """Keep the rows that fit `month`, `since`, `until`, `participant` and `actor`, as far as those are chosen."""
        if month := chosen.get("month"):
            rows = self.apply(rows, {"since": month, "until": month_end(month)})
        is_instant = isinstance(rows.model._meta.get_field(self.date_field), DateTimeField)
        conditions = Q()
        if since := chosen.get("since"):
            conditions &= Q((f"{self.date_field}__gte", start_of(since) if is_instant else since))
        if until := chosen.get("until"):
            conditions &= Q(
                (f"{self.date_field}__lt", end_of(until)) if is_instant else (f"{self.date_field}__lte", until)
            )
        if code := chosen.get("participant"):
            conditions &= Q((self.participant_field, code.upper()))
        if self.actor_fields and (name := chosen.get("actor")):
            conditions &= reduce(or_, (Q((f"{field}__iexact", name)) for field in self.actor_fields))
        return rows.filter(conditions)


AUDIT_LOG = Narrowing("at", "participant", ("actor",))
