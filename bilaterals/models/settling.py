"""The readings, prices and rates that contracts settle on, and each day's amounts and statements."""

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.urls import reverse

from bilaterals.models.contracts import Location, Submission
from bilaterals.rules.terms import Series
from deposits.models import Participant
from settlement.rules.payouts import HOURS
from tra_portal.models import append_only
from tra_portal.rules.market_time import show_date


class DataFile(models.Model):
    """One file of meter readings, prices or uplift rates that was imported."""

    name = models.CharField("file", max_length=255)
    series = models.CharField("holds", max_length=20, choices=Series.choices())
    first_date = models.DateField("from")
    last_date = models.DateField("to")
    changed_count = models.PositiveIntegerField("days of a location or component that it changed")
    imported_at = models.DateTimeField("imported")
    imported_by = models.CharField(max_length=150)

    class Meta:
        verbose_name = "meter, price or uplift file"
        triggers = [append_only()]

    def __str__(self) -> str:
        return self.name


class DayValues(models.Model):
    """One day of one series, whole, as a file left it. The latest counts.

    A meter is in mean kW and a price in cents, both by interval. An uplift rate is in millionths of a dollar, by hour.
    """

    source = models.ForeignKey(DataFile, models.PROTECT, related_name="+", db_index=False)
    series = models.CharField(max_length=20, choices=Series.choices())
    date = models.DateField()
    location = models.ForeignKey(Location, models.PROTECT, null=True, related_name="+")
    component = models.CharField(max_length=40, blank=True)
    values = ArrayField(models.BigIntegerField(null=True))

    class Meta:
        indexes = [models.Index(fields=["date", "location"], name="values_by_day")]
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"{self.get_series_display()} of {self.location or self.component}, {self.date}"


class PriceCursor(models.Model):
    """How far the market data's readings have been looked through for revised prices, in one row."""

    reading_id = models.BigIntegerField()
    at = models.DateTimeField()

    def __str__(self) -> str:
        return f"Reading {self.reading_id}"


class ContractDay(models.Model):
    """A trading day that may have contract data, and how it was last settled."""

    date = models.DateField(unique=True)
    due_at = models.DateTimeField("next settled", null=True, db_index=True)
    settled_at = models.DateTimeField("last settled", null=True)
    version = models.PositiveIntegerField(default=0)
    line_ids = ArrayField(models.BigIntegerField(), default=list)
    held = ArrayField(models.TextField(), default=list, help_text="Each contract that is held up, and what it lacks.")

    class Meta:
        verbose_name = "day of contracts"
        verbose_name_plural = "days of contracts"

    def __str__(self) -> str:
        return self.date.isoformat()


class ContractLine(models.Model):
    """What one submission came to on one day, hour by hour. A revision gives a further line."""

    day = models.ForeignKey(ContractDay, models.PROTECT, related_name="lines")
    submission = models.ForeignKey(Submission, models.PROTECT, related_name="+", db_index=False)
    kwh = ArrayField(models.BigIntegerField(), size=24)
    prices_cents = ArrayField(models.BigIntegerField(null=True), size=24)
    values_cents = ArrayField(models.BigIntegerField(), size=24)
    uplifts_cents = ArrayField(models.BigIntegerField(), size=24)

    class Meta:
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"Line {self.pk}"

    @property
    def hours(self) -> list[tuple[int, int, int | None, int, int]]:
        """The hour ending, kWh, price, value and uplift of each hour that has energy."""
        columns = zip(HOURS, self.kwh, self.prices_cents, self.values_cents, self.uplifts_cents, strict=True)
        return [hour for hour in columns if hour[1]]

    def sign_for(self, participant_id: int) -> int:
        """Give -1 for the seller, which is debited, and 1 for the buyer, which is credited."""
        return -1 if participant_id == self.submission.contract.seller_id else 1


class ContractStatement(models.Model):
    """One version of a participant's statement for a day of contracts."""

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    day = models.ForeignKey(ContractDay, models.PROTECT, related_name="statements", db_index=False)
    version = models.PositiveIntegerField()
    issued_at = models.DateTimeField("issued")
    line_ids = ArrayField(models.BigIntegerField())
    held = ArrayField(models.TextField())
    total_cents = models.BigIntegerField(help_text="Positive if the participant is credited.")

    class Meta:
        constraints = [models.UniqueConstraint("day", "participant", "version", name="one_contract_statement")]
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"Contract statement for {show_date(self.day.date)}, version {self.version}"

    def get_absolute_url(self) -> str:
        return reverse("contract-statement", args=[self.pk])
