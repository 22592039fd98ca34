from datetime import date

from django.core.validators import RegexValidator
from django.db import models

from deposits.rules import NORMAL_MULTIPLIER

MAX_ADDRESS_LENGTH = 300
MAX_ADDRESS_LINES = 6
CODE_PATTERN = r"[A-Z0-9][A-Z0-9_-]{1,19}"
CODE_VALIDATOR = RegexValidator(rf"\A{CODE_PATTERN}\Z", "A code is 2 to 20 letters, digits, hyphens or underscores.")


class Participant(models.Model):
    """An organisation in the market. Whatever changes its bids, deposits or standing first locks this row."""

    code = models.CharField(max_length=20, unique=True, validators=[CODE_VALIDATOR])
    name = models.CharField(max_length=200)
    address = models.TextField("address on invoices", blank=True)
    agreement_date = models.DateField("participation agreement signed", null=True, blank=True)
    authorised_at = models.DateTimeField(null=True, blank=True)
    left_at = models.DateTimeField("left the market", null=True, blank=True)
    is_suspended = models.BooleanField(default=False)
    is_cash_only = models.BooleanField("cash only", default=False)
    own_limit_cents = models.BigIntegerField(null=True, blank=True, help_text="A lower limit that it has set itself.")
    opening_multiplier = models.PositiveSmallIntegerField(
        default=NORMAL_MULTIPLIER, help_text="Where its record under an earlier system had left it."
    )
    # Settlement keeps these three up to date.
    multiplier = models.PositiveSmallIntegerField(default=NORMAL_MULTIPLIER)
    unpaid_cents = models.BigIntegerField(default=0, help_text="Still owed for booked awards.")
    bills_cents = models.JSONField(default=dict, blank=True, help_text="Its other invoiced debts, by ISO due date.")

    class Meta:
        ordering = ["code"]
        constraints = [
            models.CheckConstraint(
                condition=models.Q(authorised_at=None) | models.Q(agreement_date__isnull=False),
                name="authorised_with_an_agreement",
            )
        ]

    def __str__(self) -> str:
        return f"{self.name} ({self.code})"

    @property
    def status(self) -> str:
        if self.is_suspended:
            return "suspended"
        if self.authorised_at:
            return "authorised"
        return "left" if self.left_at else "not authorised"

    def owed_cents(self, today: date) -> int:
        """Give the debts that lower its limit: unpaid awards, and any other invoice that is overdue."""
        overdue_cents = sum(cents for due_date, cents in self.bills_cents.items() if due_date < today.isoformat())
        return self.unpaid_cents + int(overdue_cents)


class Suspension(models.Model):
    """A period in which a participant may not bid.

    It is kept after it is lifted, since the bids that stood when it began stay removed.
    """

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="suspensions")
    started_at = models.DateTimeField()
    lifted_at = models.DateTimeField(null=True)
    reason = models.TextField()

    class Meta:
        constraints = [
            models.UniqueConstraint("participant", condition=models.Q(lifted_at=None), name="one_suspension_in_force")
        ]

    def __str__(self) -> str:
        return f"Suspension {self.pk}"
