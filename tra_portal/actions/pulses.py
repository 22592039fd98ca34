from django.db import transaction

from tra_portal import clock, locks
from tra_portal.actions.alerts import close_alerts, mail_alert, raise_alert
from tra_portal.actions.audit import audit
from tra_portal.actors import SCHEDULER
from tra_portal.admin_urls import admin_url
from tra_portal.models import Pulse
from tra_portal.models.health import Downtime
from tra_portal.queries import health, is_recent, open_alerts


@transaction.atomic
def record_pulse(part: Pulse.Part) -> None:
    """Only the web server's silences are outages: bids need it and the database, and nothing else."""
    locks.hold(f"pulse:{part}")
    last, real_now, now = Pulse.objects.filter(part=part).first(), clock.real_now(), clock.now()
    if part == Pulse.Part.WEB and last and not is_recent(last):
        reason = "Noticed by the portal: its web server or its database was not running."
        downtime = Downtime.objects.create(starts_at=now - (real_now - last.real_at), ends_at=now, reason=reason)
        audit(SCHEDULER, "notice_downtime", str(downtime))
        detail = f"{downtime}. A round that this makes invalid is held at its close."
        raise_alert(key=f"down:{downtime.pk}", subject="The portal was down", detail=detail, url=admin_url(downtime))
    Pulse(part=part, real_at=real_now, at=now).save()


def watch_the_worker() -> None:
    """Run by the web server, which mails this alert itself, because the worker cannot."""
    stopped = [str(pulse).lower() for pulse, is_alive in health() if not is_alive]
    if not stopped:
        close_alerts("stalled")
        return
    with locks.attempt("watch") as is_ours:
        if is_ours:
            detail = f"No sign of: {'; '.join(stopped)}. Bids are still taken, but nothing clears or settles."
            raise_alert(key="stalled", subject="Scheduled work has stopped", detail=detail)
            for alert in open_alerts().filter(key="stalled", mail_at__lte=clock.now()):
                mail_alert(alert=alert)
