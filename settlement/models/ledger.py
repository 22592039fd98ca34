"""The double-entry ledger, and the monthly totals that keep it quick to read."""

import pgtrigger
from django.contrib.contenttypes.fields import GenericForeignKey
from django.contrib.contenttypes.models import ContentType
from django.db import models
from django.db.models import Q

from auctions.models import Path
from deposits.models import Participant
from settlement.rules.accounts import BY_PARTICIPANT, LABELS
from tra_portal.models import append_only

_ACCOUNTS = {account.value: label for account, label in LABELS.items()}


class Entry(models.Model):
    """One event in the ledger, with the record that caused it. Its lines must balance, and it never changes."""

    at = models.DateTimeField("posted")
    event = models.CharField(max_length=40)
    cause_type = models.ForeignKey(ContentType, models.PROTECT, related_name="+", db_index=False)
    cause_id = models.BigIntegerField()
    cause = GenericForeignKey("cause_type", "cause_id")
    occurrence = models.PositiveSmallIntegerField(default=1, help_text="Above 1 only for an event that was undone.")
    memo = models.TextField()
    for_date = models.DateField(help_text="The trading day of rent and payouts, and otherwise the day it was posted.")
    line_count = models.PositiveIntegerField()

    class Meta:
        verbose_name = "ledger entry"
        verbose_name_plural = "ledger entries"
        constraints = [
            models.UniqueConstraint("cause_type", "cause_id", "event", "occurrence", name="posted_once"),
            models.CheckConstraint(condition=Q(line_count__gte=2), name="entry_has_two_sides"),
        ]
        triggers = [
            append_only(),
            pgtrigger.Trigger(
                name="balanced",
                when=pgtrigger.After,
                operation=pgtrigger.Insert,
                timing=pgtrigger.Deferred,
                func="""
                    IF (SELECT count(*) <> NEW.line_count OR sum(amount_cents) <> 0
                        FROM settlement_line WHERE entry_id = NEW.id) THEN
                        RAISE check_violation USING MESSAGE = 'A ledger entry does not balance';
                    END IF;
                    RETURN NULL;
                """,
            ),
        ]

    def __str__(self) -> str:
        return f"Entry {self.pk}"


class Line(models.Model):
    """One debit or credit of a ledger entry.

    Lines are numbered up to their entry's count, which is full at commit. So none can be added later.
    """

    entry = models.ForeignKey(Entry, models.PROTECT, related_name="lines", db_index=False)
    number = models.PositiveIntegerField()
    date = models.DateField()
    account = models.CharField(max_length=20, choices=_ACCOUNTS)
    participant = models.ForeignKey(Participant, models.PROTECT, null=True, related_name="+", db_index=False)
    path = models.ForeignKey(Path, models.PROTECT, null=True, related_name="+", db_index=False)
    amount_cents = models.BigIntegerField(help_text="A debit is positive.")

    class Meta:
        indexes = [
            models.Index(fields=["account", "date", "id"], name="lines_by_account"),
            models.Index(fields=["participant", "account", "date"], name="lines_by_participant"),
            models.Index(fields=["id"], condition=Q(account="bank"), name="bank_lines"),
        ]
        constraints = [
            models.UniqueConstraint("entry", "number", name="one_line_per_number"),
            models.CheckConstraint(condition=~Q(amount_cents=0), name="line_has_an_amount"),
            models.CheckConstraint(
                condition=Q(account__in=sorted(map(str, BY_PARTICIPANT)), participant__isnull=False)
                | Q(account__in=sorted(set(_ACCOUNTS) - BY_PARTICIPANT), participant=None),
                name="line_is_in_the_chart",
            ),
        ]
        triggers = [
            append_only(),
            pgtrigger.Trigger(
                name="within_its_entry",
                when=pgtrigger.Before,
                operation=pgtrigger.Insert,
                func="""
                    IF NOT EXISTS (
                        SELECT FROM settlement_entry WHERE id = NEW.entry_id AND NEW.number BETWEEN 1 AND line_count
                    ) THEN
                        RAISE check_violation USING MESSAGE = 'A line cannot be added to a posted entry';
                    END IF;
                    RETURN NEW;
                """,
            ),
        ]

    def __str__(self) -> str:
        return f"Line {self.number}"

    @property
    def debit_cents(self) -> int | None:
        return self.amount_cents if self.amount_cents > 0 else None

    @property
    def credit_cents(self) -> int | None:
        return -self.amount_cents if self.amount_cents < 0 else None


class MonthTotal(models.Model):
    """The sum of an account's lines in a month, so that a balance reads a row a month and not every line."""

    account = models.CharField(max_length=20, choices=_ACCOUNTS)
    month = models.DateField()
    amount_cents = models.BigIntegerField()

    class Meta:
        constraints = [models.UniqueConstraint("account", "month", name="one_total_per_month")]

    def __str__(self) -> str:
        return f"{self.account}, {self.month:%B %Y}"


class PathTotal(models.Model):
    """The sum of one kind of entry's lines on a path, by the month that they are for."""

    path = models.ForeignKey(Path, models.PROTECT, related_name="+", db_index=False)
    month = models.DateField()
    event = models.CharField(max_length=40)
    amount_cents = models.BigIntegerField()

    class Meta:
        constraints = [models.UniqueConstraint("path", "month", "event", name="one_total_per_path")]

    def __str__(self) -> str:
        return f"{self.path}, {self.month:%B %Y}"
