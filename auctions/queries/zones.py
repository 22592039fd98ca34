"""The zones' names, for reading data files."""

from collections.abc import Iterable

from auctions.models import Zone
from auctions.rules.zones import ZoneNames


def zone_names(zones: Iterable[Zone]) -> ZoneNames:
    """Make the look-up from these zones' codes, names and aliases to their codes."""
    return ZoneNames({zone.code: [zone.name, *zone.aliases] for zone in zones})
