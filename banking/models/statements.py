"""The bank's side and the ledger's side of the market's cash, and the matches between them."""

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q

from banking.rules.wording import reads_as_a_reversal
from deposits.models import Participant
from settlement.models import Line
from tra_portal.models import append_only, fixed


class BankStatement(models.Model):
    """One statement of the market's account, as it was imported. Its lines are those that no earlier one had."""

    file_name = models.CharField("file", max_length=255)
    digest = models.CharField(max_length=64, db_index=True)
    format = models.CharField(max_length=10)
    account_number = models.CharField("account", max_length=34)
    start_date = models.DateField("from")
    end_date = models.DateField("to")
    opening_cents = models.BigIntegerField(null=True)
    closing_cents = models.BigIntegerField(null=True)
    repeated_line_ids = ArrayField(models.BigIntegerField(), help_text="Its entries that earlier statements brought.")
    pending = models.JSONField(default=list, help_text="The entries that were not yet booked, as [date, cents, text].")
    imported_by = models.CharField(max_length=150)
    imported_at = models.DateTimeField("imported")
    withdrawn_at = models.DateTimeField("withdrawn", null=True)

    class Meta:
        triggers = [
            fixed(
                *["file_name", "digest", "account_number", "start_date", "end_date"],
                *["opening_cents", "closing_cents", "imported_by", "imported_at"],
            )
        ]

    def __str__(self) -> str:
        return f"Bank statement {self.pk}"


class BankLine(models.Model):
    """Money that the bank says has moved. A debit is negative. What is not matched waits as unidentified."""

    STATUSES = ("unidentified", "matched", "struck_out")

    statement = models.ForeignKey(BankStatement, models.PROTECT, related_name="lines")
    date = models.DateField(db_index=True)
    amount_cents = models.BigIntegerField()
    text = models.TextField()
    bank_reference = models.CharField(max_length=100, blank=True)
    is_reversal = models.BooleanField("marked as a reversal", default=False)
    waiting_cents = models.BigIntegerField(help_text="The part that is not identified.")
    is_left_to_people = models.BooleanField(default=False, help_text="Someone undid a match, so none is made unasked.")
    struck_date = models.DateField("struck out", null=True)

    class Meta:
        indexes = [models.Index(fields=["waiting_cents"], condition=~Q(waiting_cents=0), name="unidentified_lines")]
        constraints = [
            models.CheckConstraint(
                condition=Q(amount_cents__gt=0, waiting_cents__range=(0, models.F("amount_cents")))
                | Q(amount_cents__lt=0, waiting_cents__range=(models.F("amount_cents"), 0)),
                name="waiting_within_the_amount",
            )
        ]
        triggers = [fixed("statement_id", "date", "amount_cents", "text", "bank_reference")]

    def __str__(self) -> str:
        return f"Bank line {self.pk}"

    @property
    def reverses(self) -> bool:
        """Whether the bank marks or words it as taking back an earlier line."""
        return self.is_reversal or reads_as_a_reversal(self.text)

    @property
    def status(self) -> str:
        if self.struck_date:
            return "struck_out"
        return "unidentified" if self.waiting_cents else "matched"


class CashEntry(models.Model):
    """A line of the ledger's bank account, with what it is about. Together these are the cash book.

    Entries about one thing, such as a payment and its reversal, share a key, as in "payment-12".
    """

    line = models.OneToOneField(Line, models.PROTECT, related_name="+")
    key = models.CharField(max_length=40, db_index=True)
    amount_cents = models.BigIntegerField()
    posted_date = models.DateField()
    date = models.DateField(help_text="When the money is said to have moved.")
    description = models.TextField()
    participant = models.ForeignKey(Participant, models.PROTECT, null=True, related_name="+", db_index=False)
    quotes = models.CharField(max_length=40, blank=True, help_text="The portal's reference for it, as in INV-000012.")
    reference = models.CharField(max_length=100, blank=True, help_text="The one that was entered with it.")

    class Meta:
        verbose_name_plural = "cash entries"
        triggers = [append_only()]

    def __str__(self) -> str:
        return self.description


class LineMatch(models.Model):
    """Part or all of a bank line, set against what the cash book has under one key. It is undone by its opposite."""

    class Kind(models.TextChoices):
        """What the money was. All but the first and the last were booked by the match."""

        ENTERED = "entered", "Already in the books"
        INVOICE = "invoice", "Payment of an invoice"
        PARTICIPANT = "participant", "On a participant's account"
        DEPOSIT = "deposit", "Deposit"
        COLLECTION = "collection", "Draw or loan"
        REVERSAL = "reversal", "Reversal of a payment"
        RETURN = "return", "A transfer that came back"
        FEE = "fee", "Bank fee"
        INTEREST = "interest", "Interest"
        RENT = "rent", "Rent and adjustments"
        SEND_BACK = "send_back", "Not the market's, and to be sent back"
        OFFSET = "offset", "Cancelled by another line"

    line = models.ForeignKey(BankLine, models.PROTECT, related_name="matches")
    kind = models.CharField(max_length=12, choices=Kind)
    key = models.CharField(max_length=40, db_index=True)
    description = models.TextField()
    amount_cents = models.BigIntegerField()
    date = models.DateField(help_text="From this day on, the reconciliation takes the two sides as one.")
    matched_by = models.CharField(max_length=150, blank=True, help_text="Empty if it was matched by itself.")
    undoes = models.OneToOneField("self", models.PROTECT, null=True, related_name="undoing")

    class Meta:
        verbose_name = "match"
        verbose_name_plural = "matches"
        ordering = ["pk"]
        triggers = [append_only()]

    def __str__(self) -> str:
        return self.description
