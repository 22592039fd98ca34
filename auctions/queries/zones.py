from collections.abc import Iterable

from auctions.models import Zone
from auctions.rules.zones import ZoneNames


def zone_names(zones: Iterable[Zone]) -> ZoneNames:
    return ZoneNames({zone.code: [zone.name, *zone.aliases] for zone in zones})
