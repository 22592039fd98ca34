"""A sandbox that was stopped carries on from where its clock stood."""

from datetime import timedelta

from django.db.models import F

from sandbox.actions.clock import resume_clock
from sandbox.models import Clock
from tests.support import build
from tests.support.state import status
from tra_portal import clock
from tra_portal.actions.pulses import record_web_pulse
from tra_portal.models import Pulse
from tra_portal.models.health import Downtime


def test_three_days_off_neither_hold_nor_lose_the_open_round(alice, open_round):
    build.bid(alice, open_round, "ON-NY", (1, 1))
    record_web_pulse()
    stopped_at = clock.now()
    Clock.objects.update(offset=F("offset") + timedelta(days=3))
    Pulse.objects.update(real_at=F("real_at") - timedelta(days=3))

    resume_clock()
    record_web_pulse()
    assert stopped_at < clock.now() < stopped_at + timedelta(minutes=5)
    assert status(open_round) == "open"
    assert not Downtime.objects.exists()
    Pulse.objects.all().delete()
    build.travel(open_round.closes_at)
    assert status(open_round) == "published"
