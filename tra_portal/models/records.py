"""What the portal records about its own running."""

from django.conf import settings
from django.db import models

from tra_portal.models.base import append_only


class AuditEntry(models.Model):
    """One line of the audit log: who did what, when, and by which channel.

    Operators can read these at any time, so none holds a bid's path, price, quantity or exposure.
    """

    SEARCHED = ("actor", "channel", "address", "action", "participant", "summary")

    at = models.DateTimeField(db_index=True)
    actor = models.CharField(max_length=150)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    channel = models.CharField(max_length=10)
    address = models.CharField(max_length=64, blank=True)
    action = models.CharField(max_length=60)
    participant = models.CharField(max_length=20, blank=True, help_text="The code of the participant concerned.")
    about = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", help_text="Whose sign-in it concerns."
    )
    summary = models.TextField()

    class Meta:
        verbose_name_plural = "audit log"
        indexes = [models.Index(fields=["participant", "id"], name="audit_by_participant")]
        triggers = [append_only()]

    def __str__(self) -> str:
        return self.summary


class Alert(models.Model):
    """Something that needs an operator. It stays on the admin's front page until it is closed."""

    key = models.CharField(max_length=300)
    subject = models.CharField(max_length=300)
    detail = models.TextField()
    url = models.CharField(max_length=200, blank=True)
    raised_at = models.DateTimeField()
    mail_at = models.DateTimeField(null=True, db_index=True, help_text="The next attempt; empty once it is sent.")
    overdue_at = models.DateTimeField(null=True, db_index=True, help_text="Empty once its cause is gone.")
    closed_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint("key", condition=models.Q(closed_at=None), name="one_open_alert")]

    def __str__(self) -> str:
        return self.subject


class OutgoingMail(models.Model):
    """A message to one address, waiting in the outbox. It may hold a secret link, so it is deleted once sent."""

    address = models.EmailField()
    subject = models.CharField(max_length=300)
    text = models.TextField()
    url = models.CharField(max_length=200)
    mail_at = models.DateTimeField(db_index=True)
    attempts = models.PositiveSmallIntegerField(default=0, db_default=0)

    def __str__(self) -> str:
        return self.subject


class StepFailure(models.Model):
    """Scheduled work that raised an error, and when to try it again."""

    what = models.CharField(max_length=250, unique=True)
    retry_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.what


class IdempotencyRecord(models.Model):
    """The answer given to a write, stored in the write's own transaction."""

    owner = models.CharField(max_length=40)
    key = models.CharField(max_length=255)
    fingerprint = models.CharField(max_length=64)
    answer = models.TextField()
    created_at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint("owner", "key", name="one_answer_per_key")]

    def __str__(self) -> str:
        return self.key
