"""Scheduled work: publishing reports, and reminding participants of dates."""

from datetime import timedelta

from django.db.models import DateTimeField, Exists, OuterRef, QuerySet
from django.db.models.functions import Cast

from auctions.models import Auction, Round
from reports.actions.publishing import publish_financials, publish_pre_auction, publish_results
from reports.actions.reminders import DEPOSIT_WARNING, remind_of_deposits, tell_of_opening
from reports.models import Handled
from settlement.models import Month
from tra_portal.scheduling.schedule import Step


def _unhandled(step: str, rows: QuerySet, field: str) -> QuerySet:
    """Give the rows that a step has not yet handled for the time that is now in their `field`."""
    return rows.exclude(Exists(Handled.objects.filter(step=step, row_id=OuterRef("pk"), at=OuterRef(field))))


_rounds = Round.objects.select_related("auction")
_bidding = _rounds.filter(stage=Round.Stage.BIDDING)
# A date becomes midnight UTC, the connection's zone, and 14 hours on it is 09:00 EST.
_reminder_at = Cast("deposit_due_date", DateTimeField()) + (timedelta(hours=14) - DEPOSIT_WARNING)

STEPS = [
    Step(
        _unhandled("pre_auction", Auction.objects.all(), "revised_at"),
        "revised_at",
        "The pre-auction report of {} is published",
        lambda auction: publish_pre_auction(auction=auction),
    ),
    Step(
        _unhandled("results", _rounds, "result_changed_at"),
        "result_changed_at",
        "The reports of {} are published",
        lambda round: publish_results(round=round),
    ),
    Step(
        _unhandled("financials", Month.objects.all(), "closed_at"),
        "closed_at",
        "The financial report for {} is published",
        lambda month: publish_financials(month=month),
    ),
    Step(
        _unhandled("deposits", _bidding, "opens_at").annotate(due_at=_reminder_at),
        "due_at",
        "Participants are reminded of deposits for {}",
        lambda round: remind_of_deposits(round=round),
    ),
    Step(
        _unhandled("opening", _bidding, "opened_at"),
        "opened_at",
        "Participants are told that {} is open",
        lambda round: tell_of_opening(round=round),
    ),
]
