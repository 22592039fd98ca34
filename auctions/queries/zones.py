"""The zones' names, for reading data files."""

from collections.abc import Iterable

from django.db.models import QuerySet

from auctions.models import Path, Zone
from auctions.rules.zones import ZoneNames
from tra_portal.database.prepared import prepared


def zone_names(zones: Iterable[Zone]) -> ZoneNames:
    """Make the look-up from these zones' codes, names and aliases to their codes."""
    return ZoneNames({zone.code: [zone.name, *zone.aliases] for zone in zones})


def path_ids_by_name() -> dict[str, int]:
    """Give the id of every path, active or not."""
    return dict(_names_and_ids())


@prepared
def _names_and_ids() -> QuerySet[Path, tuple[str, int]]:
    return Path.objects.order_by().values_list("name", "pk")
