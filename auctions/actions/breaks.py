"""Deciding whether a short break in the portal's service counts as downtime."""

from django.db import transaction

from auctions.models import Round
from auctions.rules.validity import interrupts_last_stretch
from tra_portal.actions.pulses import notice_downtime
from tra_portal.models.health import ShortBreak
from tra_portal.queries import SHORTEST_BREAK


@transaction.atomic
def weigh_short_break(*, short_break: ShortBreak) -> None:
    """Record a break of under a minute as downtime if it fell in a window's last two hours, and else forget it."""
    deleted, _ = ShortBreak.objects.filter(pk=short_break.pk).delete()
    period = short_break.period
    rounds = Round.objects.filter(opens_at__lt=period.ends_at, closes_at__gt=period.starts_at)
    windows = [round.window for round in rounds.exclude(stage=Round.Stage.CANCELLED)]
    if deleted and any(interrupts_last_stretch(window, period, at_least=SHORTEST_BREAK) for window in windows):
        notice_downtime(starts_at=period.starts_at, ends_at=period.ends_at)
