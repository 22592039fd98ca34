"""What this portal has from the system that ran the market before it: the cut-over date, and the rights sold there."""

from datetime import date

from django.db import models

from auctions.models.calendar import Auction
from auctions.models.paths import Path
from deposits.models import Participant
from tra_portal.models import append_only
from tra_portal.rules.market_time import months_from, show_date
from tra_portal.rules.money import split_cents


class CutOver(models.Model):
    """The first trading day that this portal settles. There is one row if it took over a running market."""

    date = models.DateField()
    loaded_at = models.DateTimeField()

    class Meta:
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_cut_over")]
        triggers = [append_only()]

    def __str__(self) -> str:
        return show_date(self.date)


class OpeningRight(models.Model):
    """Rights that the earlier system sold, as a participant held them at the cut-over."""

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="opening_rights")
    auction = models.ForeignKey(Auction, models.PROTECT, related_name="+", db_index=False)
    path = models.ForeignKey(Path, models.PROTECT, related_name="+", db_index=False)
    mw = models.PositiveIntegerField("MW")
    price_cents = models.BigIntegerField(help_text="For each MW, for the auction's whole term.")
    start_date = models.DateField("from", help_text="Never before the cut-over.")
    end_date = models.DateField("to", db_index=True)

    class Meta:
        verbose_name = "right taken over"
        verbose_name_plural = "rights taken over"
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"{self.mw:,} MW of {self.path} from {self.auction}"

    @property
    def months(self) -> list[date]:
        """The first day of each month for which it is held here."""
        return months_from(self.start_date, self.end_date)

    @property
    def cost_cents(self) -> int:
        """The share of its cost that is for those months. The cost is spread equally over the auction's."""
        term = self.auction.months
        shares = split_cents(self.mw * self.price_cents, [1] * len(term))
        return sum(
            cents for month, cents in zip(term, shares, strict=True) if self.start_date <= month <= self.end_date
        )
