"""Imported prices and schedules, the times in which rights do not pay, and monthly summaries of both."""

from django.conf import settings
from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.utils.functional import cached_property

from auctions.models import Path, Zone
from auctions.rules.zones import HOME
from settlement.models.clearing_account import Approvable
from settlement.rules.series import Series
from tra_portal.models import append_only, fixed
from tra_portal.rules.market_time import show_instant


class DataChange(Approvable):
    """An import, an outage or a suspension that is too large to take effect on one operator's word.

    The amount is what it would have moved in payouts when it was entered.
    """

    # The command line is no user, so any operator may approve what came from it.
    proposed_by = models.ForeignKey(  # type: ignore[assignment]
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+"
    )
    interruption = models.ForeignKey("Interruption", models.PROTECT, null=True, related_name="changes")
    is_cancellation = models.BooleanField(default=False, help_text="It would cancel the interruption.")
    values = models.JSONField(
        default=dict, help_text="By each import's digest: rows of zone, date, series and 24 values."
    )

    class Meta(Approvable.Meta):
        verbose_name = "large change to market data"
        verbose_name_plural = "large changes to market data"
        triggers = [fixed("amount_cents", "reason", "interruption_id", "is_cancellation", "proposed_by_id")]

    def __str__(self) -> str:
        return f"Data change {self.pk}"

    @property
    def warning(self) -> str:
        """What to tell whoever entered it."""
        return f"It has no effect until another operator approves {str(self).lower()}. {self.reason}"


class DataImport(models.Model):
    """One file that was loaded, and what was read from it."""

    name = models.CharField("file", max_length=255)
    format = models.CharField(max_length=60)
    digest = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField("published by IESO", null=True)
    is_pre_dispatch = models.BooleanField("pre-dispatch")
    imported_at = models.DateTimeField("imported")
    imported_by = models.CharField(max_length=150)
    first_date = models.DateField("from")
    last_date = models.DateField("to")
    zones = ArrayField(models.CharField(max_length=12))
    new_count = models.PositiveIntegerField("new values")
    revised_count = models.PositiveIntegerField("revised")
    unchanged_count = models.PositiveIntegerField("unchanged")
    notes = ArrayField(models.TextField(), default=list)
    change = models.ForeignKey(DataChange, models.PROTECT, null=True, related_name="imports")

    class Meta:
        verbose_name = "market data file"
        triggers = [append_only()]

    def __str__(self) -> str:
        return self.name

    @property
    def awaits_approval(self) -> bool:
        return self.change is not None and self.change.status == DataChange.Status.PROPOSED


class Reading(models.Model):
    """The hours of one series, zone and day that a file added or revised. For each hour, the latest one counts."""

    source = models.ForeignKey(DataImport, models.PROTECT, related_name="readings")
    zone = models.ForeignKey(Zone, models.PROTECT, null=True, related_name="+", db_index=False)  # None is Ontario.
    date = models.DateField(db_index=True)
    series = models.CharField(max_length=20)
    hundredths = ArrayField(models.IntegerField(null=True), size=24)

    class Meta:
        verbose_name = "hourly value"
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"{self.zone_code} {Series(self.series).label}, {self.date}"

    @property
    def zone_code(self) -> str:
        return self.zone.code if self.zone else HOME


class Interruption(models.Model):
    """A time in which rights do not pay (4.4.2, 4.4.3)."""

    class Kind(models.TextChoices):
        """An outage of a zone's lines, in one direction or both, or a suspension of the whole day-ahead market."""

        OUTAGE = "outage", "Outage, both directions"
        IMPORT_OUTAGE = "import_outage", "Outage, imports only"
        EXPORT_OUTAGE = "export_outage", "Outage, exports only"
        SUSPENSION = "suspension", "Day-ahead market suspended"

    kind = models.CharField(max_length=15, choices=Kind)
    zone = models.ForeignKey(Zone, models.PROTECT, null=True, related_name="+")
    starts_at = models.DateTimeField("from")
    ends_at = models.DateTimeField("until")
    reason = models.TextField()
    cancelled_at = models.DateTimeField("cancelled", null=True)
    is_held = models.BooleanField("held", default=False, help_text="It has no effect, as nobody has approved it.")

    class Meta:
        verbose_name = "outage or suspension"
        verbose_name_plural = "outages and suspensions"
        constraints = [models.CheckConstraint(condition=models.Q(starts_at__lt=models.F("ends_at")), name="it_lasts")]
        triggers = [fixed("kind", "zone_id", "starts_at", "ends_at", "reason")]

    def __str__(self) -> str:
        return f"{self.get_kind_display()}{f': {self.zone}' if self.zone else ''}"

    @property
    def cause(self) -> str:
        """The sentence that tells holders why their rights do not pay."""
        what = "The day-ahead market is suspended (4.4.3)" if self.zone is None else "There is an outage (4.4.2)"
        return f"{what}: {self.reason}"

    @property
    def awaits_approval(self) -> bool:
        """Whether recording it, or cancelling it, waits for a second operator."""
        return any(change.status == DataChange.Status.PROPOSED for change in self.changes.all())


class PathMonth(models.Model):
    """What 1 MW on a path earns in a month, on the latest prices. It is worked out from the readings."""

    path = models.ForeignKey(Path, models.PROTECT, related_name="+", db_index=False)
    month = models.DateField(db_index=True)
    hours = models.PositiveSmallIntegerField(help_text="Those with a price, or in which it could not pay.")
    cents_by_hour = ArrayField(models.BigIntegerField(), size=24)
    days_by_hour = ArrayField(models.PositiveSmallIntegerField(), size=24)
    congested_hours = models.PositiveSmallIntegerField(default=0, help_text="Those in which it paid.")
    peak_hours = models.PositiveSmallIntegerField(default=0)
    peak_cents = models.BigIntegerField(default=0)

    class Meta:
        constraints = [models.UniqueConstraint("path", "month", name="one_summary_a_month")]

    def __str__(self) -> str:
        return f"{self.path}, {self.month:%B %Y}"

    @cached_property
    def paid_cents(self) -> int:
        """Give what 1 MW earned over the whole month."""
        return sum(self.cents_by_hour)


class StaleMonth(models.Model):
    """A month whose prices or outages have changed since its PathMonths were worked out."""

    month = models.DateField(unique=True)
    at = models.DateTimeField()

    def __str__(self) -> str:
        return f"{self.month:%B %Y}"


class Fetch(models.Model):
    """One day's report on the site that prices come from, and how asking for it has gone."""

    report = models.CharField(max_length=40)
    date = models.DateField("trading day")
    due_at = models.DateTimeField("next look", null=True, db_index=True)
    fetched_at = models.DateTimeField("last new version", null=True)
    digest = models.CharField(max_length=64, blank=True, help_text="Of that version.")
    etag = models.CharField(max_length=200, blank=True)
    failures = models.PositiveIntegerField("failures in a row", default=0)
    fault = models.TextField(blank=True)

    class Meta:
        verbose_name = "fetched report"
        constraints = [models.UniqueConstraint("date", "report", name="one_fetch_a_day")]

    def __str__(self) -> str:
        return f"{self.report} for {self.date}"


class FetchPause(models.Model):
    """The pause in all fetching while the site is failing. There is one row for as long as it is."""

    failures = models.PositiveIntegerField(help_text="In a row, whichever reports were asked for.")
    ends_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"No fetching until {show_instant(self.ends_at)}"
