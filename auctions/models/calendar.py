"""Auctions and their rounds. Every date is stored once the auction is public, so none moves with the holidays."""

from datetime import date, datetime

from django.db import models
from django.db.models import Case, F, Q, Value, When
from django.urls import reverse

from auctions.models.paths import Path
from auctions.rules import timeline
from auctions.rules.timeline import LONG_TERM, SHORT_TERM
from tra_portal.clock import MarketNow
from tra_portal.rules.market_time import months_from
from tra_portal.rules.periods import Period


class OwnAuctions(models.Manager["Auction"]):
    """The auctions on this portal's calendar, drafts too."""

    def get_queryset(self) -> models.QuerySet["Auction"]:
        return super().get_queryset().filter(is_taken_over=False)


class PublicAuctions(OwnAuctions):
    """The auctions that are not drafts."""

    def get_queryset(self) -> models.QuerySet["Auction"]:
        return super().get_queryset().filter(is_draft=False)


class Auction(models.Model):
    """A sale, in one or more rounds, of the rights for one term: a month (short-term) or a year (long-term)."""

    KINDS = {SHORT_TERM: "Short-term", LONG_TERM: "Long-term"}

    name = models.CharField(max_length=11, unique=True)
    kind = models.CharField(max_length=2, choices=KINDS)
    start_date = models.DateField("rights valid from")
    end_date = models.DateField("rights valid to")
    report_due_date = models.DateField("offers public by")
    invoice_date = models.DateField()
    payment_due_date = models.DateField("payment due")
    round_gap = models.PositiveSmallIntegerField(help_text="Business days from one round's opening to the next.")
    is_draft = models.BooleanField("draft", default=False)
    # The earlier system held it. It only names its rights: it has no rounds, and its other dates mean nothing.
    is_taken_over = models.BooleanField(default=False)
    offers_set_at = models.DateTimeField("offers last set", null=True)
    revised_at = models.DateTimeField(null=True, help_text="When its offers or dates last changed, once it has offers.")
    work_out_at = models.DateTimeField("offers next worked out", null=True, db_index=True)

    with_taken_over = models.Manager()
    with_drafts = OwnAuctions()
    objects = PublicAuctions()

    def __str__(self) -> str:
        return self.name

    @property
    def hours(self) -> int:
        """The hours in the rights' term."""
        return timeline.hours_from(self.kind, self.start_date)

    @property
    def months(self) -> list[date]:
        """The first day of each month of the rights' term."""
        return months_from(self.start_date, self.end_date)

    @property
    def term(self) -> str:
        """The rights' validity in a few words."""
        return timeline.term_in_words(self.kind, self.start_date)

    @property
    def title(self) -> str:
        """What people call it, as in "January 2027, monthly"."""
        return timeline.auction_title(self.kind, self.start_date)

    @property
    def full_name(self) -> str:
        """Its title, and then its name."""
        return f"{self.title} ({self.name})"

    def round_key(self, number: int) -> str:
        """Give the `key` of its round with this number."""
        return self.name if self.kind == SHORT_TERM else f"{self.name} round {number}"


class RoundQuerySet(models.QuerySet["Round"]):
    """Rounds, which can be given their status."""

    def with_status(self, now: datetime | None = None) -> "RoundQuerySet":
        """Add each round's `status`. A window opens and closes by the clock, whether or not a worker has noticed."""
        instant = MarketNow() if now is None else now
        status = Case(
            When(~Q(stage=Round.Stage.BIDDING), then=F("stage")),
            When(closes_at__lte=instant, then=Value("closed")),
            When(opens_at__lte=instant, offers_final=True, then=Value("open")),
            default=Value("scheduled"),
            output_field=models.CharField(),
        )
        return self.select_related("auction").annotate(status=status)


class PublicRounds(models.Manager["Round"]):
    """The rounds that are not drafts."""

    def get_queryset(self) -> RoundQuerySet:
        return RoundQuerySet(self.model).exclude(stage=Round.Stage.DRAFT)

    def with_status(self, now: datetime | None = None) -> RoundQuerySet:
        return self.get_queryset().with_status(now)


