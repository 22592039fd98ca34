"""Importing and removing clearing prices from before this portal."""

from collections.abc import Sequence

from django.db import transaction

from auctions.models.results import PastPrice
from tra_portal.actors import Actor
from tra_portal.fragments.audit import audit
from tra_portal.rules.roles import AUCTIONS


@transaction.atomic
def import_past_prices(*, actor: Actor, rows: Sequence[PastPrice]) -> Sequence[PastPrice]:
    """Save clearing prices from before this portal.

    Each replaces any for the same auction, round and path. The portal's own results always win.
    """
    actor.must_be(AUCTIONS)
    key = ["start_date", "kind", "round_number", "path"]
    PastPrice.objects.bulk_create(
        rows, update_conflicts=True, unique_fields=key, update_fields=["sold_mw", "price_cents"]
    )
    audit(actor, "import_past_prices", f"Imported {len(rows):,} past clearing prices")
    return rows


@transaction.atomic
def remove_past_price(*, actor: Actor, price: PastPrice) -> None:
    """Delete one imported clearing price, and audit that."""
    actor.must_be(AUCTIONS)
    audit(actor, "remove_past_price", f"Removed the past price of {price}")
    price.delete()
