from hashlib import sha256

from django.conf import settings
from django.db import models

from deposits.models.participants import Participant


class Membership(models.Model):
    user = models.OneToOneField(settings.AUTH_USER_MODEL, models.PROTECT)
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="memberships")

    class Meta:
        verbose_name = "user"

    def __str__(self) -> str:
        return str(self.user)


class ApiKey(models.Model):
    """Acts as its user. The secret is 256 random bits, so a fast hash of it is as safe to store as a slow one."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="api_keys")
    participant = models.ForeignKey(Participant, models.PROTECT, null=True, related_name="api_keys")
    name = models.CharField(max_length=100)
    prefix = models.CharField(max_length=12)
    digest = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField()
    revoked_at = models.DateTimeField(null=True)

    class Meta:
        verbose_name = "API key"

    def __str__(self) -> str:
        return f"{self.name} ({self.prefix}…)"

    @staticmethod
    def digest_of(secret: str) -> str:
        return sha256(secret.encode()).hexdigest()
