"""Whether the portal is running, and when it was not."""

from django.db import models
from django.db.models import F, Q

from tra_portal.rules.market_time import show_instant
from tra_portal.rules.periods import Period


class Pulse(models.Model):
    """The last time at which one part of the portal showed that it was running."""

    class Part(models.TextChoices):
        """The parts of the portal that each keep a pulse."""

        WEB = "web", "Web server"
        WORKER = "worker", "Worker"
        SCHEDULER = "scheduler", "Scheduler"
        SWEEP = "sweep", "Scheduled work, through Redis"

    part = models.CharField(max_length=10, choices=Part, primary_key=True)
    real_at = models.DateTimeField(help_text="Silences are measured in real time, so a sandbox's leap is not one.")
    at = models.DateTimeField()

    def __str__(self) -> str:
        return self.get_part_display()


class Downtime(models.Model):
    """A time in which the portal could not take bids."""

    starts_at = models.DateTimeField("from")
    ends_at = models.DateTimeField("until")
    reason = models.TextField()

    class Meta:
        verbose_name = verbose_name_plural = "portal downtime"
        ordering = ["-starts_at", "-pk"]
        constraints = [models.CheckConstraint(condition=Q(starts_at__lt=F("ends_at")), name="downtime_lasts")]

    def __str__(self) -> str:
        return f"Downtime from {show_instant(self.starts_at)} to {show_instant(self.ends_at)}"


class ShortBreak(models.Model):
    """A break in service of under a minute. It waits here until the auctions have said whether it is downtime."""

    starts_at = models.DateTimeField()
    ends_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"Break {self.pk}"

    @property
    def period(self) -> Period:
        return Period(self.starts_at, self.ends_at)
