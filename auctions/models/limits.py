"""What limits the rights that can be sold."""

import re
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q

from auctions.models.calendar import Auction
from auctions.models.paths import Path
from auctions.rules.bids import MAX_MW
from auctions.rules.quantities import Rating, published_mw
from tra_portal.models import append_only
from tra_portal.rules.market_time import market_date, show_date
from tra_portal.rules.refusals import quoted

MAX_WEIGHT = 100
_MW = [MaxValueValidator(MAX_MW)]


class Capability(models.Model):
    """A path's transfer capability and reliability margin in each season, and its dead-band.

    While the path's cumulative balance is within the dead-band, its financial upper limit does not move.
    """

    path = models.OneToOneField(Path, models.PROTECT, related_name="capability")
    summer_mw = models.PositiveIntegerField("summer capability", validators=_MW)
    summer_margin_mw = models.PositiveIntegerField("summer margin", validators=_MW, default=0)
    winter_mw = models.PositiveIntegerField("winter capability", validators=_MW)
    winter_margin_mw = models.PositiveIntegerField("winter margin", validators=_MW, default=0)
    long_term_constraint_mw = models.PositiveIntegerField("long-term constraints", validators=_MW, default=0)
    dead_band_low_cents = models.BigIntegerField(default=0)
    dead_band_high_cents = models.BigIntegerField(default=0)

    latest_upper_limit_mw: Decimal | None  # Set by queries.limits.capabilities().

    class Meta:
        verbose_name = "path capability"
        verbose_name_plural = "path capabilities"
        ordering = ["path"]

    def __str__(self) -> str:
        return f"Capability of {self.path}"

    def clean(self) -> None:
        faults = {
            "summer_margin_mw": self.rating.summer_atc_mw < 0 and "The margin is more than the capability.",
            "winter_margin_mw": self.rating.winter_atc_mw < 0 and "The margin is more than the capability.",
            "dead_band_low_cents": self.dead_band_low_cents > self.dead_band_high_cents
            and "The dead-band's low end is above its high end. It is usually negative.",
        }
        if errors := {field: fault for field, fault in faults.items() if fault}:
            raise ValidationError(errors)

    @property
    def upper_limit_mw(self) -> int:
        """The latest financial upper limit as published, held to the lower ATC. Load the row with `capabilities()`."""
        most = self.rating.lower_atc_mw
        latest = self.latest_upper_limit_mw
        return most if latest is None else min(most, published_mw(latest))

    @property
    def rating(self) -> Rating:
        """The path's ATC in each season, with its long-term constraints."""
        return Rating(
            self.summer_mw - self.summer_margin_mw, self.winter_mw - self.winter_margin_mw, self.long_term_constraint_mw
        )


class UpperLimit(models.Model):
    """A path's financial upper limit from a month on, until a later row says otherwise."""

    path = models.ForeignKey(Path, models.PROTECT, related_name="upper_limits")
    month = models.DateField()
    mw = models.DecimalField("unrounded MW", max_digits=26, decimal_places=20)
    reason = models.TextField()
    balance_cents = models.BigIntegerField(null=True, help_text="The cumulative balance that moved it.")
    set_at = models.DateTimeField("set")

    class Meta:
        verbose_name = "financial upper limit"
        constraints = [
            models.UniqueConstraint(
                "path", "month", condition=Q(balance_cents__isnull=False), name="moved_once_a_month"
            )
        ]
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"{self.path}: {self.published_mw:,} MW from {self.month:%B %Y}"

    @property
    def published_mw(self) -> int:
        """The limit rounded to whole MW."""
        return published_mw(self.mw)


class BalanceReset(models.Model):
    """A new start for a path's cumulative balance, which counts from the month of its latest reset."""

    path = models.ForeignKey(Path, models.PROTECT, related_name="resets")
    month = models.DateField("counts from")
    reason = models.TextField()
    set_at = models.DateTimeField("set")

    class Meta:
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"{self.path}'s balance counts from {self.month:%B %Y}"


