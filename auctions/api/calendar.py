"""The API for auctions and their dates."""

from collections.abc import Sequence

from django.db.models import Prefetch, QuerySet
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.actions.cancelling import cancel_auction
from auctions.actions.offers import change_offers
from auctions.actions.scheduling import (
    draft_calendar,
    move_draft,
    publish_calendar,
    schedule_auction,
    unschedule_auction,
)
from auctions.api.rounds import RoundSerializer
from auctions.models import Auction
from auctions.queries.calendar import events_of, rounds_in
from auctions.queries.limits import quantities_of
from auctions.queries.rounds import rounds_with_offers
from auctions.queries.schedules import left_out_of
from auctions.rules import timeline
from auctions.rules.planning import LAST_PLANNED_YEAR
from tra_portal import clock
from tra_portal.api.base import Resource, idempotent
from tra_portal.api.fields import DateField, ReasonSerializer, WholeField
from tra_portal.api.holidays import YearQuery
from tra_portal.api.permissions import IsOperator, IsOperatorOrReading
from tra_portal.forms import MAX_NOTE_LENGTH
from tra_portal.queries import business_calendar
from tra_portal.rules.market_time import YEARS, market_date
from tra_portal.rules.refusals import refuse_if_any
from tra_portal.rules.roles import AUCTIONS


class TimelineQuery(serializers.Serializer):
    opens = DateField()


class TimelineSerializer(serializers.Serializer):
    deposit_due = DateField(source="window.deposit_due_date")
    opens_at = serializers.DateTimeField(source="window.opens_at")
    closes_at = serializers.DateTimeField(source="window.closes_at")
    auction_date = DateField(source="window.auction_date")
    invoice_date = DateField(source="billing.invoice_date")
    payment_due = DateField(source="billing.payment_due_date")


class AuctionSerializer(serializers.Serializer):
    name = serializers.CharField()
    kind = serializers.ChoiceField(list(Auction.KINDS))
    valid_from = DateField(source="start_date")
    valid_to = DateField(source="end_date")
    is_draft = serializers.BooleanField()
    offers_due = DateField(source="report_due_date")
    rounds = RoundSerializer(many=True)


class OffersSerializer(serializers.Serializer):
    offers = serializers.DictField(
        child=WholeField(),
        default=dict,
        help_text="MW by path name for all the rounds together, in place of the proposal.",
    )
    reason = serializers.CharField(max_length=MAX_NOTE_LENGTH, required=False, help_text="If any differs from it.")


class QuantitySerializer(serializers.Serializer):
    path = serializers.CharField()
    proposed_mw = serializers.IntegerField(allow_null=True)
    binding = serializers.CharField(help_text="The limit that binds, and why.")
    override_mw = serializers.IntegerField(allow_null=True)
    reason = serializers.CharField()
    mw = serializers.IntegerField()


class YearSerializer(serializers.Serializer):
    year = WholeField(min_value=YEARS[0], max_value=LAST_PLANNED_YEAR, help_text="In which the auctions are held.")


class MoveSerializer(serializers.Serializer):
    opens_date = DateField()
    round_gap = WholeField(min_value=timeline.MIN_ROUND_GAP, max_value=timeline.MAX_ROUND_GAP, required=False)


class CalendarEventSerializer(serializers.Serializer):
    kind = serializers.ChoiceField(["offers", "deposit", "bidding", "invoice", "payment"])
    summary = serializers.CharField()
    date = DateField()
    auction = serializers.CharField(source="round.auction")
    round = serializers.IntegerField(source="round.pk")
    opens_at = serializers.DateTimeField(source="window.starts_at", allow_null=True)
    closes_at = serializers.DateTimeField(source="window.ends_at", allow_null=True)
    is_cancelled = serializers.BooleanField()


class ScheduleSerializer(OffersSerializer):
    kind = serializers.ChoiceField(list(Auction.KINDS))
    start_date = DateField()
    opens_date = DateField()
    shares_percent = serializers.ListField(child=WholeField(), max_length=timeline.MAX_ROUNDS, required=False)
    round_gap = WholeField(min_value=timeline.MIN_ROUND_GAP, max_value=timeline.MAX_ROUND_GAP, required=False)
    earlier_notice = serializers.CharField(
        max_length=MAX_NOTE_LENGTH,
        required=False,
        help_text="After a takeover, for a window within 30 days: when and where the earlier system gave notice.",
    )


class LeftOutSerializer(serializers.Serializer):
    auction = serializers.CharField()
    code = serializers.CharField()
    detail = serializers.CharField()


class PlanSerializer(serializers.Serializer):
    results = RoundSerializer(many=True)
    next = serializers.CharField(allow_null=True)
    left_out = LeftOutSerializer(many=True, help_text="The year's auctions that could not be drafted, and why.")