class Round(models.Model):
    """One bidding window of an auction, with its own offers, book and results."""

    class Stage(models.TextChoices):
        """How far a round has got on the record. `status` splits BIDDING further, by the clock."""

        DRAFT = "draft"
        BIDDING = "bidding"  # From being scheduled until its book is closed.
        CLOSED = "closed"
        HELD = "held"  # It takes no bids and does not clear. Its book may or may not have closed.
        PUBLISHED = "published"
        CANCELLED = "cancelled"

    STATUSES = ("draft", "scheduled", "open", "closed", "held", "published", "cancelled")
    PENDING = (Stage.BIDDING, Stage.CLOSED, Stage.HELD)

    auction = models.ForeignKey(Auction, models.CASCADE, related_name="rounds")
    number = models.PositiveSmallIntegerField()
    share_percent = models.PositiveSmallIntegerField("share (%)")
    deposit_due_date = models.DateField("deposits due")
    opens_at = models.DateTimeField("opens")
    closes_at = models.DateTimeField("closes")
    auction_date = models.DateField()
    offers_final = models.BooleanField(help_text="They are set, and the round before it, if any, is published.")
    stage = models.CharField(max_length=10, choices=Stage, default=Stage.BIDDING, db_index=True)
    opened_at = models.DateTimeField("opening recorded", null=True)
    closed_at = models.DateTimeField("book closed", null=True)
    published_at = models.DateTimeField("published", null=True)
    result_changed_at = models.DateTimeField(null=True, help_text="When it was last published or voided.")
    cancelled_at = models.DateTimeField("cancelled", null=True)
    hold_reason = models.TextField(blank=True)
    first_opened_at = models.DateTimeField(null=True, help_text="If it was postponed after it had opened.")
    reopened_at = models.DateTimeField(null=True, help_text="If it took bids again after its book had closed.")

    with_drafts = RoundQuerySet.as_manager()
    objects = PublicRounds()

    status: str  # Set by with_status().

    class Meta:
        ordering = ["opens_at", "pk"]
        constraints = [
            models.UniqueConstraint("auction", "number", name="one_round_per_number"),
            models.CheckConstraint(condition=Q(opens_at__lt=F("closes_at")), name="window_opens_before_it_closes"),
        ]

    def __str__(self) -> str:
        return self.key

    def get_absolute_url(self) -> str:
        return reverse("round", args=[self.pk])

    @property
    def key(self) -> str:
        """The name under which commitments, seals and reports store the round. Its spelling must never change."""
        return self.auction.round_key(self.number)

    @property
    def title(self) -> str:
        """What people call it, as in "Jan 2027 to Dec 2027, yearly, round 2"."""
        return timeline.title_of_round(self.key)

    @property
    def full_name(self) -> str:
        """Its title, and then its auction's name."""
        return f"{self.title} ({self.auction.name})"

    @property
    def is_published(self) -> bool:
        return self.stage == self.Stage.PUBLISHED

    @property
    def is_pending(self) -> bool:
        """Whether it is still to clear: bidding, closed or held."""
        return self.stage in self.PENDING

    @property
    def is_paused(self) -> bool:
        """Whether it is held with its book still open."""
        return self.stage == self.Stage.HELD and self.closed_at is None

    @property
    def window(self) -> Period:
        return Period(self.opens_at, self.closes_at)

    @property
    def hold_key(self) -> str:
        """The key of the alert that it is held, or will be."""
        return f"held:{self.pk}"

    def has_opened(self, now: datetime) -> bool:
        """Say whether anyone may have bid in it."""
        if self.opened_at or self.first_opened_at:
            return True
        return self.offers_final and self.opens_at <= now and self.closed_at is None and self.is_pending


class Offer(models.Model):
    """The MW of one path that a round sells."""

    round = models.ForeignKey(Round, models.CASCADE, related_name="offers", db_index=False)
    path = models.ForeignKey(Path, models.PROTECT, related_name="offers")
    planned_mw = models.PositiveIntegerField("planned MW", help_text="The round's share of what the auction offers.")
    carried_mw = models.PositiveIntegerField("carried MW", default=0, help_text="Unsold in the round before.")
    most_mw = models.PositiveIntegerField(null=True, help_text="As last announced, if it was changed once final.")

    class Meta:
        ordering = ["path"]
        constraints = [models.UniqueConstraint("round", "path", name="one_offer_per_path")]

    def __str__(self) -> str:
        return f"{self.offered_mw} MW of {self.path}"

    @property
    def offered_mw(self) -> int:
        return self.planned_mw + self.carried_mw
