from django.db import models

from deposits.models.participants import Participant
from tra_portal.models import fixed


class Notice(models.Model):
    """Something that a participant must be told. It is shown in the portal, and mailed to its users."""

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="notices")
    at = models.DateTimeField()
    subject = models.CharField(max_length=300)
    text = models.TextField()
    url = models.CharField(max_length=200)
    mail_at = models.DateTimeField(null=True, db_index=True, help_text="The next attempt; empty once it is sent.")

    class Meta:
        ordering = ["-pk"]
        triggers = [fixed("participant_id", "at", "subject", "text", "url")]

    def __str__(self) -> str:
        return self.subject
