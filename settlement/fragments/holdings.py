"""Changing the register of who holds which rights."""

from collections.abc import Iterable
from datetime import date

from django.db.models import F, QuerySet

from auctions.models import Auction
from settlement.fragments.revisions import mark_revised
from settlement.fragments.stoppages import tell_new_holder
from settlement.models import Holding
from tra_portal import clock
from tra_portal.database.inserts import insert_later
from tra_portal.database.instances import unsaved
from tra_portal.database.needs import Need, needs
from tra_portal.database.prepared import prepared
from tra_portal.rules.market_time import DAY, days_from, month_end


@needs(Need.BOOKS)
def change_holdings(participant_id: int, auction: Auction, changes: Iterable[tuple[int, date, int]]) -> None:
    """Add MW to a participant's holdings from an auction, or take them away.

    Each change is a path id, a month and MW, negative to take away. Days that have already been stated are
    recalculated.
    """
    whose = {"participant_id": participant_id, "auction_id": auction.pk}
    held_months = set(_months_held(participant_id, auction.pk))
    new_holdings = []
    today = clock.today()
    for path_id, month, mw in changes:
        if (path_id, month) in held_months:
            Holding.objects.filter(**whose, path_id=path_id, month=month).update(mw=F("mw") + mw)
        elif mw:
            new_holdings.append(unsaved(Holding, **whose, path_id=path_id, month=month, mw=mw))
        if month < today:
            mark_revised(days_from(month, min(today - DAY, month_end(month))))
    insert_later(new_holdings)
    tell_new_holder(participant_id, {(holding.path_id, holding.month) for holding in new_holdings})
    if held_months:
        Holding.objects.filter(**whose, mw=0).delete()


@prepared
def _months_held(participant_id: int, auction_id: int) -> QuerySet[Holding, tuple[int, date]]:
    return Holding.objects.filter(participant=participant_id, auction=auction_id).values_list("path", "month")
