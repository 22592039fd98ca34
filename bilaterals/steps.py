"""The scheduled work of contracts: settling days, following revised prices, and telling of suspensions."""

from django.db.models import Exists, OuterRef, Subquery

from bilaterals.actions.importing import notice_new_prices
from bilaterals.actions.settling import settle_day
from bilaterals.actions.suspensions import tell_of_suspension
from bilaterals.models import ContractDay, Permit, PriceCursor, SuspensionNotice
from deposits.models import Suspension
from settlement.models import Reading
from tra_portal.scheduling.schedule import Step

_last_reading_id = Subquery(Reading.objects.order_by("-pk").values("pk")[:1])
_had_leave = Permit.objects.filter(participant=OuterRef("participant"), first_given_at__lte=OuterRef("started_at"))
_untold = Suspension.objects.filter(
    Exists(_had_leave), ~Exists(SuspensionNotice.objects.filter(suspension=OuterRef("pk")))
)

STEPS = [
    Step(_untold, "started_at", "Counterparties hear of {}", lambda row: tell_of_suspension(suspension=row)),
    Step(
        PriceCursor.objects.filter(reading_id__lt=_last_reading_id),
        "at",
        "Contracts follow new prices",
        lambda _: notice_new_prices(),
        is_shown=False,
    ),
    Step(ContractDay.objects.all(), "due_at", "Contracts for {} are settled", lambda row: settle_day(day=row)),
]
