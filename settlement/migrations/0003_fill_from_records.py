"""Fills the columns that 0002 added from what a market has already stored. No ledger entry is made or changed."""

import re
from collections import Counter
from typing import Any

from django.db import migrations
from django.db.models import F, OuterRef, Subquery

LADDER = (10, 8, 5, 1)


def fill_dates(apps: Any, schema_editor: Any) -> None:
    """Give each invoiced purchase its due date, and each closed month the time of its invoices."""
    invoiced = apps.get_model("settlement", "Item").objects.filter(pk=OuterRef("item"))
    apps.get_model("settlement", "Purchase").objects.update(due_date=Subquery(invoiced.values("invoice__due_date")))
    apps.get_model("settlement", "Month").objects.update(invoiced_at=F("closed_at"))


def fill_adjustments(apps: Any, schema_editor: Any) -> None:
    """Mark the adjustments that a statement or an invoice has carried, and link each to the notice that led to it."""
    statements = apps.get_model("settlement", "Statement").objects
    disagreements = apps.get_model("settlement", "Disagreement").objects
    for adjustment in apps.get_model("settlement", "Adjustment").objects.exclude(statement=None):
        line = {"description": f"Adjustment {adjustment.pk}: {adjustment.reason}"}
        carrying = statements.filter(participant=adjustment.statement.participant_id, lines__contains=[line])
        adjustment.times_posted = int(adjustment.is_invoiced_alone or carrying.exists())
        if upheld := re.fullmatch(r"(?:Notice of disagreement|Dispute) (\d{1,18}) upheld", adjustment.reason):
            adjustment.disagreement = disagreements.filter(pk=upheld[1], statement=adjustment.statement).first()
        adjustment.save()
        if adjustment.disagreement and not adjustment.times_posted and adjustment.status != "rejected":
            disagreements.filter(pk=adjustment.disagreement.pk).update(dispute_by_date=None)


def fill_draws(apps: Any, schema_editor: Any) -> None:
    """Record each draw for a forfeit. They were posted to the bank at once, so only an open alert shows one undrawn."""
    open_keys = set(apps.get_model("tra_portal", "Alert").objects.filter(closed_at=None).values_list("key", flat=True))
    for item in apps.get_model("settlement", "Item").objects.filter(kind="forfeit_letter").order_by("pk"):
        auction = item.purchase.booking.auction.name
        apps.get_model("settlement", "Collection").objects.create(
            kind="draw",
            description=f"a draw on {item.participant.code}'s Deposit {item.deposit_id}, for the forfeit in {auction}",
            amount_cents=-item.amount_cents,
            item=item,
            account="bank",
            status="awaited" if f"draw-forfeit:{item.default_id}:{item.deposit_id}" in open_keys else "collected",
            raised_at=item.at,
        )


def fill_standing(apps: Any, schema_editor: Any) -> None:
    """Work out each participant's bills, and its multiplier with only later auctions stepping it back up."""
    defaults = apps.get_model("settlement", "Default").objects.filter(waived_at=None, undone_at=None)
    for participant in apps.get_model("deposits", "Participant").objects.all():
        awards = participant.purchases.filter(status__in=("unpaid", "issued"), item__isnull=False)
        bills = participant.items.filter(open_cents__gt=0, invoice__isnull=False).exclude(pk__in=awards.values("item"))
        bills_cents = Counter[str]()
        for due_date, cents in bills.values_list("invoice__due_date", "open_cents"):
            bills_cents[due_date.isoformat()] += cents
        paid = awards.filter(status="issued", awards_cents__gt=0, item__open_cents=0)
        events = [(day, -1) for day in paid.values_list("booking__trade_date", flat=True)]
        events += [
            (day, 1) for day in defaults.filter(purchase__participant=participant).values_list("due_date", flat=True)
        ]
        step = 0
        for _, change in sorted(events):
            step = max(0, min(len(LADDER) - 1, step + change))
        participant.bills_cents = dict(bills_cents)
        participant.multiplier = LADDER[step]
        participant.save()


class Migration(migrations.Migration):
    dependencies = [("deposits", "0002_returns_and_bills"), ("settlement", "0002_cash_that_waits")]

    operations = [
        migrations.RunPython(fill, migrations.RunPython.noop)
        for fill in (fill_dates, fill_adjustments, fill_draws, fill_standing)
    ]
