"""Zones, and the paths between them and Ontario."""

from django.contrib.postgres.fields import ArrayField
from django.core.validators import RegexValidator
from django.db import models

from auctions.rules.zones import HOME


class Zone(models.Model):
    """A neighbour of Ontario's market, joined to it by a path each way."""

    code = models.CharField(
        max_length=12,
        unique=True,
        validators=[
            RegexValidator(rf"\A(?!{HOME}\Z)[A-Z0-9]{{2,}}\Z", f"A code is 2 to 12 letters or digits, not {HOME}.")
        ],
    )
    name = models.CharField(max_length=100)
    aliases = ArrayField(
        models.CharField(max_length=60), default=list, blank=True, help_text="Its names in data files."
    )

    class Meta:
        ordering = ["code"]

    def __str__(self) -> str:
        return self.code


class Path(models.Model):
    """One direction between Ontario and a zone: ON-x exports, and x-ON imports."""

    zone = models.ForeignKey(Zone, models.PROTECT, related_name="paths")
    is_export = models.BooleanField()
    name = models.CharField(max_length=15, unique=True)
    is_active = models.BooleanField("offered in new auctions", default=True)

    class Meta:
        ordering = ["zone__code", "is_export"]
        constraints = [models.UniqueConstraint("zone", "is_export", name="one_path_each_way")]

    def __str__(self) -> str:
        return self.name

    @property
    def description(self) -> str:
        """The direction in words, such as "Export to Michigan"."""
        return f"Export to {self.zone.name}" if self.is_export else f"Import from {self.zone.name}"

    @staticmethod
    def name_for(zone_code: str, *, is_export: bool) -> str:
        """Give the name of a zone's export or import path, such as ON-MICH or MICH-ON."""
        return f"{HOME}-{zone_code}" if is_export else f"{zone_code}-{HOME}"
