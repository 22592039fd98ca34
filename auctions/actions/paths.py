"""Adding and naming zones, and retiring and restoring paths."""

from collections.abc import Sequence

from django.db import transaction

from auctions.models import Path, Zone
from auctions.queries.zones import zone_names
from tra_portal.actors import Actor
from tra_portal.fragments.audit import audit
from tra_portal.fragments.saving import save_valid
from tra_portal.rules.refusals import Problem, quoted, refuse_if_any
from tra_portal.rules.roles import AUCTIONS


@transaction.atomic
def add_zone(*, actor: Actor, code: str, name: str, aliases: Sequence[str] = ()) -> Zone:
    """Add a zone, with a path each way."""
    actor.must_be(AUCTIONS)
    zone = Zone(code=code.upper(), name=name, aliases=list(aliases))
    _save_unless_name_taken(zone)
    for is_export in (False, True):
        zone.paths.create(is_export=is_export, name=Path.name_for(zone.code, is_export=is_export))
    audit(actor, "add_zone", f"Added the zone {zone}")
    return zone


@transaction.atomic
def name_zone(*, actor: Actor, zone: Zone, name: str, aliases: Sequence[str] = ()) -> Zone:
    """Replace a zone's name and aliases. Its code stays."""
    actor.must_be(AUCTIONS)
    zone.name = name
    zone.aliases = list(aliases)
    _save_unless_name_taken(zone)
    audit(actor, "name_zone", f"Named the zone {zone} {', '.join([name, *aliases])}")
    return zone


@transaction.atomic
def set_path_active(*, actor: Actor, path: Path, is_active: bool) -> Path:
    """Retire a path from new auctions, or restore it. Auctions whose offers are set keep it."""
    actor.must_be(AUCTIONS)
    path.is_active = is_active
    path.save(update_fields=["is_active"])
    audit(actor, "set_path_active", f"{'Restored' if is_active else 'Retired'} the path {path}")
    return path


def _save_unless_name_taken(zone: Zone) -> None:
    """Save a zone, and refuse if its code, name or an alias already means another.

    A name shared by two zones would put one's prices on the other.
    """
    save_valid(zone)
    others = zone_names(Zone.objects.exclude(pk=zone.pk))
    refuse_if_any(
        Problem("name_taken", f"{quoted(name)} already means the zone {others.code_of(name)}.")
        for name in (zone.code, zone.name, *zone.aliases)
        if others.code_of(name)
    )
