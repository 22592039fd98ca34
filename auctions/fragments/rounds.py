"""Changes to a round that several actions make."""

from auctions.fragments.advisories import announce
from auctions.models import Round
from tra_portal import clock
from tra_portal.actors import SCHEDULER, Actor
from tra_portal.database.needs import Need, needs
from tra_portal.fragments.alerts import close_alerts, raise_alert
from tra_portal.fragments.audit import audit
from tra_portal.models.admin_urls import admin_url
from tra_portal.queries import business_calendar
from tra_portal.rules.market_time import end_of, market_date


@needs(Need.ROUND)
def put_on_hold(actor: Actor, round: Round, reason: str) -> None:
    """Hold a round, pausing it if its book is still open, and alert the operator.

    The alert is overdue when the results are: at the end of the business day after the close (4.16.1), or after today
    if that is later.
    """
    now = clock.now()
    if round.closed_at is None and not round.is_paused:
        round.pauses.create(starts_at=now)
    round.stage = Round.Stage.HELD
    round.hold_reason = reason
    round.save(update_fields=["stage", "hold_reason"])
    audit(actor, "hold_round", f"Held {round}. {reason}")
    close_alerts(round.hold_key)
    overdue_at = end_of(business_calendar().add(market_date(max(now, round.closes_at)), 1))
    raise_alert(
        key=round.hold_key, subject=f"{round} is held", detail=reason, url=admin_url(round), overdue_at=overdue_at
    )


@needs(Need.ROUND)
def hold_as_invalid(round: Round, fault: str) -> None:
    """Announce that downtime or a pause has made a round invalid, and hold it (Manual H.3)."""
    what = "It does not clear until the operator decides whether to reopen it. Standing bids stay."
    announce(SCHEDULER, f"{round} is held", what, f"after an outage, {fault}.")
    put_on_hold(SCHEDULER, round, f"After an outage, {fault} (Manual H.3). Extend it, cancel it, or clear it as it is.")


@needs(Need.TRANSACTION)
def finalise_offers(round: Round) -> None:
    """Mark a round's offers as final, so that it can open. If that is late, the wait is recorded as a pause."""
    now = clock.now()
    if round.opens_at < now and round.opened_at is None:
        round.pauses.create(starts_at=round.opens_at, ends_at=now)
    round.offers_final = True
    round.save(update_fields=["offers_final"])
