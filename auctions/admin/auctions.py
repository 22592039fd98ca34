"""The operator's pages for scheduling auctions and setting their offers."""

from collections import Counter
from datetime import date
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Case, Count, Max, Min, Q, QuerySet, When
from django.http import HttpRequest

from auctions.actions.cancelling import cancel_auction
from auctions.actions.offers import change_offers
from auctions.actions.scheduling import (
    draft_calendar,
    move_draft,
    publish_calendar,
    schedule_auction,
    unschedule_auction,
)
from auctions.admin.forms import OffersForm, ScheduleForm
from auctions.models import Auction, Round
from auctions.queries.contingencies import at_stake
from auctions.queries.limits import quantities_of
from auctions.queries.offers import is_under_way
from auctions.queries.schedules import left_out_of, may_unschedule
from auctions.rules.planning import LAST_PLANNED_YEAR, year_held
from tra_portal import clock
from tra_portal.admin.base import ActionAdmin, Operation, ReadOnlyInline, link
from tra_portal.forms import PublicReasonForm
from tra_portal.rules.market_time import YEARS, add_months, market_date, show_date
from tra_portal.rules.roles import AUCTIONS


class Rounds(ReadOnlyInline):
    """The table of rounds on an auction's page."""

    model = Round
    fields = ["round", "state", "share_percent", "deposit_due_date", "opens_at", "closes_at"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Round]:
        return Round.with_drafts.with_status()

    def round(self, round: Round) -> str:
        """Link to the round's page."""
        return link(round)

    @admin.display(description="Status")
    def state(self, round: Round) -> str:
        return round.status


class YearForm(forms.Form):
    year = forms.IntegerField(
        min_value=YEARS[0], max_value=LAST_PLANNED_YEAR, widget=forms.TextInput({"class": "number"})
    )


class MoveForm(forms.Form):
    opens_date = ScheduleForm.base_fields["opens_date"]
    round_gap = ScheduleForm.base_fields["round_gap"]


def _has_not_opened(auction: Auction) -> bool:
    return not is_under_way(list(auction.rounds.all()))


def _initial_year_to_draft(_: None) -> dict[str, Any]:
    """Fill in the year in which the last auction's rights start, or that of two months from now if it is later."""
    last = Auction.with_drafts.order_by("start_date").last()
    return {"year": max(last.start_date if last else date.min, add_months(clock.today(), 2)).year}


def _initial_year_to_publish(_: None) -> dict[str, Any]:
    """Fill in the year in which the earliest draft is held, if there is one."""
    first = Auction.with_drafts.filter(is_draft=True).order_by("start_date").first()
    return {"year": year_held(first.start_date)} if first else {}


def _report_counts(auctions: list[Auction]) -> list[str]:
    """Give the message that says how many of a year's auctions are public, and how many are drafts."""
    drafts = sum(auction.is_draft for auction in auctions)
    return [f"That year has {len(auctions) - drafts} public auction(s) and {drafts} draft(s)."]


def _report_drafting(auctions: list[Auction]) -> list[str]:
    """Give the counts of a drafted year, and a message for each auction that it leaves out."""
    year = year_held(auctions[0].start_date)
    return [*_report_counts(auctions), *map(str, left_out_of(year))]


def _drafts_by_year(_: None) -> list[str]:
    """Say how many drafts each year has."""
    start_dates = Auction.with_drafts.filter(is_draft=True).values_list("start_date", flat=True)
    counts = Counter(map(year_held, start_dates))
    return [
        f"{year} has {count} draft(s). Every participant is told of them." for year, count in sorted(counts.items())
    ]


@admin.register(Auction)
class AuctionAdmin(ActionAdmin):
    """The pages on which auctions are drafted, scheduled, given their offers and cancelled."""

    roles = AUCTIONS
    change_form_template = "admin/auctions/auction.html"
    list_display = ["name", "state", "term", "first_window", "last_close", "payment_due_date"]
    list_filter = ["is_draft", "kind"]
    search_fields = ["name"]
    fields = ["state", "term", "report_due_date", "offers_set_at", "work_out_at", "invoice_date", "payment_due_date"]
    inlines = [Rounds]
    add_operation = Operation(
        "Schedule the auction",
        schedule_auction,
        ScheduleForm,
        slug="schedule-the-auction",
        help="Its dates become public at once. Its MW do too if you enter any, and otherwise 30 days before it opens.",
        template="admin/auctions/schedule.html",
    )
    list_operations = [
        Operation(
            "Draft a year",
            draft_calendar,
            YearForm,
            slug="draft-a-year",
            initial=_initial_year_to_draft,
            help="Twelve short-term and four long-term auctions, less any that exist. Only operators see drafts.",
            report=_report_drafting,
        ),
        Operation(
            "Publish the drafts",
            publish_calendar,
            YearForm,
            slug="publish-the-drafts",
            outcome=_drafts_by_year,
            initial=_initial_year_to_publish,
            help="Their dates become public. Each auction's MW follow by themselves, 30 days before its window.",
            report=_report_counts,
        ),
    ]
    operations = [
        Operation(
            "Move",
            move_draft,
            MoveForm,
            slug="move",
            help="All its other dates follow. It stays a draft.",
            applies=lambda auction: auction.is_draft,
            initial=lambda auction: {"opens_date": market_date(auction.opens_at)},
        ),
        Operation(
            "Set the offers",
            change_offers,
            OffersForm,
            slug="set-the-offers",
            help="The MW become public at once, with the pre-auction report. If they change, participants are told.",
            applies=lambda auction: not auction.is_draft and _has_not_opened(auction),
            initial=OffersForm.initial_from,
            template="admin/auctions/offers.html",
        ),
        Operation(
            "Cancel the auction",
            cancel_auction,
            PublicReasonForm,
            slug="cancel-the-auction",
            is_final=True,
            outcome=lambda auction: [at_stake(auction.rounds.all())],
            applies=lambda auction: auction.rounds.filter(stage__in=Round.PENDING).exists(),
            help="All its bids are removed. It stays on the calendar as cancelled.",
        ),
        Operation(
            "Take off the calendar",
            unschedule_auction,
            slug="take-off-the-calendar",
            is_final=True,
            applies=may_unschedule,
            help="To schedule it again, its first window must still be 30 days away or more.",
        ),
    ]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Auction]:
        return Auction.with_drafts.annotate(
            opens_at=Min("rounds__opens_at"),
            closes_at=Max("rounds__closes_at"),
            pending=Count("rounds", filter=Q(rounds__stage__in=Round.PENDING)),
            published=Count("rounds", filter=Q(rounds__stage=Round.Stage.PUBLISHED)),
        ).order_by(Case(When(Q(pending__gt=0) | Q(is_draft=True), then="opens_at")).asc(nulls_last=True), "-opens_at")

    def render_change_form(self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any) -> Any:
        context["quantities"] = quantities_of(context["original"])
        return super().render_change_form(request, context, *args, **kwargs)

    @admin.display(description="Status")
    def state(self, auction: Any) -> str:
        """Say how far the auction has got, from its offers and the stages of its rounds."""
        if auction.is_draft:
            return "draft"
        if auction.pending:
            return "offers public" if auction.offers_set_at else "dates public"
        return "concluded" if auction.published else "cancelled"

    @admin.display(description="First window opens", ordering="opens_at")
    def first_window(self, auction: Any) -> str:
        return show_date(market_date(auction.opens_at))

    @admin.display(description="Last window closes", ordering="closes_at")
    def last_close(self, auction: Any) -> str:
        return show_date(market_date(auction.closes_at))
