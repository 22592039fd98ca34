"""The register of rights, and the assignments that move them."""

from datetime import date

from django.contrib.postgres.fields import ArrayField
from django.db import models

from auctions.models import Auction, Path
from deposits.models import Participant


class Holding(models.Model):
    """A row of the register: the MW that a participant holds on a path in a month, from one auction."""

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="holdings", db_index=False)
    auction = models.ForeignKey(Auction, models.PROTECT, related_name="+")
    path = models.ForeignKey(Path, models.PROTECT, related_name="+", db_index=False)
    month = models.DateField(db_index=True)
    mw = models.PositiveIntegerField("MW")

    class Meta:
        constraints = [models.UniqueConstraint("participant", "auction", "path", "month", name="one_holding_a_month")]

    def __str__(self) -> str:
        return f"{self.mw:,} MW of {self.path} for {self.month:%B %Y}"


class Assignment(models.Model):
    """An application to pass rights to another participant, and how it stands. It is Forms 84 and 85 (4.9)."""

    class Status(models.TextChoices):
        """Whose answer an assignment awaits, or how it ended."""

        APPLIED = "applied", "Awaiting the assignee"
        ACCEPTED = "accepted", "Awaiting the operator"
        RECOGNISED = "recognised", "Recognised"
        DECLINED = "declined", "Declined"
        WITHDRAWN = "withdrawn", "Withdrawn"
        REFUSED = "refused", "Refused"
        LAPSED = "lapsed", "Lapsed"

    PENDING = (Status.APPLIED, Status.ACCEPTED)

    assignor = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    assignee = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    auction = models.ForeignKey(Auction, models.PROTECT, related_name="+")
    path = models.ForeignKey(Path, models.PROTECT, related_name="+")
    mw = models.PositiveIntegerField("MW")
    months = ArrayField(models.DateField())
    moved_months = ArrayField(models.DateField(), default=list, help_text="Those that began after the answer.")
    status = models.CharField(max_length=12, choices=Status, default=Status.APPLIED)
    applied_at = models.DateTimeField("applied")
    # While it is pending: when it lapses unaccepted, or when the portal answers for the operator.
    due_at = models.DateTimeField("answer due", null=True, db_index=True)
    ended_at = models.DateTimeField("answered", null=True)

    class Meta:
        constraints = [
            models.CheckConstraint(condition=~models.Q(assignor=models.F("assignee")), name="assigned_to_another")
        ]

    def __str__(self) -> str:
        return f"Assignment {self.pk}"

    @property
    def months_in_words(self) -> str:
        """List the months that moved, or if none has, those applied for, as in "Jan 2027, Feb 2027"."""
        months: list[date] = self.moved_months or self.months
        return ", ".join(f"{month:%b %Y}" for month in months)
