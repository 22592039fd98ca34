"""A takeover, the files that it was proposed with, and the users that it is to invite."""

from django.db import models

from banking.models import PayeeAccount
from deposits.models import Participant
from tra_portal.models import append_only, fixed
from tra_portal.rules.roles import MEMBER_ROLES, choices


class Takeover(models.Model):
    """The loading of a running market. One operator proposes it and another approves, unless it came by command."""

    class Status(models.TextChoices):
        PROPOSED = "proposed", "Awaiting a second operator"
        LOADED = "loaded", "Loaded"
        REJECTED = "rejected", "Rejected"

    cut_over_date = models.DateField("cut-over date")
    funds_cents = models.BigIntegerField(help_text="The TR clearing account's balance.")
    status = models.CharField(max_length=10, choices=Status, default=Status.PROPOSED)
    proposed_by = models.CharField(max_length=150)
    proposed_at = models.DateTimeField("proposed")
    decided_by = models.CharField(max_length=150, blank=True)
    decided_at = models.DateTimeField("decided", null=True)
    payee_accounts = models.ManyToManyField(PayeeAccount, related_name="+")

    class Meta:
        constraints = [
            models.UniqueConstraint("status", condition=~models.Q(status="rejected"), name="one_takeover_at_a_time")
        ]
        triggers = [fixed("cut_over_date", "funds_cents", "proposed_by")]

    def __str__(self) -> str:
        return f"Takeover {self.pk}"

    @property
    def alert_key(self) -> str:
        """The key of the alert that it awaits a decision."""
        return f"approve:{self}"

    @property
    def uninvited(self) -> "models.QuerySet[Invitee]":
        """Its users who have not been mailed an invitation."""
        return self.invitees.filter(invited_at=None).select_related("participant").order_by("participant_id", "pk")

    @property
    def unverified_accounts(self) -> models.QuerySet[PayeeAccount]:
        """The payee accounts that came with it, and that nobody has verified, rejected or replaced."""
        return (
            self.payee_accounts.filter(status=PayeeAccount.Status.ENTERED).select_related("participant").order_by("pk")
        )

    @property
    def files(self) -> list[tuple[str, bytes]]:
        """The name and bytes of each file that it was proposed with."""
        return [(file.name, bytes(file.data)) for file in self.source_files.order_by("pk")]


class SourceFile(models.Model):
    """A workbook or a table of a takeover, as it was given."""

    takeover = models.ForeignKey(Takeover, models.PROTECT, related_name="source_files")
    name = models.CharField(max_length=255)
    data = models.BinaryField()

    class Meta:
        triggers = [append_only()]

    def __str__(self) -> str:
        return self.name


class Invitee(models.Model):
    """A user of the earlier system, who is mailed an invitation when an operator says so."""

    takeover = models.ForeignKey(Takeover, models.PROTECT, related_name="invitees")
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    email = models.EmailField("e-mail")
    role = models.CharField(max_length=20, choices=choices(MEMBER_ROLES))
    invited_at = models.DateTimeField("invited", null=True)

    def __str__(self) -> str:
        return self.email
