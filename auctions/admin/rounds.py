from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from auctions.actions.rounds import clear_again
from auctions.actions.scheduling import give_new_window
from auctions.models import Award, Offer, PathResult, Round
from tra_portal import clock
from tra_portal.admin.base import ActionAdmin, Operation, ReadOnlyInline, money_column
from tra_portal.forms import DateField


class NewWindowForm(forms.Form):
    opens_date = DateField(label="Opens on")


class Offers(ReadOnlyInline):
    model = Offer
    fields = ["path", "planned_mw", "carried_mw", "offered"]

    @admin.display(description="Offered MW")
    def offered(self, offer: Offer) -> int:
        return offer.offered_mw


class Results(ReadOnlyInline):
    model = PathResult
    fields = ["path", "offered_mw", "sold_mw", "price"]
    price = money_column("price_cents", "Clearing price")


@admin.register(Round)
class RoundAdmin(ActionAdmin):
    list_display = ["__str__", "state", "deposit_due_date", "opens_at", "closes_at"]
    list_filter = ["auction__kind"]
    search_fields = ["auction__name"]
    ordering = ["-opens_at"]
    operations = [
        Operation(
            "Clear again",
            clear_again,
            applies=lambda round: round.stage == Round.Stage.HELD,
            help="The same book is cleared and checked again, and published only if it passes.",
        ),
        Operation(
            "Give a new window",
            give_new_window,
            NewWindowForm,
            applies=lambda round: round.missed_its_opening(clock.now()),
            help="For a round that could not open because the results before it were late.",
        ),
    ]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Round]:
        return Round.objects.with_status()

    def get_fields(self, request: HttpRequest, obj: Round | None = None) -> list[Any]:
        dates = ["deposit_due_date", "opens_at", "closes_at", "auction_date", "closed_at", "published_at"]
        return ["auction", "state", *(["hold_reason"] if obj and obj.hold_reason else []), *dates]

    def get_inlines(self, request: HttpRequest, obj: Round | None) -> list[Any]:
        return [Results if obj and obj.is_published else Offers]

    @admin.display(description="Status", ordering="status")
    def state(self, round: Round) -> str:
        return round.status


@admin.register(Award)
class AwardAdmin(ActionAdmin):
    list_display = ["result", "participant", "mw", "price", "amount"]
    search_fields = ["participant__code", "result__round__auction__name", "result__path__name"]
    amount = money_column("amount_cents", "Amount")
    price = money_column("result__price_cents", "Clearing price")

    def get_queryset(self, request: HttpRequest) -> QuerySet[Award]:
        won = Award.objects.filter(mw__gt=0).order_by("-pk")
        return won.select_related("participant", "result__path", "result__round__auction")
