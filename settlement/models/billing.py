"""A participant's account is a list of items, each owed by it or to it, and matches that settle one with another."""

from datetime import date
from typing import Any

import pgtrigger
from django.db import models
from django.db.models import F, Q, Sum
from django.db.models.functions import Coalesce
from django.urls import reverse

from deposits.models import Deposit, Participant
from tra_portal.models import OperatorDetails, append_only, fixed


class InvoiceQuerySet(models.QuerySet["Invoice"]):
    """Invoices, which can be read with what is still due on them."""

    def with_amount_due(self) -> models.QuerySet[Any]:
        """Set `due_cents`, `is_revoked` and `is_void` on each invoice, from its items."""
        revoked = Match.objects.filter(debit__invoice=models.OuterRef("pk"), credit__kind=Item.Kind.CANCELLED)
        void = Item.objects.filter(invoice=models.OuterRef("pk"), kind=Item.Kind.PURCHASE, purchase__status="void")
        due = Coalesce(Sum("items__open_cents"), 0)
        return self.select_related("participant").annotate(
            due_cents=due, is_revoked=models.Exists(revoked), is_void=models.Exists(void)
        )


class Invoice(models.Model):
    """A numbered bill for some of a participant's items.

    Its total never changes. Amounts are positive where the participant pays, and negative where the operator does.
    """

    class Kind(models.TextChoices):
        """What an invoice is for."""

        PURCHASES = "purchases"
        PAYOUTS = "payouts"
        DEFAULT = "default"
        CORRECTION = "correction"
        DEPOSIT = "deposit"

    STATUSES = ("due", "overdue", "credit", "paid", "revoked", "void")

    number = models.PositiveIntegerField(unique=True)
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="invoices")
    addressee = models.CharField(max_length=230)
    address = models.TextField(blank=True)
    issuer = models.ForeignKey(OperatorDetails, models.PROTECT, null=True, related_name="+", db_index=False)
    kind = models.CharField(max_length=12, choices=Kind)
    period = models.CharField(max_length=60)
    issue_date = models.DateField("issued")
    due_date = models.DateField("due")
    is_estimate = models.BooleanField("estimated", default=False)
    total_cents = models.BigIntegerField()
    payable_cents = models.BigIntegerField(null=True, help_text="What was left to pay as it was issued.")
    remind_at = models.DateTimeField(null=True, db_index=True)
    # Its own due step: a credit is queued to be sent, and a debt that is still open is netted and reported.
    follow_up_at = models.DateTimeField(null=True, db_index=True)

    objects = InvoiceQuerySet.as_manager()

    due_cents: int  # These three are set by with_amount_due().
    is_revoked: bool
    is_void: bool

    class Meta:
        triggers = [
            fixed(
                *[
                    "number",
                    "participant_id",
                    "addressee",
                    "address",
                    "issuer_id",
                    "payable_cents",
                    "kind",
                    "period",
                    "issue_date",
                    "due_date",
                    "is_estimate",
                    "total_cents",
                ]
            )
        ]

    def __str__(self) -> str:
        return f"INV-{self.number:06}"

    def get_absolute_url(self) -> str:
        return reverse("invoice", args=[self.number])

    def status_on(self, today: date) -> str:
        """Give its status, one of `STATUSES`, as of a day. It must have been read `with_amount_due()`."""
        if self.due_cents > 0:
            return "overdue" if today > self.due_date else "due"
        if self.due_cents:
            return "credit"
        if self.is_void:
            return "void"
        return "revoked" if self.is_revoked else "paid"


