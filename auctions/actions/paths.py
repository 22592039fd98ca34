from django.db import transaction

from auctions.models import Path, Zone
from tra_portal.actions.audit import audit
from tra_portal.actions.saving import save_valid
from tra_portal.actors import Actor


@transaction.atomic
def add_zone(*, actor: Actor, code: str, name: str) -> Zone:
    """With a path each way."""
    actor.must_be_operator()
    zone = Zone(code=code.upper(), name=name)
    save_valid(zone)
    for is_export in (False, True):
        zone.paths.create(is_export=is_export, name=Path.name_for(zone.code, is_export=is_export))
    audit(actor, "add_zone", f"Added the zone {zone}")
    return zone


@transaction.atomic
def rename_zone(*, actor: Actor, zone: Zone, name: str) -> Zone:
    actor.must_be_operator()
    zone.name = name
    zone.save(update_fields=["name"])
    audit(actor, "rename_zone", f"Named the zone {zone} {name}")
    return zone


@transaction.atomic
def set_path_active(*, actor: Actor, path: Path, is_active: bool) -> Path:
    """Auctions that are already scheduled keep their offers."""
    actor.must_be_operator()
    path.is_active = is_active
    path.save(update_fields=["is_active"])
    audit(actor, "set_path_active", f"{'Restored' if is_active else 'Retired'} the path {path}")
    return path
