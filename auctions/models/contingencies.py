"""Advisories, and the pauses in a round's bidding."""

from django.db import models
from django.urls import reverse

from auctions.models.calendar import Round
from tra_portal.models import fixed


class Advisory(models.Model):
    """A public announcement (4.1.7). It is on every page until `shown_until`, and in the list for good."""

    subject = models.CharField(max_length=200)
    text = models.TextField()
    issued_at = models.DateTimeField("issued")
    shown_until = models.DateTimeField(db_index=True)

    class Meta:
        verbose_name_plural = "advisories"
        ordering = ["-pk"]
        triggers = [fixed("subject", "text", "issued_at")]

    def __str__(self) -> str:
        return self.subject

    def get_absolute_url(self) -> str:
        return f"{reverse('advisories')}#advisory-{self.pk}"


class Pause(models.Model):
    """A time in which one round took no bids, although the portal was up."""

    round = models.ForeignKey(Round, models.CASCADE, related_name="pauses")
    starts_at = models.DateTimeField()
    ends_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"Pause in {self.round}"
