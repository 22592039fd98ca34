from datetime import date
from typing import Any

from django.db import models
from django.db.models import Q, Sum
from django.db.models.functions import Coalesce

from deposits.models.participants import Participant
from deposits.rules import MIN_DEPOSIT_CENTS
from tra_portal.clock import MarketNow
from tra_portal.models import append_only


class DepositQuerySet(models.QuerySet["Deposit"]):
    """Deposits, which can be read with their balances."""

    def with_balance(self) -> models.QuerySet[Any]:
        """Annotate each deposit with `balance_cents`, the sum of its movements."""
        return self.annotate(balance_cents=Coalesce(Sum("movements__amount_cents"), 0))


class Deposit(models.Model):
    """Cash or a letter of credit that a participant has declared to back its bids (Form 1361).

    What is held of it is the sum of its movements.
    """

    class Kind(models.TextChoices):
        CASH = "cash", "Cash"
        LETTER_OF_CREDIT = "letter_of_credit", "Letter of credit"

    class Excess(models.TextChoices):
        CARRY_FORWARD = "carry_forward", "Carry it forward"
        RETURN = "return", "Return it"

    class Practice(models.TextChoices):
        UCP = "UCP", "UCP"
        ISP98 = "ISP98", "ISP98"

    class Status(models.TextChoices):
        DECLARED = "declared", "Awaiting confirmation"
        CONFIRMED = "confirmed", "Confirmed"
        REJECTED = "rejected", "Rejected"
        CANCELLED = "cancelled", "Cancelled"

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="deposits")
    kind = models.CharField(max_length=20, choices=Kind)
    amount_cents = models.BigIntegerField()
    excess = models.CharField("any excess", max_length=20, choices=Excess)
    excess_chosen_at = models.DateTimeField(
        db_default=MarketNow(), help_text="Auctions that were over by then do not send it back."
    )
    auction_name = models.CharField("for auction", max_length=11, blank=True)
    review_at = models.DateTimeField(null=True, db_index=True, help_text="When to see whether it can go back.")
    reference = models.CharField(max_length=100, blank=True)
    bank = models.CharField(max_length=200, blank=True)
    issue_date = models.DateField(null=True)
    expiry_date = models.DateField(null=True)
    renews = models.BooleanField("renews itself", default=False)
    practice = models.CharField("follows", max_length=5, choices=Practice, blank=True)
    status = models.CharField(max_length=20, choices=Status, default=Status.DECLARED)
    declared_at = models.DateTimeField()
    received_date = models.DateField(null=True)
    rejection_reason = models.TextField(blank=True)
    # For a letter that will lapse: the next of its three steps, and the day from which it may be drawn.
    lapse_step = models.CharField(max_length=10, blank=True)
    lapse_step_at = models.DateTimeField(null=True, db_index=True)
    drawable_date = models.DateField(null=True)
    drawn_from = models.OneToOneField("self", models.PROTECT, null=True, related_name="+")

    objects = DepositQuerySet.as_manager()

    balance_cents: int  # Set by with_balance().

    class Meta:
        constraints = [
            models.CheckConstraint(condition=Q(amount_cents__gte=MIN_DEPOSIT_CENTS), name="deposit_of_a_dollar"),
            models.CheckConstraint(
                condition=Q(status="confirmed", received_date__isnull=False)
                | (~Q(status="confirmed") & Q(received_date=None)),
                name="received_when_confirmed",
            ),
            models.CheckConstraint(
                condition=Q(kind="cash") | Q(renews=True) | Q(expiry_date__isnull=False), name="letter_has_a_term"
            ),
        ]

    def __str__(self) -> str:
        return f"Deposit {self.pk}"

    @property
    def payment_reference(self) -> str:
        """Give the reference that a transfer of it is to quote."""
        return f"DEP-{self.pk:06}"

    @property
    def is_cash(self) -> bool:
        return self.kind == self.Kind.CASH

    @property
    def is_live(self) -> bool:
        """Say whether it awaits confirmation or has something left. It must have been read `with_balance()`."""
        return self.status == self.Status.DECLARED or self.balance_cents > 0

    @property
    def lapse_date(self) -> date | None:
        """Give the last day of a letter of credit that does not renew itself, and None for any other deposit."""
        return None if self.renews else self.expiry_date


class DepositMovement(models.Model):
    """One change in what is held of a deposit: positive if it adds, negative if it takes away. It is never altered."""

    class Kind(models.TextChoices):
        RECEIVED = "received", "Received"
        RETURNED = "returned", "Returned"
        REDUCED = "reduced", "Written down"
        LAPSED = "lapsed", "Expired"
        DRAWN = "drawn", "Drawn on"
        APPLIED = "applied", "Applied to awards"
        CREDITED = "credited", "Returned as a credit on an invoice"
        FORFEITED = "forfeited", "Forfeited"
        RESTORED = "restored", "Restored"

    deposit = models.ForeignKey(Deposit, models.PROTECT, related_name="movements")
    kind = models.CharField(max_length=20, choices=Kind)
    amount_cents = models.BigIntegerField()
    at = models.DateTimeField()
    note = models.TextField(blank=True)

    class Meta:
        ordering = ["pk"]
        verbose_name = "movement"
        constraints = [
            models.CheckConstraint(condition=~Q(amount_cents=0), name="movement_moves"),
            models.UniqueConstraint("deposit", condition=Q(kind="received"), name="deposit_received_once"),
        ]
        triggers = [append_only()]

    def __str__(self) -> str:
        return self.get_kind_display()


class Commitment(models.Model):
    """The part of a limit that one round holds: the exposure of standing bids, and once it clears, what they won."""

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="commitments", db_index=False)
    purpose = models.CharField(max_length=60, db_index=True, help_text='The round, as in "LT_20270101 round 1".')
    amount_cents = models.BigIntegerField()
    cut_off_date = models.DateField(help_text="Deposits received by this day back it.")
    is_sealed = models.BooleanField(help_text="It is bids' exposure, which no operator may see.")

    class Meta:
        constraints = [
            models.UniqueConstraint("participant", "purpose", name="one_commitment_per_purpose"),
            models.CheckConstraint(condition=Q(amount_cents__gt=0), name="commitment_is_positive"),
        ]

    def __str__(self) -> str:
        return self.purpose
