"""Auctions and their rounds. Every date is stored when the auction is scheduled, so none moves with the holidays."""

from datetime import datetime

from django.db import models
from django.db.models import Case, F, Func, Q, Value, When
from django.urls import reverse

from auctions.models.paths import Path
from auctions.rules.timeline import LONG_TERM, SHORT_TERM


class Auction(models.Model):
    KINDS = {SHORT_TERM: "Short-term", LONG_TERM: "Long-term"}

    name = models.CharField(max_length=11, unique=True)
    kind = models.CharField(max_length=2, choices=KINDS)
    start_date = models.DateField("rights valid from")
    end_date = models.DateField("rights valid to")
    report_due_date = models.DateField("offers public by")
    invoice_date = models.DateField()
    payment_due_date = models.DateField("payment due")
    offers_set_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.name

    @property
    def term(self) -> str:
        """The rights' validity in a few words."""
        if self.kind == SHORT_TERM:
            return f"{self.start_date:%B %Y}"
        return f"{self.start_date:%b %Y} to {self.end_date:%b %Y}"


class RoundQuerySet(models.QuerySet["Round"]):
    def with_status(self, now: datetime | None = None) -> "RoundQuerySet":
        """Adds `status`. A window opens and closes by the clock, whether or not a worker has noticed yet."""
        instant = Func(function="market_now", output_field=models.DateTimeField()) if now is None else now
        status = Case(
            When(~Q(stage=Round.Stage.BIDDING), then=F("stage")),
            When(closes_at__lte=instant, then=Value("closed")),
            When(opens_at__lte=instant, offers_final=True, then=Value("open")),
            default=Value("scheduled"),
            output_field=models.CharField(),
        )
        return self.select_related("auction").annotate(status=status)


class Round(models.Model):
    class Stage(models.TextChoices):
        BIDDING = "bidding"  # From being scheduled until its book is closed.
        CLOSED = "closed"
        HELD = "held"
        PUBLISHED = "published"

    STATUSES = ("scheduled", "open", "closed", "held", "published")

    auction = models.ForeignKey(Auction, models.CASCADE, related_name="rounds")
    number = models.PositiveSmallIntegerField()
    share_percent = models.PositiveSmallIntegerField("share (%)")
    deposit_due_date = models.DateField("deposits due")
    opens_at = models.DateTimeField("opens")
    closes_at = models.DateTimeField("closes")
    auction_date = models.DateField()
    offers_final = models.BooleanField(help_text="The round before it, if there is one, is published.")
    stage = models.CharField(max_length=10, choices=Stage, default=Stage.BIDDING, db_index=True)
    opened_at = models.DateTimeField("opening recorded", null=True)
    closed_at = models.DateTimeField("book closed", null=True)
    published_at = models.DateTimeField("published", null=True)
    hold_reason = models.TextField(blank=True)
    overdue_at = models.DateTimeField(null=True, help_text="While it is held: when to tell the operator a second time.")

    objects = RoundQuerySet.as_manager()

    status: str  # Set by with_status().

    class Meta:
        ordering = ["opens_at", "pk"]
        constraints = [
            models.UniqueConstraint("auction", "number", name="one_round_per_number"),
            models.CheckConstraint(condition=Q(opens_at__lt=F("closes_at")), name="window_opens_before_it_closes"),
        ]

    def __str__(self) -> str:
        return self.auction.name if self.auction.kind == SHORT_TERM else f"{self.auction.name} round {self.number}"

    def get_absolute_url(self) -> str:
        return reverse("round", args=[self.pk])

    @property
    def is_published(self) -> bool:
        return self.stage == self.Stage.PUBLISHED

    def missed_its_opening(self, now: datetime) -> bool:
        """Nobody has been able to bid in it, because the round before it was not published in time."""
        return (
            self.opened_at is None and self.opens_at <= now and (not self.offers_final or self.stage == self.Stage.HELD)
        )


class Offer(models.Model):
    round = models.ForeignKey(Round, models.CASCADE, related_name="offers", db_index=False)
    path = models.ForeignKey(Path, models.PROTECT, related_name="offers")
    planned_mw = models.PositiveIntegerField("planned MW", help_text="The round's share of what the auction offers.")
    carried_mw = models.PositiveIntegerField("carried MW", default=0, help_text="Unsold in the round before.")

    class Meta:
        ordering = ["path"]
        constraints = [models.UniqueConstraint("round", "path", name="one_offer_per_path")]

    def __str__(self) -> str:
        return f"{self.offered_mw} MW of {self.path}"

    @property
    def offered_mw(self) -> int:
        return self.planned_mw + self.carried_mw
