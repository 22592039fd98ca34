"""Money and letters of credit on their way out, and money on its way in. Each waits until someone says it moved."""

from django.db import models
from django.db.models import F, Q

from deposits.models import Deposit, Participant
from settlement.models.billing import Invoice, Item
from settlement.rules.accounts import Account
from tra_portal.models import fixed


class Remittance(models.Model):
    """A payment that the operator is to send, or a letter of credit that it is to send back.

    A participant's is for the credits of one invoice, or for one item. Those stay open until it is sent, so they can
    still be netted or taken back, and its amount follows what is left of them.
    """

    class Kind(models.TextChoices):
        """What is being sent."""

        CREDIT = "credit", "Credit on an invoice"
        REFUND = "refund", "Refund of a payment"
        DEPOSIT = "deposit", "Cash deposit"
        LETTER = "letter", "Letter of credit"
        DISBURSEMENT = "disbursement", "Disbursement"
        REIMBURSEMENT = "reimbursement", "Reimbursement"
        REPAYMENT = "repayment", "Repayment of borrowing"
        STRAY = "stray", "Money that was not the market's"

    class Status(models.TextChoices):
        """Whether it is still to go, and if not, how it ended."""

        QUEUED = "queued", "To send"
        HELD = "held", "Held"
        SENT = "sent", "Sent"
        CANCELLED = "cancelled", "Cancelled"
        RETURNED = "returned", "Came back"

    UNSENT = (Status.QUEUED, Status.HELD)
    OWED = (Kind.CREDIT, Kind.REPAYMENT, Kind.STRAY)  # These can be held, but not cancelled.

    kind = models.CharField(max_length=15, choices=Kind)
    payee = models.CharField(max_length=230)
    participant = models.ForeignKey(Participant, models.PROTECT, null=True, related_name="remittances")
    invoice = models.ForeignKey(Invoice, models.PROTECT, null=True, related_name="remittances")
    item = models.ForeignKey(Item, models.PROTECT, null=True, related_name="remittances")
    letter = models.ForeignKey(Deposit, models.PROTECT, null=True, related_name="+")
    description = models.TextField("for")
    amount_cents = models.BigIntegerField()
    status = models.CharField(max_length=10, choices=Status, default=Status.QUEUED, db_index=True)
    note = models.TextField(blank=True, help_text="Why it is held, was cancelled or came back.")
    queued_at = models.DateTimeField("queued")
    times_posted = models.PositiveIntegerField(default=0)
    recorded_by = models.CharField(max_length=150, blank=True, help_text="The first operator to record it as sent.")
    confirmed_by = models.CharField(max_length=150, blank=True, help_text="The second.")
    reference = models.CharField(max_length=100, blank=True)
    in_file = models.CharField(max_length=20, blank=True, help_text="The unsent payment run whose file holds it.")
    follows = models.OneToOneField("self", models.PROTECT, null=True, related_name="+", help_text="One that came back.")
    sent_at = models.DateTimeField("sent", null=True)
    sent_item = models.OneToOneField(Item, models.PROTECT, null=True, related_name="+")

    class Meta:
        verbose_name = "outgoing payment"
        constraints = [
            models.CheckConstraint(condition=Q(amount_cents__gt=0), name="remittance_has_an_amount"),
            models.CheckConstraint(
                condition=Q(sent_at=None)
                | ~(Q(recorded_by="") | Q(confirmed_by="") | Q(confirmed_by=F("recorded_by"))),
                name="sent_by_two_operators",
            ),
        ]
        triggers = [fixed("kind", "payee", "participant_id", "invoice_id", "item_id", "letter_id", "queued_at")]

    def __str__(self) -> str:
        return f"Remittance {self.pk}"

    @property
    def is_unsent(self) -> bool:
        return self.status in self.UNSENT

    @property
    def awaits_confirmation(self) -> bool:
        """Whether one operator has recorded it as sent, and a second has yet to."""
        return self.is_unsent and bool(self.recorded_by)

    def credits(self) -> list[Item]:
        """Give the open credits that it is to pay, oldest first. A letter and a payment to an outsider have none."""
        items = (
            Item.objects.filter(invoice=self.invoice_id)
            if self.invoice_id
            else Item.objects.filter(pk=self.item_id or 0)
        )
        return list(items.filter(open_cents__lt=0))


class Collection(models.Model):
    """Money that the operator is to collect from a bank, or rent that it has received from the energy market."""

    class Kind(models.TextChoices):
        """What is being collected."""

        DRAW = "draw", "Draw on a letter of credit"
        LOAN = "loan", "Borrowing"
        RENT = "rent", "Rent and adjustments"

    class Status(models.TextChoices):
        """Whether it is still to come, and if not, how it ended."""

        AWAITED = "awaited", "To collect"
        COLLECTED = "collected", "Collected"
        CANCELLED = "cancelled", "Cancelled"

    kind = models.CharField(max_length=4, choices=Kind)
    description = models.TextField("for")
    amount_cents = models.BigIntegerField()
    item = models.OneToOneField(Item, models.PROTECT, null=True, related_name="draw", help_text="A draw's credit.")
    # Draws from before migration 0002 were posted straight to the bank, and wait there.
    account = models.CharField("waits in", max_length=20, default=Account.TO_COLLECT.value)
    status = models.CharField(max_length=10, choices=Status, default=Status.AWAITED, db_index=True)
    raised_at = models.DateTimeField("raised")
    times_posted = models.PositiveIntegerField(default=0)
    received_date = models.DateField("received", null=True)
    reference = models.CharField(max_length=100, blank=True)

    class Meta:
        verbose_name = "amount to collect"
        verbose_name_plural = "amounts to collect"
        constraints = [models.CheckConstraint(condition=Q(amount_cents__gt=0), name="collection_has_an_amount")]
        triggers = [fixed("kind", "item_id", "account", "raised_at")]

    def __str__(self) -> str:
        return f"Collection {self.pk}"

    @property
    def alert_key(self) -> str:
        """The key of the alert that it is to be collected."""
        if self.item:
            return f"draw-forfeit:{self.item.default_id}:{self.item.deposit_id}"
        return f"collect:{self.pk}"