class Restriction(models.Model):
    """A planned outage or an operational constraint, which lowers a path's ATC for a time."""

    class Kind(models.TextChoices):
        OUTAGE = "outage", "Outage"
        CONSTRAINT = "constraint", "Operational constraint"

    path = models.ForeignKey(Path, models.PROTECT, related_name="restrictions")
    kind = models.CharField(max_length=10, choices=Kind)
    starts_at = models.DateTimeField("from")
    ends_at = models.DateTimeField("until", db_index=True)
    available_mw = models.PositiveIntegerField("ATC left (MW)", validators=_MW)
    reason = models.CharField(max_length=200)

    class Meta:
        verbose_name = "planned outage or constraint"
        verbose_name_plural = "planned outages and constraints"
        ordering = ["-starts_at", "pk"]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} on {self.path}, leaving {self.available_mw:,} MW"

    def clean(self) -> None:
        if self.ends_at <= self.starts_at:
            raise ValidationError({"ends_at": "It must end after it starts."})


class SharedLimit(models.Model):
    """A limit on several paths: the weighted sum of their rights may not exceed it."""

    name = models.CharField(max_length=100, unique=True)
    weights = models.JSONField()  # A decimal string for each path name.
    limit_mw = models.PositiveIntegerField("limit (MW)", validators=_MW)
    start_date = models.DateField("from", null=True, blank=True)
    end_date = models.DateField("to", null=True, blank=True)

    class Meta:
        verbose_name = "limit on several paths"
        verbose_name_plural = "limits on several paths"
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        if self.start_date and self.end_date and self.end_date < self.start_date:
            raise ValidationError({"end_date": "It cannot end before it starts."})
        known = set(Path.objects.values_list("name", flat=True))
        for name, weight in self.weights.items():
            if name not in known:
                raise ValidationError({"weights": f"{quoted(name)} is not a path."})
            if not re.fullmatch(r"[0-9]{1,3}(\.[0-9]{1,6})?", weight) or not 0 < Decimal(weight) <= MAX_WEIGHT:
                fault = f"A weight is above 0 and up to {MAX_WEIGHT}, with 6 decimals at most: rights never net."
                raise ValidationError({"weights": f"{fault} {name} has {quoted(weight)}."})

    @property
    def formula(self) -> str:
        """The weighted sum in words, such as "0.25 ON-MICH + 0.75 ON-NY"."""
        return " + ".join(f"{weight} {name}" for name, weight in sorted(self.weights.items()))


class Assumptions(models.Model):
    """The confidence level and operating assumptions behind the offers. The latest are in force, and are public."""

    confidence_percent = models.DecimalField(
        "confidence level (%)",
        max_digits=5,
        decimal_places=2,
        validators=[MinValueValidator(0), MaxValueValidator(100)],
    )
    text = models.TextField("operating assumptions")
    set_at = models.DateTimeField("set")

    class Meta:
        verbose_name = verbose_name_plural = "operating assumptions"
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"Assumptions of {show_date(market_date(self.set_at))}"


class Quantity(models.Model):
    """An auction's MW on a path, and how they were last worked out: the proposal, what binds it, and any override."""

    auction = models.ForeignKey(Auction, models.CASCADE, related_name="quantities", db_index=False)
    path = models.ForeignKey(Path, models.PROTECT, related_name="+", db_index=False)
    proposed_mw = models.PositiveIntegerField(null=True, help_text="Empty for a path with no capability.")
    binding = models.TextField()
    override_mw = models.PositiveIntegerField(null=True)
    reason = models.TextField(blank=True)
    mw = models.PositiveIntegerField()

    class Meta:
        ordering = ["path"]
        constraints = [models.UniqueConstraint("auction", "path", name="one_quantity_per_path")]

    def __str__(self) -> str:
        return f"{self.mw} MW of {self.path}"


class ReturnedRights(models.Model):
    """Rights that were sold and then revoked for a month, so are no longer outstanding. Settlement keeps these."""

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="returned")
    path = models.ForeignKey(Path, models.PROTECT, related_name="+", db_index=False)
    month = models.DateField(db_index=True)
    mw = models.IntegerField(help_text="Negative where a revocation was undone.")

    def __str__(self) -> str:
        return f"{self.mw} MW of {self.path} for {self.month:%B %Y}"
