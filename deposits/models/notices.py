from django.conf import settings
from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q

from deposits.models.participants import Participant
from tra_portal.models import fixed


class Notice(models.Model):
    """Something that a participant must be told. It is in the inbox and the API's feed, and is mailed."""

    class Kind(models.TextChoices):
        DEPOSIT = "deposit", "Deposits and their deadlines"
        WINDOW = "window", "Windows, offers and the calendar"
        RECEIPT = "receipt", "Receipts for bids"
        DRAFT = "draft", "Drafts that are unsent near the close"
        RESULT = "result", "Results"
        INVOICE = "invoice", "Invoices, payments and disagreements"
        HOLDING = "holding", "Rights and assignments"
        CONTRACT = "contract", "Bilateral contracts"
        REVOCATION = "revocation", "Revocations"
        ADVISORY = "advisory", "Advisories"
        ACCESS = "access", "Changes to who has access"

    ALWAYS_MAILED = (Kind.REVOCATION, Kind.ADVISORY, Kind.ACCESS)

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="notices")
    kind = models.CharField(max_length=12, choices=Kind)
    at = models.DateTimeField()
    subject = models.CharField(max_length=300)
    text = models.TextField()
    url = models.CharField(max_length=200)
    data = models.JSONField(default=dict, help_text="For programs: what it is about.")
    position = models.PositiveIntegerField(
        null=True, help_text="In its participant's feed, from when that is next read."
    )
    mail_at = models.DateTimeField(null=True, db_index=True, help_text="When it goes to the outbox; empty once it has.")

    class Meta:
        ordering = ["-pk"]
        indexes = [
            models.Index(
                fields=["participant"], condition=Q(kind="receipt", mail_at__isnull=False), name="unmailed_receipts"
            )
        ]
        constraints = [models.UniqueConstraint("participant", "position", name="one_notice_per_position")]
        triggers = [fixed("participant_id", "kind", "at", "subject", "text", "url")]

    def __str__(self) -> str:
        return self.subject


class Reader(models.Model):
    """One user's choice of which kinds of notice are not mailed to them."""

    user = models.OneToOneField(settings.AUTH_USER_MODEL, models.PROTECT)
    muted = ArrayField(models.CharField(max_length=12), default=list, help_text="Kinds that are not mailed.")

    def __str__(self) -> str:
        return str(self.user)
