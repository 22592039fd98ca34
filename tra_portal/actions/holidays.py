"""Adding and removing holidays. Auctions store their dates once they are public, so a change here moves none."""

import datetime

from django.db import transaction

from tra_portal.actors import Actor
from tra_portal.fragments.audit import audit
from tra_portal.fragments.saving import save_valid
from tra_portal.models import Holiday
from tra_portal.rules.roles import AUCTIONS


@transaction.atomic
def add_holiday(*, actor: Actor, date: datetime.date, name: str) -> Holiday:
    """Make a date a holiday, so that it no longer counts as a business day. Refuses one that already is."""
    actor.must_be(AUCTIONS)
    holiday = Holiday(date=date, name=name)
    save_valid(holiday)
    audit(actor, "add_holiday", f"Added the holiday {holiday}")
    return holiday


@transaction.atomic
def remove_holiday(*, actor: Actor, holiday: Holiday) -> None:
    """Delete a holiday, so that its date counts as a business day again if it is a weekday."""
    actor.must_be(AUCTIONS)
    audit(actor, "remove_holiday", f"Removed the holiday {holiday}")
    holiday.delete()