class Timeline(Resource):
    """The deposit, bidding and billing dates that a window would have."""

    serializer_class = TimelineSerializer
    permission_classes = []

    @extend_schema(summary="The dates that follow from a window opening on a day", parameters=[TimelineQuery])
    def retrieve(self, request: Request) -> Response:
        opens_date = self.query(TimelineQuery)["opens"]
        calendar = business_calendar()
        refuse_if_any(timeline.opening_day_problems(opens_date, calendar, "opens"))
        window = timeline.window(opens_date, calendar)
        return self.show({"window": window, "billing": timeline.billing(market_date(window.closes_at), calendar)})


class Calendar(Resource):
    """The dates of a year's auctions."""

    serializer_class = CalendarEventSerializer
    permission_classes = []

    @extend_schema(
        summary="Every date of the auctions held in a year; /calendar.ics has them too", parameters=[YearQuery]
    )
    def list(self, request: Request) -> Response:
        return self.show_page(events_of(rounds_in(self.query(YearQuery).get("year") or clock.today().year)))


class Auctions(Resource):
    """Auctions, each with its rounds. Only operators see drafts."""

    writers = AUCTIONS
    queryset = Auction.objects.none()
    serializer_class = AuctionSerializer
    permission_classes = [IsOperatorOrReading]
    lookup_field = lookup_url_kwarg = "name"
    lookup_value_regex = "[SL]T_[0-9]{8}"

    def get_queryset(self) -> QuerySet[Auction]:
        auctions = Auction.with_drafts.all() if self.request.user.is_staff else Auction.objects.all()
        rounds = Prefetch("rounds", rounds_with_offers(with_drafts=True))
        return auctions.prefetch_related(rounds).order_by("start_date", "kind")

    @extend_schema(summary="Auctions, in the order in which their rights start")
    def list(self, request: Request) -> Response:
        return self.show_page(self.get_queryset())

    @extend_schema(summary="One auction")
    def retrieve(self, request: Request, name: str) -> Response:
        return self.show(self.get_object())

    @extend_schema(summary="Schedule an auction (operator)", request=ScheduleSerializer)
    @idempotent
    def create(self, request: Request) -> Response:
        auction = schedule_auction(actor=self.actor, **self.body(ScheduleSerializer))
        return self.show(self.get_queryset().get(pk=auction.pk), 201)

    @extend_schema(
        summary="Publish an unopened auction's offers, with any overrides (operator)", request=OffersSerializer
    )
    @action(["put"], detail=True)
    @idempotent
    def offers(self, request: Request, name: str) -> Response:
        change_offers(actor=self.actor, auction=self.get_object(), **self.body(OffersSerializer))
        return self.show(self.get_object())

    @extend_schema(summary="Take an auction that has not opened off the calendar (operator)")
    @idempotent
    def destroy(self, request: Request, name: str) -> Response:
        unschedule_auction(actor=self.actor, auction=self.get_object())
        return Response(status=204)

    @extend_schema(
        summary="Each path's proposal, what binds it, and any override (operator)",
        responses=QuantitySerializer(many=True),
    )
    @action(["get"], detail=True, permission_classes=[IsOperator])
    def quantities(self, request: Request, name: str) -> Response:
        return self.show_page(quantities_of(self.get_object()), QuantitySerializer)

    @extend_schema(
        summary="Draft a year's calendar, and list all its rounds (operator)",
        request=YearSerializer,
        parameters=[OpenApiParameter("page", int, description="A year's rounds all fit on the first.")],
        responses={200: PlanSerializer},
    )
    @action(["post"], detail=False)
    @idempotent
    def plan(self, request: Request) -> Response:
        year = self.body(YearSerializer)["year"]
        response = self._rounds_of(draft_calendar(actor=self.actor, year=year))
        response.data["left_out"] = LeftOutSerializer(left_out_of(year), many=True).data
        return response

    @extend_schema(
        summary="Publish a year's drafts (operator)",
        request=YearSerializer,
        responses={200: RoundSerializer(many=True)},
    )
    @action(["post"], detail=False)
    @idempotent
    def publish(self, request: Request) -> Response:
        return self._rounds_of(publish_calendar(actor=self.actor, **self.body(YearSerializer)))

    @extend_schema(summary="Move a draft (operator)", request=MoveSerializer)
    @action(["post"], detail=True)
    @idempotent
    def move(self, request: Request, name: str) -> Response:
        move_draft(actor=self.actor, auction=self.get_object(), **self.body(MoveSerializer))
        return self.show(self.get_object())

    @extend_schema(summary="Cancel an auction (operator)", request=ReasonSerializer, tags=["contingencies"])
    @action(["post"], detail=True)
    @idempotent
    def cancel(self, request: Request, name: str) -> Response:
        cancel_auction(actor=self.actor, auction=self.get_object(), **self.body(ReasonSerializer))
        return self.show(self.get_object())

    def _rounds_of(self, auctions: Sequence[Auction]) -> Response:
        """Answer with a page of these auctions' rounds, drafts too."""
        return self.show_page(rounds_with_offers(with_drafts=True).filter(auction__in=auctions), RoundSerializer)
