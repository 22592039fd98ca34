"""Putting market data, outages and suspensions in force, at once or when a second operator has approved."""

from settlement.fragments.months import retry_waiting_months
from settlement.fragments.proposals import save_proposal
from settlement.fragments.revisions import mark_revised, mark_stale
from settlement.fragments.stoppages import holders_told
from settlement.models import DataChange, DataImport, Interruption
from settlement.queries.effects import Effect
from settlement.queries.revisions import Revision, held_revisions
from settlement.rules.series import Series
from tra_portal import clock
from tra_portal.actors import Actor
from tra_portal.database.inserts import insert
from tra_portal.database.needs import Need, needs
from tra_portal.fragments.audit import audit
from tra_portal.rules.market_time import days_from, market_date, show_instant


@needs(Need.BOOKS)
def store_readings(record: DataImport, revision: Revision) -> None:
    """Store the values that an import adds or revises, and have the days that they change worked out again."""
    for reading in revision.readings:
        reading.source_id = record.pk
    limits = (Series.IMPORT_LIMIT, Series.EXPORT_LIMIT)
    limited_days = {reading.date for reading in revision.readings if reading.series in limits}
    with holders_told(limited_days, "This follows the capability that was set for the day-ahead market (4.4.2)."):
        insert(revision.readings)
    mark_revised(revision.days)
    mark_stale(revision.days)


@needs(Need.BOOKS)
def put_in_force(actor: Actor, interruption: Interruption, *, is_cancellation: bool) -> None:
    """Make an outage or suspension count, or cancel it, and have its days worked out again."""
    interruption.is_held = False
    interruption.cancelled_at = clock.now() if is_cancellation else None
    days = days_from(market_date(interruption.starts_at), market_date(interruption.ends_at))
    with holders_told(days, "What had stopped it was recorded wrongly." if is_cancellation else interruption.cause):
        interruption.save(update_fields=["is_held", "cancelled_at"])
    mark_revised(days)
    mark_stale(days)
    verb = "Cancelled" if is_cancellation else "Recorded"
    period = f"{show_instant(interruption.starts_at)} to {show_instant(interruption.ends_at)}"
    audit(actor, f"interruption_{verb.lower()}", f"{verb}: {interruption}, {period}")


@needs(Need.BOOKS)
def hold_for_approval(actor: Actor, effect: Effect, **subject: object) -> DataChange:
    """Propose a change whose effect is too large for one operator. `subject` has the fields that say what it is."""
    reason = f"{effect.why_it_waits} {effect}"
    return save_proposal(actor, DataChange(amount_cents=effect.payouts_cents, reason=reason, **subject))


@needs(Need.BOOKS)
def apply_change(actor: Actor, change: DataChange) -> None:
    """Put an approved data change in force."""
    if change.interruption:
        put_in_force(actor, change.interruption, is_cancellation=change.is_cancellation)
    for record, revision in held_revisions(change).items():
        store_readings(record, revision)
    retry_waiting_months()


@needs(Need.BOOKS)
def drop_change(change: DataChange) -> None:
    """Leave a rejected data change without effect. An outage or suspension that it would have recorded is cancelled."""
    if change.interruption and not change.is_cancellation:
        change.interruption.cancelled_at = clock.now()
        change.interruption.save(update_fields=["cancelled_at"])
    retry_waiting_months()
