"""Who acts for whom. Expiries here are by the real clock, so a sandbox's leap ends none."""

from hashlib import sha256

from django.conf import settings
from django.db import models
from django.utils import timezone

from deposits.models.participants import CODE_VALIDATOR, Participant
from tra_portal.models import append_only
from tra_portal.rules.roles import MEMBER_ROLES, TRADERS, Role, choices


def digest_of(secret: str) -> str:
    """Give the hash that is stored in place of a key's or an invitation's secret.

    Secrets here are 256 random bits, so a fast hash is as safe to store as a slow one.
    """
    return sha256(secret.encode(errors="replace")).hexdigest()


class Membership(models.Model):
    """A user's role at one participant. A user may act for several."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="memberships", db_index=False)
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="memberships")
    role = models.CharField(max_length=20, choices=choices(MEMBER_ROLES))
    joined_at = models.DateTimeField()
    read_position = models.PositiveIntegerField(default=0, help_text="How far they have read its notices.")

    class Meta:
        verbose_name = "participant's user"
        constraints = [models.UniqueConstraint("user", "participant", name="one_role_per_participant")]

    def __str__(self) -> str:
        return f"{self.user} at {self.participant.code}"

    @property
    def can_trade(self) -> bool:
        return self.role in TRADERS

    @property
    def is_administrator(self) -> bool:
        return self.role == Role.ADMINISTRATOR


class FormerMembership(models.Model):
    """The time for which a user, since removed, acted for a participant.

    It is kept so that removing a user does not take their sign-ins out of the participant's audit log.
    """

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+", db_index=False)
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="former_memberships")
    joined_at = models.DateTimeField()
    left_at = models.DateTimeField()

    class Meta:
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"{self.user}, once at {self.participant.code}"


class Invitation(models.Model):
    """A mailed offer of a role at a participant. It is deleted once it is accepted or withdrawn."""

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="invitations")
    email = models.EmailField("e-mail")
    role = models.CharField(max_length=20, choices=choices(MEMBER_ROLES))
    digest = models.CharField(max_length=64, unique=True)
    invited_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    expires_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"the invitation of {self.email}"


class ApiKey(models.Model):
    """A key with which a program acts as its user, within a scope. Only a digest and a prefix of it are stored."""

    class Scope(models.TextChoices):
        READ = "read", "Read only"
        TRADE = "trade", "Read and trade"
        DATA = "data", "Import market data only"
        FULL = "full", "All that you can do"

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="api_keys")
    generation = models.PositiveIntegerField(help_text="Its user's, when it was made.")
    participant = models.ForeignKey(Participant, models.PROTECT, null=True, related_name="api_keys")
    name = models.CharField(max_length=100)
    scope = models.CharField(max_length=5, choices=Scope)
    prefix = models.CharField(max_length=12)
    digest = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField()
    expires_at = models.DateTimeField()
    last_used_at = models.DateTimeField("last used", null=True, help_text="To the minute.")
    revoked_at = models.DateTimeField(null=True)

    member_role: str | None  # Annotated by `live_keys`.

    class Meta:
        verbose_name = "API key"

    def __str__(self) -> str:
        return f"{self.name} ({self.prefix}…)"

    @property
    def status(self) -> str:
        """Give "live", "expired" or "revoked". A key from an earlier generation of its user counts as revoked."""
        if self.revoked_at or self.generation != self.user.generation:
            return "revoked"
        return "live" if timezone.now() < self.expires_at else "expired"

    @property
    def is_read_only(self) -> bool:
        return self.scope == self.Scope.READ

    @property
    def is_for_data(self) -> bool:
        return self.scope == self.Scope.DATA

    @property
    def role(self) -> str:
        """Give the key's role at its participant: its user's role there now, held to its scope.

        It is empty for an operator's key.
        """
        if self.participant_id is None:
            return ""
        if self.is_read_only or self.member_role not in TRADERS:
            return Role.VIEWER
        return self.member_role if self.scope == self.Scope.FULL else Role.TRADER


class Applicant(models.Model):
    """An organisation that has asked to become a participant."""

    class Status(models.TextChoices):
        WAITING = "waiting"
        AUTHORISED = "authorised"
        DECLINED = "declined"

    name = models.CharField(max_length=200)
    code = models.CharField(max_length=20, validators=[CODE_VALIDATOR])
    email = models.EmailField("contact's e-mail")
    note = models.TextField(blank=True)
    address = models.CharField("applied from", max_length=64)
    applied_at = models.DateTimeField()
    status = models.CharField(max_length=10, choices=Status, default=Status.WAITING)

    def __str__(self) -> str:
        return f"{self.name} ({self.code})"
