"""Records that each part of the portal is running, and notices when one was not."""

from datetime import datetime

from django.conf import settings
from django.db import connection, transaction

from tra_portal import clock
from tra_portal.actions.alerts import mail_alert
from tra_portal.actions.outbox import send_queued_mail
from tra_portal.actors import SCHEDULER
from tra_portal.database import locks
from tra_portal.database.fitness import SPILL_TO_DISK
from tra_portal.fragments.alerts import close_alerts, raise_alert
from tra_portal.fragments.audit import audit
from tra_portal.models import Pulse
from tra_portal.models.admin_urls import admin_url
from tra_portal.models.health import Downtime, ShortBreak
from tra_portal.queries import LONGEST_SILENCE, SHORTEST_BREAK, health, open_alerts
from tra_portal.scheduling import schedule
from tra_portal.signing.keyring import keyring

_REASON = "Noticed by the portal: its web server, database, disk or signing key was not available."


@transaction.atomic
def record_web_pulse() -> None:
    """Record that a bid could be taken now. Raises an error, and so leaves a silence, if one could not."""
    keyring()
    connection.cursor().execute(SPILL_TO_DISK)
    record_pulse(Pulse.Part.WEB)


@transaction.atomic
def record_pulse(part: Pulse.Part) -> None:
    """Record that a part is running. Only the web server's silences are downtime, since bids need no other part."""
    locks.hold(f"pulse:{part}")
    last_pulse = Pulse.objects.filter(part=part).first()
    real_now = clock.real_now()
    now = clock.now()
    if part == Pulse.Part.WEB and last_pulse:
        silence = real_now - last_pulse.real_at
        if silence >= LONGEST_SILENCE:
            notice_downtime(starts_at=now - silence, ends_at=now)
        elif silence >= SHORTEST_BREAK:
            ShortBreak.objects.create(starts_at=now - silence, ends_at=now)
    Pulse(part=part, real_at=real_now, at=now).save()


@transaction.atomic
def notice_downtime(*, starts_at: datetime, ends_at: datetime) -> None:
    """Put downtime that the portal noticed on the record, and alert the operators."""
    downtime = Downtime.objects.create(starts_at=starts_at, ends_at=ends_at, reason=_REASON)
    audit(SCHEDULER, "notice_downtime", str(downtime))
    seconds = (ends_at - starts_at).total_seconds()
    detail = f"{downtime} ({seconds:,.0f} s). A round that this makes invalid is held at its close."
    raise_alert(key=f"down:{downtime.pk}", subject="The portal was down", detail=detail, url=admin_url(downtime))


def watch_the_worker() -> None:
    """Raise an alert if scheduled work has stopped. The web server runs this, and mails the alert itself."""
    if not (symptom := _stall_symptom()):
        close_alerts("stalled")
        return
    with locks.attempt("watch") as is_ours:
        if is_ours:
            detail = f"{symptom} Bids are still taken, but nothing clears or settles."
            raise_alert(key="stalled", subject="Scheduled work has stopped", detail=detail)
            for alert in open_alerts().filter(key="stalled", mail_at__lte=clock.now()):
                for mail in mail_alert(alert=alert):
                    send_queued_mail(mail=mail)


def _stall_symptom() -> str:
    """Give a sentence that says how scheduled work has stalled, or "" if it has not."""
    if stopped := [str(pulse).lower() for pulse, is_alive in health() if not is_alive]:
        return f"No sign of: {'; '.join(stopped)}."
    if not settings.SANDBOX and schedule.is_stuck():  # After a leap of a sandbox's clock, all work is late.
        return "Every part is running, but work that fell due is not being done. The worker's log may say why."
    return ""
