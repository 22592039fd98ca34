"""Bids: their revisions, the book of those that stand, its seals, and drafts."""

from secrets import token_hex
from typing import Any
from uuid import uuid4

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import F, Q
from django.urls import reverse
from django.utils.functional import cached_property

from auctions.models.calendar import Round
from auctions.models.paths import Path
from auctions.rules.bids import MAX_LAMINATIONS, Lamination, laminations_of
from auctions.rules.proof import RECEIPT
from deposits.models import Participant
from tra_portal.models import append_only
from tra_portal.rules.market_time import EST
from tra_portal.rules.money import decimal_string
from tra_portal.rules.signatures import Signed, digest

BY_OPERATOR = "operator"  # As a channel.


def new_salt() -> str:
    """Make the random text that keeps a bid from being guessed from its digest."""
    return token_hex(16)


class BidRevision(models.Model):
    """One change to a participant's bid on a path, which is also its receipt."""

    class Kind(models.TextChoices):
        """What a revision does. The participant withdraws a bid; the portal or an operator removes one."""

        BID = "bid", "Bid"
        WITHDRAWAL = "withdrawal", "Withdrawal"
        REMOVAL = "removal", "Removal"

    reference = models.UUIDField(default=uuid4, unique=True)  # Random, since a serial number would count rivals' bids.
    round = models.ForeignKey(Round, models.PROTECT, related_name="revisions", db_index=False)
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+", db_index=False)
    path = models.ForeignKey(Path, models.PROTECT, related_name="+", db_index=False)
    kind = models.CharField(max_length=10, choices=Kind)
    prices_cents = ArrayField(models.BigIntegerField(), default=list)  # Dearest first.
    quantities_mw = ArrayField(models.IntegerField(), default=list)
    exposure_cents = models.BigIntegerField(default=0)
    cover_cents = models.BigIntegerField(default=0, help_text="The deposits that counted when it was accepted.")
    received_at = models.DateTimeField()
    entered_by = models.CharField(max_length=150)
    channel = models.CharField(max_length=10)
    note = models.TextField(blank=True, help_text="Why it was removed, or why an operator entered it.")
    salt = models.CharField(max_length=32, default=new_salt, help_text="So that its digest in a seal tells nothing.")
    key_id = models.CharField(max_length=16)
    signature = models.CharField(max_length=128, help_text="Made as it was received, so a later change shows.")

    as_signed: Signed | None = None  # Only on the instance that was issued, so that its answer need not be made again.

    class Meta:
        indexes = [models.Index(fields=["round", "participant"], name="revisions_by_bidder")]
        constraints = [
            models.CheckConstraint(
                condition=Q(prices_cents__len=F("quantities_mw__len"))
                & (
                    Q(kind="bid", prices_cents__len__range=(1, MAX_LAMINATIONS), exposure_cents__gt=0)
                    | (~Q(kind="bid") & Q(prices_cents__len=0, exposure_cents=0))
                ),
                name="only_bids_have_laminations",
            )
        ]
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"Receipt {self.reference}"

    def get_absolute_url(self) -> str:
        return reverse("receipt", args=[self.reference])

    @property
    def is_by_operator(self) -> bool:
        """Whether an operator entered it on the participant's behalf."""
        return self.channel == BY_OPERATOR

    @property
    def laminations(self) -> tuple[Lamination, ...]:
        return laminations_of(self.prices_cents, self.quantities_mw)

    @property
    def content(self) -> dict[str, Any]:
        """The part of the receipt that is signed.

        Stored signatures depend on it, so any change needs a new `format` beside this one.
        """
        return {
            "format": RECEIPT,
            "id": str(self.reference),
            "kind": str(self.kind),
            "participant": self.participant.code,
            "round": self.round_id,
            "path": self.path.name,
            "received_at": self.received_at.astimezone(EST).isoformat(timespec="microseconds"),
            "laminations": [
                {"price": decimal_string(cents), "quantity": mw}
                for cents, mw in zip(self.prices_cents, self.quantities_mw, strict=True)
            ],
            "exposure": decimal_string(self.exposure_cents),
            "entered_by": self.entered_by,
            "is_by_operator": self.is_by_operator,
            "note": self.note,
            "salt": self.salt,
        }

    @property
    def document(self) -> Signed:
        """The receipt. A bid that a dry run only checked has no id, and no signature."""
        if self.pk is None:
            return self.content | dict.fromkeys(("id", "key_id", "signature"))
        return self.as_signed or self.content | {"key_id": self.key_id, "signature": self.signature}

    @cached_property
    def digest(self) -> str:
        """The receipt's hash, by which a seal lists it."""
        return digest(self.document)


class Seal(models.Model):
    """A round's offers and book, signed at its close. If either is changed afterwards, a later seal follows."""

    round = models.ForeignKey(Round, models.PROTECT, related_name="seals")
    sealed_at = models.DateTimeField()
    document = models.JSONField()
    book = ArrayField(models.BigIntegerField(), help_text="The ids of its revisions, which are not public.")

    class Meta:
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"Seal {self.pk}"


class StandingBid(models.Model):
    """One line of a round's book: the revision that stands for a participant and path. The close seals the book."""

    round = models.ForeignKey(Round, models.PROTECT, related_name="book", db_index=False)
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+", db_index=False)
    path = models.ForeignKey(Path, models.PROTECT, related_name="+", db_index=False)
    revision = models.OneToOneField(BidRevision, models.PROTECT, related_name="standing")

    class Meta:
        constraints = [models.UniqueConstraint("round", "participant", "path", name="one_bid_per_path")]  # 4.13.1

    def __str__(self) -> str:
        return f"Standing bid {self.pk}"


class Draft(models.Model):
    """A bid in preparation, which colleagues share. It commits nothing, is never cleared, and is as sealed as a bid."""

    round = models.ForeignKey(Round, models.CASCADE, related_name="drafts", db_index=False)
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="drafts")
    path = models.ForeignKey(Path, models.PROTECT, related_name="+", db_index=False)
    prices_cents = ArrayField(models.BigIntegerField())
    quantities_mw = ArrayField(models.IntegerField())
    saved_at = models.DateTimeField()
    saved_by = models.CharField(max_length=150)
    reminded_of = models.DateTimeField(null=True, help_text="The close that a reminder was sent for.")

    class Meta:
        ordering = ["path"]
        constraints = [models.UniqueConstraint("round", "participant", "path", name="one_draft_per_path")]

    def __str__(self) -> str:
        return f"Draft {self.pk}"

    @property
    def laminations(self) -> tuple[Lamination, ...]:
        return laminations_of(self.prices_cents, self.quantities_mw)
