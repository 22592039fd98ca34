"""Payees' bank accounts, changes to the market's own, and the general ledger's codes."""

from django.db import models
from django.db.models import F, Q

from deposits.models import Participant
from settlement.rules.accounts import LABELS
from tra_portal.models import fixed
from tra_portal.models.operator import BankAccount, PostalAddress


class PayeeAccount(PostalAddress, BankAccount):
    """Where a payee's money goes. One person enters it, and another, an operator, verifies it."""

    class Status(models.TextChoices):
        ENTERED = "entered", "To verify"
        VERIFIED = "verified", "Verified"
        REJECTED = "rejected", "Rejected"
        REPLACED = "replaced", "Replaced"

    CURRENT = (Status.ENTERED, Status.VERIFIED)

    participant = models.ForeignKey(Participant, models.PROTECT, null=True, related_name="bank_accounts")
    outsider = models.CharField(max_length=230, blank=True, help_text="A payee that is not a participant.")
    holder = models.CharField("account holder", max_length=140)
    status = models.CharField(max_length=10, choices=Status, default=Status.ENTERED)
    note = models.TextField(blank=True, help_text="How it was verified, or why it was rejected.")
    entered_by = models.CharField(max_length=150)
    entered_at = models.DateTimeField("entered")
    decided_by = models.CharField("verified or rejected by", max_length=150, blank=True)
    decided_at = models.DateTimeField("on", null=True)

    class Meta:
        constraints = [
            models.CheckConstraint(condition=Q(participant=None) ^ Q(outsider=""), name="account_has_one_payee"),
            models.CheckConstraint(
                condition=~Q(status="verified") | ~(Q(decided_by="") | Q(decided_by=F("entered_by"))),
                name="account_verified_by_another",
            ),
            models.UniqueConstraint(
                "participant", condition=Q(status__in=["entered", "verified"]), name="one_account_per_participant"
            ),
            models.UniqueConstraint(
                "outsider",
                condition=Q(status__in=["entered", "verified"], participant=None),
                name="one_account_per_outsider",
            ),
        ]
        triggers = [
            fixed(
                *["participant_id", "outsider", "holder", "entered_by"],
                *[*PostalAddress.ADDRESS_FIELDS, *BankAccount.ACCOUNT_FIELDS],
            )
        ]

    def __str__(self) -> str:
        return f"Payee account {self.pk}"

    @property
    def payee(self) -> str:
        return str(self.participant or self.outsider)


class AccountChange(BankAccount):
    """A new bank account for the market. It takes effect when a second operator approves it."""

    class Status(models.TextChoices):
        PROPOSED = "proposed"
        APPROVED = "approved"
        REJECTED = "rejected"

    reason = models.TextField()
    status = models.CharField(max_length=10, choices=Status, default=Status.PROPOSED)
    proposed_by = models.CharField(max_length=150)
    proposed_at = models.DateTimeField("proposed")
    decided_by = models.CharField(max_length=150, blank=True)
    decided_at = models.DateTimeField("decided", null=True)

    class Meta:
        verbose_name = "change of the market's account"
        verbose_name_plural = "changes of the market's account"
        constraints = [
            models.CheckConstraint(
                condition=~Q(status="approved") | ~(Q(decided_by="") | Q(decided_by=F("proposed_by"))),
                name="change_approved_by_another",
            )
        ]
        triggers = [fixed("reason", "proposed_by", *BankAccount.ACCOUNT_FIELDS)]

    def __str__(self) -> str:
        return f"Account change {self.pk}"


class AccountCode(models.Model):
    """The code that one of the ledger's accounts has in the operator's general ledger."""

    account = models.CharField(max_length=20, unique=True, choices={key.value: label for key, label in LABELS.items()})
    code = models.CharField(max_length=40)

    def __str__(self) -> str:
        return f"{self.get_account_display()}: {self.code}"
