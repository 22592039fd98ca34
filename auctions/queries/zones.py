"""The zones' names, for reading data files."""

from collections.abc import Collection, Iterable

from django.db.models import F, Q, QuerySet

from auctions.models import Path, Zone
from auctions.rules.zones import ZoneNames
from tra_portal.database.prepared import Among, prepared


def zone_names(zones: Iterable[Zone]) -> ZoneNames:
    """Make the look-up from these zones' codes, names and aliases to their codes."""
    return ZoneNames({zone.code: [zone.name, *zone.aliases] for zone in zones})


def path_ids_by_name() -> dict[str, int]:
    """Give the id of every path, active or not."""
    return dict(_names_and_ids())


def active_zones_and(ids: Collection[int]) -> list[Zone]:
    """Give the zones that have a path offered in new auctions, and also those with these ids."""
    return _active_or_among(list(ids))


@prepared
def _active_or_among(ids: list[int]) -> QuerySet[Zone]:
    return Zone.objects.filter(Q(Among(F("pk"), ids)) | Q(paths__is_active=True)).distinct()


def paths_with_ids(ids: Collection[int]) -> list[Path]:
    """Give these paths in the usual order, each with its zone."""
    return _paths_among(list(ids))


@prepared
def _paths_among(ids: list[int]) -> QuerySet[Path]:
    return Path.objects.filter(Among(F("pk"), ids)).select_related("zone")


@prepared
def _names_and_ids() -> QuerySet[Path, tuple[str, int]]:
    return Path.objects.order_by().values_list("name", "pk")
