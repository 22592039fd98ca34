"""Booked auctions, what each bidder bought in them, and defaults."""

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.urls import reverse

from auctions.models import Auction
from deposits.models import Participant
from settlement.models.billing import Item, Payment
from tra_portal.models import OperatorDetails, append_only, fixed


class Booking(models.Model):
    """A concluded auction, and where its statements have got to."""

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="bookings")
    trade_date = models.DateField()
    cut_off_date = models.DateField(help_text="Deposits received by this day counted for it.")
    booked_at = models.DateTimeField("booked")
    uncharged_ids = ArrayField(
        models.BigIntegerField(),
        default=list,
        editable=False,
        help_text="Its bidders in order, of whom those after the last purchase are uncharged. Empty once booked.",
    )
    stage = models.CharField("next statement", max_length=20, blank=True)
    statement_at = models.DateTimeField("next statement due", null=True, db_index=True)
    is_delayed = models.BooleanField("statements delayed", default=False)
    voided_at = models.DateTimeField("voided", null=True)

    class Meta:
        verbose_name = "booked auction"
        constraints = [models.UniqueConstraint("auction", condition=models.Q(voided_at=None), name="booked_once")]

    def __str__(self) -> str:
        return self.auction.name


class Purchase(models.Model):
    """What one bidder won in all the rounds of an auction, which may be nothing."""

    class Status(models.TextChoices):
        """Whether a purchase awaits payment, has had its rights issued, or has been undone."""

        UNPAID = "unpaid", "Awaiting payment"
        ISSUED = "issued", "Rights issued"
        REVOKED = "revoked", "Revoked"
        VOID = "void", "Void"

    STANDING = (Status.UNPAID, Status.ISSUED)

    booking = models.ForeignKey(Booking, models.PROTECT, related_name="purchases")
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="purchases")
    awards_cents = models.BigIntegerField()
    deposit_cents = models.BigIntegerField(help_text="What counted for the auction, before booking.")
    status = models.CharField(max_length=10, choices=Status, default=Status.UNPAID)
    item = models.OneToOneField(Item, models.PROTECT, null=True, related_name="+", help_text="What is owed for it.")
    # After a default is undone: what could not be restored, and the value of the rest. Each loss is [path id, month]
    # for all of that month's MW, or [path id, month, MW] for some.
    lost_months = models.JSONField(default=list)
    value_cents = models.BigIntegerField()
    issued_at = models.DateTimeField(null=True)
    times_issued = models.PositiveSmallIntegerField(default=0)
    unbilled_cents = models.BigIntegerField(default=0, help_text="Adjustments that are stated and not yet invoiced.")
    invoice_at = models.DateTimeField(null=True, db_index=True)
    due_date = models.DateField(null=True, help_text="Only money that arrives by this day gets its rights issued.")
    default_at = models.DateTimeField(null=True, db_index=True, help_text="When it is revoked, if still unpaid.")

    class Meta:
        constraints = [models.UniqueConstraint("booking", "participant", name="one_purchase_per_bidder")]
        triggers = [fixed("booking_id", "participant_id", "awards_cents", "deposit_cents")]

    def __str__(self) -> str:
        return f"{self.participant.code} in {self.booking}"


class Default(models.Model):
    """A purchase that was not paid for in time. It is also the notice of revocation (Form 1374)."""

    purchase = models.ForeignKey(Purchase, models.PROTECT, related_name="defaults")
    addressee = models.CharField(max_length=230)
    address = models.TextField(blank=True)
    issuer = models.ForeignKey(OperatorDetails, models.PROTECT, null=True, related_name="+", db_index=False)
    at = models.DateTimeField("revoked")
    due_date = models.DateField("payment was due")
    value_cents = models.BigIntegerField()
    unpaid_cents = models.BigIntegerField()
    forfeit_cents = models.BigIntegerField()
    waived_at = models.DateTimeField("multiplier step waived", null=True)
    undone_at = models.DateTimeField("undone", null=True)
    outstanding_mw = models.JSONField(
        default=list, help_text="Rights outstanding just after it, as [path, month, MW], to tell what is resold."
    )

    class Meta:
        triggers = [
            fixed(
                *["purchase_id", "addressee", "address", "issuer_id", "at", "due_date"],
                *["value_cents", "unpaid_cents", "forfeit_cents"],
            )
        ]

    def __str__(self) -> str:
        return f"Default of {self.purchase}"

    def get_absolute_url(self) -> str:
        return reverse("revocation", args=[self.pk])


class LatePart(models.Model):
    """The part of a payment that came in time for a revoked purchase, but was recorded after the default.

    Until such parts add up to what was unpaid, they are refunded like any other part payment.
    """

    default = models.ForeignKey(Default, models.PROTECT, related_name="late_parts")
    payment = models.ForeignKey(Payment, models.PROTECT, related_name="late_parts")
    amount_cents = models.BigIntegerField()
    refund = models.OneToOneField("Remittance", models.PROTECT, related_name="+")

    class Meta:
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"Part of {self.payment}"
