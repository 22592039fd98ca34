"""Published reports, what the steps have handled, and the revisions of the calendar's events."""

from django.db import models
from django.urls import reverse

from auctions.rules.timeline import with_titles
from deposits.models import Participant
from tra_portal.models import append_only


class Report(models.Model):
    """One version of a published report. Every page and file of it is made from `content`, which never changes."""

    class Kind(models.TextChoices):
        PRE_AUCTION = "pre_auction", "Pre-auction report"
        POST_AUCTION = "post_auction", "Post-auction report"
        MONTHLY_FINANCIAL = "monthly_financial", "Monthly financial report"
        BIDDER_NOTIFICATION = "bidder_notification", "Bidder notification"
        BID_HISTORY = "bid_history", "Bid history"

    kind = models.CharField(max_length=20, choices=Kind)
    subject = models.CharField(max_length=40, help_text="An auction, a round or a month.")
    participant = models.ForeignKey(Participant, models.PROTECT, null=True, related_name="reports")
    version = models.PositiveIntegerField()
    published_at = models.DateTimeField("published")
    content = models.JSONField()

    class Meta:
        ordering = ["-pk"]
        constraints = [
            models.UniqueConstraint(
                "kind", "subject", "participant", "version", name="one_report_per_version", nulls_distinct=False
            )
        ]
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"{self.get_kind_display()}: {self.subject}"

    def get_absolute_url(self) -> str:
        return reverse("report", args=[self.pk])

    @property
    def title(self) -> str:
        """What people call it, as in "Pre-auction report: January 2027, monthly (ST_20270101)"."""
        return with_titles(str(self))


class Handled(models.Model):
    """A record that one of this app's steps has dealt with a row of a lower app, for a given time.

    If the row's time moves, the step is due again.
    """

    step = models.CharField(max_length=20)
    row_id = models.BigIntegerField()
    at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint("step", "row_id", "at", name="handled_once")]

    def __str__(self) -> str:
        return f"{self.step} {self.row_id}"


class EventRevision(models.Model):
    """How an event stood when the calendar feed last gave it, and how many times it has changed."""

    key = models.CharField(max_length=40, unique=True)
    state = models.CharField(max_length=60)
    sequence = models.PositiveIntegerField()

    def __str__(self) -> str:
        return f"{self.key}, revision {self.sequence}"
