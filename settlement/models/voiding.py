"""Proposals to void a published result."""

from django.db import models

from auctions.models import Round
from settlement.models.clearing_account import Approvable
from tra_portal.models import fixed


class Voiding(Approvable):
    """A proposal to void a published result. The amount is that of its awards and those of later rounds."""

    round = models.ForeignKey(Round, models.PROTECT, related_name="+")
    published_at = models.DateTimeField("result published", help_text="So that it cannot void a later result.")

    class Meta(Approvable.Meta):
        verbose_name = "voiding of a result"
        verbose_name_plural = "voidings of results"
        triggers = [fixed("amount_cents", "reason", "round_id", "published_at", "proposed_by_id")]
