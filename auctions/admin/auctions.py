from typing import Any

from django.contrib import admin
from django.db.models import Min, QuerySet
from django.http import HttpRequest

from auctions.actions.scheduling import change_offers, schedule_auction, unschedule_auction
from auctions.admin.forms import OffersForm, ScheduleForm
from auctions.models import Auction, Round
from tra_portal import clock
from tra_portal.admin.base import ActionAdmin, Operation, ReadOnlyInline, link


class Rounds(ReadOnlyInline):
    model = Round
    fields = ["round", "state", "share_percent", "deposit_due_date", "opens_at", "closes_at"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Round]:
        return Round.objects.with_status()

    def round(self, round: Round) -> str:
        return link(round)

    @admin.display(description="Status")
    def state(self, round: Round) -> str:
        return round.status


def _has_not_opened(auction: Any) -> bool:
    return bool(auction.opens_at > clock.now())


@admin.register(Auction)
class AuctionAdmin(ActionAdmin):
    list_display = ["name", "kind", "term", "first_window", "invoice_date", "payment_due_date"]
    list_filter = ["kind"]
    search_fields = ["name"]
    fields = ["kind", "start_date", "end_date", "report_due_date", "invoice_date", "payment_due_date"]
    inlines = [Rounds]
    add_operation = Operation(
        "Schedule the auction", schedule_auction, ScheduleForm, template="admin/auctions/schedule.html"
    )
    operations = [
        Operation(
            "Change the offers",
            change_offers,
            OffersForm,
            applies=_has_not_opened,
            initial=OffersForm.initial_from,
            template="admin/auctions/offers.html",
        ),
        Operation(
            "Take off the calendar",
            unschedule_auction,
            applies=_has_not_opened,
            help="To schedule it again, its first window must still be 30 days away or more.",
        ),
    ]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Auction]:
        return Auction.objects.annotate(opens_at=Min("rounds__opens_at")).order_by("-opens_at")

    @admin.display(ordering="opens_at")
    def first_window(self, auction: Any) -> Any:
        return auction.opens_at
