from datetime import timedelta

from django.db import models

from auctions.models import Round


class Clock(models.Model):
    """The sandbox's movable clock, in one row. This app's migration makes `market_now()` add its offset."""

    offset = models.DurationField(default=timedelta)
    # While the worker catches up with a move: the time before it, and the time after it.
    leapt_from = models.DateTimeField(null=True)
    leapt_to = models.DateTimeField(null=True)
    rivals_bid = models.BooleanField(default=True)
    simulate_prices_at = models.DateTimeField(null=True)
    extend_calendar_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_clock")]

    def __str__(self) -> str:
        return f"Real time plus {self.offset}"


class RivalTurn(models.Model):
    """A record that the simulated rivals have bid in a round."""

    round = models.OneToOneField(Round, models.CASCADE, related_name="+")

    def __str__(self) -> str:
        return str(self.round)
