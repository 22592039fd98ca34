"""Trading days, their rent, statements, and objections to statements."""

from typing import TypedDict

from django.db import models
from django.db.models import Q
from django.urls import reverse

from deposits.models import Participant
from settlement.models.purchases import Booking
from settlement.rules.dates import Stage
from tra_portal.models import append_only, fixed


class StatementLine(TypedDict):
    """One line of a statement, as it is stored in `Statement.lines`."""

    description: str
    path: str | None
    mw: int | None
    price_cents: int | None  # For each MW.
    amount_cents: int


class PathHours(TypedDict):
    """One path's 24 hours, as they stood when a statement was issued."""

    prices_cents: list[int | None]
    rates_cents: list[int]
    notes: list[str]


class TradingDay(models.Model):
    """A day of the market's life, and where its rent and statements have got to."""

    date = models.DateField(unique=True)
    stage = models.CharField("next statement", max_length=20, blank=True, default=Stage.PRELIMINARY.value)
    statement_at = models.DateTimeField("next statement due", null=True, db_index=True)
    billed_month = models.DateField(null=True, help_text="The month on whose invoice it first stood.")
    missing_prices = models.TextField(blank=True, help_text="While there are any, no statement is issued for the day.")
    rates_cents = models.JSONField(default=dict, help_text="As last stated: what 1 MW earned, by path name.")
    rent_at = models.DateTimeField(null=True, db_index=True)
    missing_for_rent = models.TextField(blank=True)
    rent_cents = models.JSONField(default=dict, help_text="Posted so far, by path name.")
    data_due_at = models.DateTimeField(null=True, db_index=True, help_text="When to see whether its data is all in.")
    late_data = models.TextField("data that is late", blank=True)

    def __str__(self) -> str:
        return self.date.isoformat()


class Rent(models.Model):
    """A day's congestion rent, or the change in it since it was last worked out."""

    day = models.ForeignKey(TradingDay, models.PROTECT, related_name="rents")
    at = models.DateTimeField("posted")
    cents_by_path = models.JSONField()

    class Meta:
        verbose_name = "congestion rent"
        verbose_name_plural = "congestion rent"
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"Congestion rent for {self.day}"


class StatementRun(models.Model):
    """The statements issued together for one trading day's payouts, or for one auction's purchases."""

    day = models.ForeignKey(TradingDay, models.PROTECT, null=True, related_name="runs")
    booking = models.ForeignKey(Booking, models.PROTECT, null=True, related_name="runs")
    stage = models.CharField(max_length=20)
    issue_date = models.DateField("issued")
    deadline_date = models.DateField(help_text="For a notice of disagreement, or after the last statement a dispute.")
    hours = models.JSONField(default=dict)  # PathHours by path name.
    is_billed = models.BooleanField(default=False, help_text="For payouts: it has been on a monthly invoice.")

    class Meta:
        indexes = [models.Index(fields=["day"], condition=Q(is_billed=False), name="unbilled_runs")]
        constraints = [
            models.CheckConstraint(condition=Q(day=None) ^ Q(booking=None), name="run_has_one_subject"),
            models.UniqueConstraint("day", "stage", "issue_date", name="day_stated_once"),
            models.UniqueConstraint("booking", "stage", name="auction_stated_once"),
        ]
        triggers = [fixed("day_id", "booking_id", "stage", "issue_date", "deadline_date", "hours")]

    def __str__(self) -> str:
        return f"{self.stage.capitalize()} statements for {self.subject}"

    @property
    def kind(self) -> str:
        """Give "payouts" for a trading day's run, and "purchases" for an auction's."""
        return "payouts" if self.day_id else "purchases"

    @property
    def subject(self) -> str:
        """Name the trading day or the auction that it states."""
        return str(self.day or self.booking)

    @property
    def is_last(self) -> bool:
        """Say whether these are the final recalculated statements, which no others follow."""
        return self.stage == Stage.FINAL_RECALCULATED


class Statement(models.Model):
    """One participant's figures in a run: what it is paid for a trading day, or what it pays for an auction."""

    run = models.ForeignKey(StatementRun, models.PROTECT, related_name="statements", db_index=False)
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="statements")
    addressee = models.CharField(max_length=230)
    lines = models.JSONField()  # StatementLines.
    total_cents = models.BigIntegerField()
    difference_cents = models.BigIntegerField(help_text="From the statement before it; for the first, the total.")
    cash_applied_cents = models.BigIntegerField(null=True, help_text="For purchases: what cash deposits paid of them.")

    class Meta:
        constraints = [models.UniqueConstraint("run", "participant", name="one_statement_per_run")]
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"{self.run.stage.capitalize()} statement for {self.run.subject}"

    def get_absolute_url(self) -> str:
        return reverse("statement", args=[self.pk])


class Disagreement(models.Model):
    """A participant's objection to a statement, and the operator's decision on it."""

    class Kind(models.TextChoices):
        """A notice comes first. A dispute follows the decision on one, or the final recalculated statement."""

        NOTICE = "notice", "Notice of disagreement"
        DISPUTE = "dispute", "Dispute"

    class Status(models.TextChoices):
        """Whether an objection awaits a decision, and if not, which it got."""

        OPEN = "open"
        UPHELD = "upheld"
        REJECTED = "rejected"

    statement = models.ForeignKey(Statement, models.PROTECT, related_name="disagreements")
    kind = models.CharField(max_length=10, choices=Kind)
    reason = models.TextField()
    filed_at = models.DateTimeField("filed")
    status = models.CharField(max_length=10, choices=Status, default=Status.OPEN)
    decision = models.TextField(blank=True)
    decided_at = models.DateTimeField("decided", null=True)
    dispute_by_date = models.DateField("may be disputed until", null=True)

    class Meta:
        verbose_name = "disagreement or dispute"
        verbose_name_plural = "disagreements and disputes"
        ordering = ["pk"]
        triggers = [fixed("statement_id", "kind", "reason", "filed_at")]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {self.pk}"
