"""Payment runs: a transfer for each payee, which pays what is queued for it."""

from django.db import models
from django.db.models import F, Q
from django.urls import reverse

from banking.models.accounts import PayeeAccount
from deposits.models import Participant
from settlement.models import Item, Remittance
from tra_portal.models import OperatorDetails, append_only, fixed


class PaymentRun(models.Model):
    """Payments that one operator has gathered and another approves, to go to the bank in one file.

    Its amounts and accounts never change. If what is owed does, the run has to be prepared again.
    """

    class Status(models.TextChoices):
        PREPARED = "prepared", "To approve"
        APPROVED = "approved", "Approved"
        EXPORTED = "exported", "File made"
        SENT = "sent", "Sent"
        CANCELLED = "cancelled", "Cancelled"

    class Format(models.TextChoices):
        PAIN_03 = "pain.001.001.03", "pain.001, version 03"
        PAIN_09 = "pain.001.001.09", "pain.001, version 09"
        CSV = "csv", "CSV"

    OPEN = (Status.PREPARED, Status.APPROVED, Status.EXPORTED)

    status = models.CharField(max_length=10, choices=Status, default=Status.PREPARED, db_index=True)
    payer = models.ForeignKey(OperatorDetails, models.PROTECT, related_name="+")
    total_cents = models.BigIntegerField(help_text="Of the transfers that are not held.")
    prepared_by = models.CharField(max_length=150)
    prepared_at = models.DateTimeField("prepared")
    approved_by = models.CharField(max_length=150, blank=True)
    approved_at = models.DateTimeField("approved", null=True)
    file_format = models.CharField(max_length=20, choices=Format, blank=True)
    file = models.BinaryField(null=True)
    exported_at = models.DateTimeField("file made", null=True)
    sent_at = models.DateTimeField("sent", null=True)
    note = models.TextField(blank=True, help_text="Why it was cancelled.")

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=Q(status__in=["prepared", "cancelled"])
                | ~(Q(approved_by="") | Q(approved_by=F("prepared_by"))),
                name="run_approved_by_another",
            )
        ]
        triggers = [fixed("payer_id", "prepared_by", "prepared_at")]

    def __str__(self) -> str:
        return f"RUN-{self.pk:06}"

    @property
    def is_open(self) -> bool:
        return self.status in self.OPEN

    @property
    def file_name(self) -> str:
        return f"{self}.{'csv' if self.file_format == self.Format.CSV else 'xml'}"


class Transfer(models.Model):
    """One line of a payment run: all that goes to one payee."""

    class Status(models.TextChoices):
        INCLUDED = "included", "In the run"
        HELD = "held", "Held"
        SENT = "sent", "Sent"
        CONFIRMED = "confirmed", "Confirmed by the bank"
        RETURNED = "returned", "Came back"

    HAS_LEFT = (Status.SENT, Status.CONFIRMED, Status.RETURNED)

    run = models.ForeignKey(PaymentRun, models.PROTECT, related_name="transfers")
    participant = models.ForeignKey(Participant, models.PROTECT, null=True, related_name="transfers")
    payee = models.CharField(max_length=230)
    account = models.ForeignKey(PayeeAccount, models.PROTECT, related_name="+")
    amount_cents = models.BigIntegerField()
    status = models.CharField(max_length=10, choices=Status, default=Status.INCLUDED, db_index=True)
    note = models.TextField(blank=True, help_text="Why it is held or came back.")
    overpaid_item = models.OneToOneField(
        Item, models.PROTECT, null=True, related_name="+", help_text="What the bank paid that was no longer to go."
    )

    class Meta:
        ordering = ["pk"]
        constraints = [models.CheckConstraint(condition=Q(amount_cents__gt=0), name="transfer_has_an_amount")]
        triggers = [fixed("run_id", "participant_id", "payee", "account_id", "amount_cents")]

    def __str__(self) -> str:
        return f"PAY-{self.pk:06}"

    def get_absolute_url(self) -> str:
        return reverse("remittance-advice", args=[self.pk])

    @property
    def cash_key(self) -> str:
        """The key of its entries in the cash book."""
        return f"transfer-{self.pk}"


class TransferPart(models.Model):
    """A queued payment within a transfer, as it stood when the run was prepared."""

    transfer = models.ForeignKey(Transfer, models.PROTECT, related_name="parts")
    remittance = models.ForeignKey(Remittance, models.PROTECT, related_name="run_parts")
    amount_cents = models.BigIntegerField()
    netted = models.JSONField(default=list, help_text="The debts already taken off it, as [description, cents].")

    class Meta:
        ordering = ["pk"]
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"Part {self.pk}"
