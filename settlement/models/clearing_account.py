"""The TR clearing account's records: month-ends, recoveries, adjustments and disbursements."""

from django.conf import settings
from django.db import models
from django.db.models import F, Q

from auctions.models import Path
from deposits.models import Participant
from settlement.models.statements import Disagreement, Statement
from tra_portal.models import append_only, fixed


class Month(models.Model):
    """A month-end: the payout invoices, then the shortfall or surplus. The figures are filled in when it closes."""

    start_date = models.DateField(unique=True)
    closes_at = models.DateTimeField("closes")
    invoiced_at = models.DateTimeField("payouts invoiced", null=True)
    waits_for = models.TextField(blank=True, help_text="What keeps it from closing, though its invoices are out.")
    retry_at = models.DateTimeField(null=True, help_text="While it waits: when to look again.")
    closed_at = models.DateTimeField("closed", null=True)
    funds_cents = models.BigIntegerField(null=True)
    borrowed_cents = models.BigIntegerField(null=True)
    repaid_cents = models.BigIntegerField(null=True)
    reimbursed_cents = models.BigIntegerField(null=True)
    reserve_cents = models.BigIntegerField(null=True)
    above_reserve_cents = models.BigIntegerField(null=True)
    threshold_cents = models.BigIntegerField(null=True)
    has_moved_limits = models.BooleanField(default=False, help_text="The financial upper limits have followed it.")

    class Meta:
        verbose_name = "month-end"

    def __str__(self) -> str:
        return f"{self.start_date:%B %Y}"

    @property
    def balance_cents(self) -> int:
        """Give the TR clearing account's balance once the month had closed."""
        return (self.reserve_cents or 0) + (self.above_reserve_cents or 0)


class PayoutBill(models.Model):
    """What a month-end is about to invoice one participant for. It is deleted as the invoice is issued."""

    month = models.ForeignKey(Month, models.PROTECT, related_name="bills")
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    # Each is the kind, cents and description of an item, with its other fields by name.
    items = models.JSONField()
    stated_cents = models.BigIntegerField(help_text="What its statements come to, without any estimate.")
    is_estimate = models.BooleanField()

    class Meta:
        constraints = [models.UniqueConstraint("month", "participant", name="one_bill_a_month")]

    def __str__(self) -> str:
        return f"{self.participant.code}'s bill for {self.month}"


class ReserveThreshold(models.Model):
    """The amount below which no disbursement may take the TR clearing account. The latest is in force (4.18.3)."""

    amount_cents = models.BigIntegerField()
    reason = models.TextField()
    set_at = models.DateTimeField("set")

    class Meta:
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"Reserve threshold {self.pk}"


class Recovery(models.Model):
    """Borrowing that was recovered from a market participant, who need not take part in this market (4.19.3)."""

    party = models.CharField("recovered from", max_length=200)
    amount_cents = models.BigIntegerField()
    reference = models.CharField(max_length=100)
    at = models.DateTimeField("recorded")
    is_found = models.BooleanField("can be found", default=True)

    class Meta:
        verbose_name_plural = "recoveries"
        constraints = [models.UniqueConstraint("party", "reference", name="recovered_once")]
        triggers = [fixed("party", "amount_cents", "reference", "at")]

    def __str__(self) -> str:
        return f"Recovery from {self.party}"


class Reimbursement(models.Model):
    """A recovery's share of one month's surplus."""

    recovery = models.ForeignKey(Recovery, models.PROTECT, related_name="reimbursements")
    month = models.ForeignKey(Month, models.PROTECT, related_name="reimbursements")
    amount_cents = models.BigIntegerField()
    is_paid = models.BooleanField("paid", help_text="If not, the party could not be found and its share stayed.")

    class Meta:
        constraints = [models.UniqueConstraint("recovery", "month", name="reimbursed_once_a_month")]
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"Reimbursement {self.pk}"


class Approvable(models.Model):
    """A proposal that one operator makes. Nothing moves until another approves it."""

    class Status(models.TextChoices):
        """Whether a proposal awaits a decision, and if not, which it got."""

        PROPOSED = "proposed"
        APPROVED = "approved"
        REJECTED = "rejected"

    amount_cents = models.BigIntegerField()
    reason = models.TextField()
    status = models.CharField(max_length=10, choices=Status, default=Status.PROPOSED)
    proposed_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    proposed_at = models.DateTimeField("proposed")
    decided_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    decided_at = models.DateTimeField("decided", null=True)

    class Meta:
        abstract = True
        constraints = [
            models.CheckConstraint(
                condition=~Q(status="approved") | (Q(decided_by__isnull=False) & ~Q(decided_by=F("proposed_by"))),
                name="%(class)s_approved_by_another",
            )
        ]

    def __str__(self) -> str:
        return f"{type(self).__name__} {self.pk}"


# A manual correction to a participant's statement or to the TR clearing account. The API shows its docstring.
class Adjustment(Approvable):
    """With a statement, a positive amount is in the participant's favour. Without one, it is in the account's."""

    statement = models.ForeignKey(Statement, models.PROTECT, null=True, related_name="adjustments")
    path = models.ForeignKey(Path, models.PROTECT, null=True, related_name="+")
    is_invoiced_alone = models.BooleanField(default=False, help_text="No later statement was left to carry it.")
    disagreement = models.ForeignKey(Disagreement, models.PROTECT, null=True, related_name="adjustments")
    times_posted = models.PositiveSmallIntegerField(default=0, help_text="With a statement. Each second one undoes it.")

    class Meta(Approvable.Meta):
        triggers = [fixed("amount_cents", "reason", "statement_id", "path_id", "proposed_by_id")]

    @property
    def is_posted(self) -> bool:
        """Whether a statement has carried it into the ledger, and it has not lapsed since."""
        return self.times_posted % 2 == 1


class MonthClosing(Approvable):
    """A proposal to close a month on incomplete data. The amount is the TR clearing account's funds at the time."""

    month = models.ForeignKey(Month, models.PROTECT, related_name="closings")
    missing = models.TextField("what it lacks")

    class Meta(Approvable.Meta):
        verbose_name = "closing of an incomplete month"
        verbose_name_plural = "closings of incomplete months"
        triggers = [fixed("amount_cents", "reason", "month_id", "missing", "proposed_by_id")]

    def __str__(self) -> str:
        return f"Month closing {self.pk}"


class Disbursement(Approvable):
    """Funds that the board has authorised to offset transmission charges (4.18.2)."""

    class Meta(Approvable.Meta):
        triggers = [fixed("amount_cents", "reason", "proposed_by_id")]


class DisbursementShare(models.Model):
    """One recipient's part of a disbursement, with the charges and energy that it was worked out from."""

    disbursement = models.ForeignKey(Disbursement, models.PROTECT, related_name="shares")
    name = models.CharField(max_length=200)
    is_exporter = models.BooleanField("exporter")
    charges_cents = models.BigIntegerField()
    kwh = models.BigIntegerField("kWh")
    amount_cents = models.BigIntegerField()

    class Meta:
        verbose_name = "share"
        ordering = ["pk"]
        triggers = [append_only()]

    def __str__(self) -> str:
        return self.name