class Item(models.Model):
    """One debt or credit on a participant's account, and how much of it is still open."""

    class Kind(models.TextChoices):
        """What gave rise to an item. It is also the event of the item's ledger entry."""

        PURCHASE = "purchase"
        CASH_APPLIED = "cash_applied"
        EXCESS_DEPOSIT = "excess_deposit"
        STATED = "stated"
        ESTIMATE = "estimate"
        ADJUSTMENT = "adjustment"
        PAYMENT = "payment"
        REVERSAL = "reversal"
        REMITTANCE = "remittance"
        CANCELLED = "cancelled"
        VOIDED = "voided"
        REFUND = "refund"
        FORFEIT = "forfeit"
        FORFEIT_CASH = "forfeit_cash"
        FORFEIT_LETTER = "forfeit_letter"
        FORFEIT_RETURNED = "forfeit_returned"
        DEPOSIT_RESTORED = "deposit_restored"
        DRAW_CANCELLED = "draw_cancelled"

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="items")
    kind = models.CharField(max_length=20, choices=Kind)
    description = models.TextField()
    amount_cents = models.BigIntegerField(help_text="Positive if the participant owes it.")
    open_cents = models.BigIntegerField(help_text="The part that is not matched.")
    at = models.DateTimeField()
    invoice = models.ForeignKey(Invoice, models.PROTECT, null=True, related_name="items")
    purchase = models.ForeignKey("Purchase", models.PROTECT, null=True, related_name="items")
    default = models.ForeignKey("Default", models.PROTECT, null=True, related_name="items")
    deposit = models.ForeignKey(Deposit, models.PROTECT, null=True, related_name="+")
    estimated_month = models.DateField(null=True, help_text="For an estimate of payouts, or a change to one.")
    # What an invoice shows of it: a purchase's awards as StatementLines, or the ids of the payout statements it bills.
    lines = models.JSONField(default=list)
    statement_ids = models.JSONField(default=list)

    class Meta:
        verbose_name = "account item"
        ordering = ["pk"]
        indexes = [models.Index(fields=["participant"], condition=~Q(open_cents=0), name="open_items")]
        constraints = [
            models.CheckConstraint(
                condition=Q(amount_cents__gt=0, open_cents__gte=0, open_cents__lte=F("amount_cents"))
                | Q(amount_cents__lt=0, open_cents__lte=0, open_cents__gte=F("amount_cents")),
                name="open_within_the_amount",
            )
        ]
        triggers = [
            fixed("participant_id", "kind", "description", "amount_cents", "at"),
            pgtrigger.Protect(
                name="invoiced_once",
                operation=pgtrigger.Update,
                condition=pgtrigger.Condition(
                    "OLD.invoice_id IS NOT NULL AND OLD.invoice_id IS DISTINCT FROM NEW.invoice_id"
                ),
            ),
        ]

    def __str__(self) -> str:
        return self.description

    @property
    def due_date(self) -> date:
        """Give its invoice's due date. Until it is invoiced it is never due, so give the last date there is."""
        return self.invoice.due_date if self.invoice else date.max


class Match(models.Model):
    """An amount of one credit set against one debt. It is undone by another match, never changed."""

    debit = models.ForeignKey(Item, models.PROTECT, related_name="settled_by")
    credit = models.ForeignKey(Item, models.PROTECT, related_name="applied_to")
    amount_cents = models.BigIntegerField(help_text="Negative if it undoes an earlier match.")
    at = models.DateTimeField()

    class Meta:
        verbose_name_plural = "matches"
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"Match {self.pk}"


class Payment(models.Model):
    """Money that arrived from a participant."""

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="payments")
    amount_cents = models.BigIntegerField()
    received_date = models.DateField("received")
    reference = models.CharField(max_length=100)
    item = models.OneToOneField(Item, models.PROTECT, related_name="payment")
    reversal = models.OneToOneField(Item, models.PROTECT, null=True, related_name="+")
    invoice = models.ForeignKey(Invoice, models.PROTECT, null=True, related_name="+", verbose_name="quotes")
    recorded_by = models.CharField(max_length=150, blank=True)
    is_from_statement = models.BooleanField("from a bank statement", default=False)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                "participant", "reference", "amount_cents", condition=Q(reversal=None), name="payment_recorded_once"
            )
        ]
        triggers = [fixed("participant_id", "amount_cents", "received_date", "reference", "item_id")]

    def __str__(self) -> str:
        return f"Payment {self.pk}"

    @property
    def is_reversed(self) -> bool:
        return self.reversal_id is not None

    @property
    def unapplied_cents(self) -> int:
        """Give what is left of it: the part that has not paid a debt, and is neither refunded nor queued to be."""
        queued_cents = sum(refund.amount_cents for refund in self.item.remittances.all() if refund.is_unsent)
        return -self.item.open_cents - queued_cents
