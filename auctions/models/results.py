"""What rounds sold and to whom, and clearing prices from before this portal."""

import pgtrigger
from django.db import models
from django.db.models import F, Q

from auctions.models.bids import BidRevision
from auctions.models.calendar import Auction, Round
from auctions.models.paths import Path
from auctions.rules.clearing import Bid, Margin
from auctions.rules.explanation import explain
from auctions.rules.timeline import auction_name
from deposits.models import Participant
from tra_portal.models import append_only, fixed


class StandingResults(models.Manager["PathResult"]):
    """The results that have not been voided."""

    def get_queryset(self) -> models.QuerySet["PathResult"]:
        return super().get_queryset().filter(voided_at=None)


class StandingAwards(models.Manager["Award"]):
    """The awards whose result has not been voided."""

    def get_queryset(self) -> models.QuerySet["Award"]:
        return super().get_queryset().filter(result__voided_at=None)


class PathResult(models.Model):
    """What a round sold on one path, and at what price. It can be voided, but never changed."""

    round = models.ForeignKey(Round, models.PROTECT, related_name="results")
    path = models.ForeignKey(Path, models.PROTECT, related_name="results")
    offered_mw = models.PositiveIntegerField("offered MW")
    sold_mw = models.PositiveIntegerField("sold MW")
    price_cents = models.BigIntegerField(null=True)
    # Not public: these explain each award.
    margin_price_cents = models.BigIntegerField(null=True)
    margin_left_mw = models.PositiveIntegerField(default=0)
    margin_asked_mw = models.PositiveBigIntegerField(default=0)
    voided_at = models.DateTimeField(null=True)

    with_void = models.Manager()
    objects = StandingResults()

    class Meta:
        default_manager_name = "objects"
        ordering = ["path"]
        constraints = [
            models.UniqueConstraint("round", "path", condition=Q(voided_at=None), name="one_result_per_path"),
            models.CheckConstraint(condition=Q(sold_mw__lte=F("offered_mw")), name="sold_within_the_offer"),
            models.CheckConstraint(
                condition=Q(sold_mw=0, price_cents=None) | Q(sold_mw__gt=0, price_cents__isnull=False),
                name="priced_if_sold",
            ),
        ]
        triggers = [
            fixed(
                *("id", "round_id", "path_id", "offered_mw", "sold_mw", "price_cents"),
                *("margin_price_cents", "margin_left_mw", "margin_asked_mw"),
            ),
            pgtrigger.Protect(
                name="void_for_good",
                operation=pgtrigger.Update,
                condition=pgtrigger.Condition("OLD.voided_at IS NOT NULL"),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.path} in {self.round}"

    @property
    def margin(self) -> Margin | None:
        """The price at which the MW ran out, with what was left and asked there. None if every bid was filled."""
        if self.margin_price_cents is None:
            return None
        return Margin(self.margin_price_cents, self.margin_left_mw, self.margin_asked_mw)


class Award(models.Model):
    """What one bid in the book won, which may be nothing."""

    OUTCOMES = ("won", "part", "lost")

    result = models.ForeignKey(PathResult, models.PROTECT, related_name="awards", db_index=False)
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="awards")
    bid = models.ForeignKey(BidRevision, models.PROTECT, related_name="+", db_index=False)
    mw = models.PositiveIntegerField("MW")
    amount_cents = models.BigIntegerField()
    tie_step = models.CharField(max_length=1, blank=True)

    with_void = models.Manager()
    objects = StandingAwards()

    class Meta:
        default_manager_name = "objects"
        constraints = [models.UniqueConstraint("result", "participant", name="one_award_per_bid")]
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"Award {self.pk}"

    @property
    def asked_mw(self) -> int:
        """The most that the bid asked for, within the offer."""
        return min(int(self.bid.quantities_mw[-1]), self.result.offered_mw)

    @property
    def outcome(self) -> str:
        """Whether the bid won all that it asked for, part of it or nothing: one of `OUTCOMES`."""
        if not self.mw:
            return "lost"
        return "won" if self.mw >= self.asked_mw else "part"

    @property
    def deciding_price_cents(self) -> int:
        """The bid's dearest price that did not win in full, or if all did its cheapest."""
        unfilled = (price for price, quantity_mw in self.bid.laminations if min(quantity_mw, self.asked_mw) > self.mw)
        return next(unfilled, int(self.bid.prices_cents[-1]))

    @property
    def missed_by_cents(self) -> int | None:
        """How far the deciding price was below the clearing price: 0 in a tie, None if it won or nothing sold."""
        if self.outcome == "won" or self.result.price_cents is None:
            return None
        return max(0, self.result.price_cents - self.deciding_price_cents)

    @property
    def explanation(self) -> str:
        """Why the bid won what it did, in plain words for its bidder."""
        return explain(
            Bid("", self.bid.received_at, self.bid.laminations),
            offered_mw=self.result.offered_mw,
            margin=self.result.margin,
            tie_step=self.tie_step,
            awarded_mw=self.mw,
            price_cents=self.result.price_cents,
        )


class PastPrice(models.Model):
    """A clearing price from before this portal ran the market."""

    kind = models.CharField(max_length=2, choices=Auction.KINDS)
    start_date = models.DateField("rights valid from")
    round_number = models.PositiveSmallIntegerField("round")
    path = models.ForeignKey(Path, models.PROTECT, related_name="+", db_index=False)
    sold_mw = models.PositiveIntegerField("sold MW")
    price_cents = models.BigIntegerField()

    class Meta:
        verbose_name = "past clearing price"
        ordering = ["-start_date", "kind", "round_number", "path"]
        constraints = [models.UniqueConstraint("start_date", "kind", "round_number", "path", name="one_past_price")]

    def __str__(self) -> str:
        return f"{self.path} in {self.auction} round {self.round_number}"

    @property
    def auction(self) -> str:
        """The auction's name."""
        return auction_name(self.kind, self.start_date)
