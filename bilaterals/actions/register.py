"""The operator's registers: who has leave to use contracts, and the delivery points."""

import re
from collections.abc import Iterator, Sequence

from django.db import transaction
from django.urls import reverse

from bilaterals.actions.submitting import REGISTER_LOCK
from bilaterals.models import Location, Permit
from bilaterals.rules.terms import LocationKind
from deposits.fragments.notices import notify
from deposits.models import Participant
from deposits.models.notices import Notice
from tra_portal import clock
from tra_portal.actors import Actor
from tra_portal.database import locks
from tra_portal.database.inserts import insert
from tra_portal.fragments.audit import audit
from tra_portal.rules.refusals import Problem, Refusal, quoted, refuse_if_any
from tra_portal.rules.roles import STAFF

NAME_PATTERN = r"[A-Z0-9][A-Z0-9_.-]{0,39}"


@transaction.atomic
def set_leave(*, actor: Actor, participant: Participant, is_in_force: bool = True) -> Permit:
    """Give a participant leave to use contracts, or take it away. Data that it has already sent or bought stands."""
    actor.must_be(STAFF)
    locks.hold(f"contracts:{participant.pk}")
    permit = Permit.objects.filter(participant=participant).first()
    if is_in_force == bool(permit and permit.is_in_force):
        raise Refusal(Problem("no_change", f"{participant.code} {'already has' if is_in_force else 'has no'} leave."))
    permit = permit or Permit(participant=participant, first_given_at=clock.now())
    permit.is_in_force = is_in_force
    permit.save()
    subject = f"{participant.code} may {'now' if is_in_force else 'no longer'} use bilateral contracts"
    text = "They are under Contracts." if is_in_force else "Data that was already sent stands, and can be withdrawn."
    audit(actor, "set_leave", subject, participant=participant.code)
    notify(participant, Notice.Kind.ACCESS, subject=subject, text=text, url=reverse("contracts"))
    return permit


@transaction.atomic
def register_locations(*, actor: Actor, rows: Sequence[Location]) -> Sequence[Location]:
    """Register delivery points, all or nothing. Each replaces any of its name that no contract has used."""
    actor.must_be(STAFF)
    locks.hold(REGISTER_LOCK)
    in_use = Location.objects.filter(name__in=[row.name for row in rows], contracts__isnull=False).distinct()
    by_name = {location.name: location for location in in_use}
    refuse_if_any([problem for row in rows for problem in _problems(row, by_name.get(row.name))][:50])
    audit(actor, "register_locations", f"Registered {len(rows):,} delivery point(s), from {rows[0]}")
    return insert(rows, replacing=("name",))


def _problems(location: Location, in_use: Location | None) -> Iterator[Problem]:
    """Yield what is wrong with a location, given the one of its name that contracts use, if there is one."""
    if not re.fullmatch(NAME_PATTERN, location.name):
        detail = f"{quoted(location.name)} is no name: use up to 40 letters, digits, points, hyphens or underscores."
        yield Problem("invalid_name", detail, "name")
    if location.kind == LocationKind.INTERTIE:
        if location.metered_participant_id or not location.zone_id:
            yield Problem("invalid_intertie", f"{location} is an intertie: give its zone, and no participant.", "zone")
    elif location.zone_id or not location.metered_participant_id:
        detail = f"{location} is a delivery point: give its metered participant, and no zone."
        yield Problem("invalid_delivery_point", detail, "metered_participant")
    if in_use and _terms(in_use) != _terms(location):
        yield Problem("in_use", f"Contracts use {location}, so it cannot change. Register a new name.", "name")


def _terms(location: Location) -> tuple[object, ...]:
    return location.kind, location.metered_participant_id, location.zone_id
