"""Who may use contracts and where, what sellers have submitted, and notices about suspensions."""

from uuid import uuid4

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import F, Q
from django.urls import reverse

from auctions.models import Zone
from bilaterals.rules.terms import WEEKDAYS, Kind, LocationKind, Market
from deposits.models import Participant, Suspension
from tra_portal.models import append_only
from tra_portal.rules.market_time import show_date


class Permit(models.Model):
    """The operator's leave for a participant to sell or buy under contracts. It needs no TR authorisation."""

    participant = models.OneToOneField(Participant, models.PROTECT, related_name="+")
    first_given_at = models.DateTimeField("first given")
    is_in_force = models.BooleanField("in force", default=True)

    class Meta:
        verbose_name = "leave to use contracts"
        verbose_name_plural = "leave to use contracts"

    def __str__(self) -> str:
        return self.participant.code


class Location(models.Model):
    """A delivery point with a registered meter, or an intertie."""

    name = models.CharField(max_length=40, unique=True)
    kind = models.CharField(max_length=25, choices=LocationKind.choices())
    metered_participant = models.ForeignKey(Participant, models.PROTECT, null=True, blank=True, related_name="+")
    zone = models.ForeignKey(Zone, models.PROTECT, null=True, blank=True, related_name="+", help_text="Of an intertie.")

    class Meta:
        verbose_name = "delivery point"
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name


class Contract(models.Model):
    """One set of contract data: a seller, a buyer, a location and a market. It holds no price."""

    seller = models.ForeignKey(Participant, models.PROTECT, related_name="+", db_index=False)
    buyer = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    location = models.ForeignKey(Location, models.PROTECT, related_name="contracts")
    market = models.CharField(max_length=10, choices=Market.choices())

    class Meta:
        constraints = [
            models.UniqueConstraint("seller", "buyer", "location", "market", name="one_contract_per_set"),
            models.CheckConstraint(condition=~Q(seller=F("buyer")), name="seller_is_not_buyer"),
        ]
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"{self.seller.code} to {self.buyer.code} at {self.location}, {Market(self.market).label.lower()}"


class Submission(models.Model):
    """What a seller sent for a contract, which is also its receipt. A revision or a withdrawal is a further one."""

    reference = models.UUIDField(default=uuid4, unique=True)
    contract = models.ForeignKey(Contract, models.PROTECT, related_name="submissions")
    kind = models.CharField(max_length=20, choices=Kind.choices())
    first_date = models.DateField("from", db_index=True)
    last_date = models.DateField("to", null=True)
    weekdays = ArrayField(models.CharField(max_length=3), default=list)
    is_whole_meter = models.BooleanField("100% of the meter", default=False)
    tenths = ArrayField(models.IntegerField(null=True), size=24, help_text="Of a MWh, in each hour.")
    uplift_masks = ArrayField(models.SmallIntegerField(), size=24)
    received_at = models.DateTimeField("received")
    entered_by = models.CharField(max_length=150)
    is_by_operator = models.BooleanField("by an operator", default=False)
    note = models.TextField(blank=True, help_text="Why an operator entered it.")

    class Meta:
        verbose_name = "contract submission"
        indexes = [models.Index(fields=["first_date"], condition=~Q(weekdays=[]), name="standing_submissions")]
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"Receipt {self.reference.hex[:8]}"

    def get_absolute_url(self) -> str:
        return reverse("contract-receipt", args=[self.reference])

    @property
    def is_withdrawal(self) -> bool:
        return self.kind in (Kind.DATED_WITHDRAWAL, Kind.STANDING_WITHDRAWAL)

    @property
    def summary(self) -> str:
        """Say what it is for, as in "Standing data for Mon, Tue from Wed 6 May 2026, with no expiry"."""
        first = show_date(self.first_date)
        if not self.weekdays:
            return f"{'Withdrawal of the data' if self.is_withdrawal else 'Data'} for {first}"
        days = "every day" if len(self.weekdays) == len(WEEKDAYS) else ", ".join(map(str.title, self.weekdays))
        if self.is_withdrawal:
            return f"Withdrawal of standing data for {days} from {first}"
        until = f" to {show_date(self.last_date)}" if self.last_date else ", with no expiry"
        return f"Standing data for {days} from {first}{until}"


class SuspensionNotice(models.Model):
    """A notice of intent to suspend a participant, or with a `suspension` the record that counterparties were told."""

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    suspension = models.OneToOneField(Suspension, models.PROTECT, null=True, related_name="+")
    reason = models.TextField()
    issued_at = models.DateTimeField("issued")
    issued_by = models.CharField(max_length=150)
    counterparties = ArrayField(models.CharField(max_length=20), verbose_name="counterparties told")

    class Meta:
        verbose_name = "notice about a suspension"
        verbose_name_plural = "notices about suspensions"
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"{'Suspension of' if self.suspension_id else 'Intent to suspend'} {self.participant.code}"
