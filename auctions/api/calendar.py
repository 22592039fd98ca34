from django.db.models import Prefetch, QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.actions.scheduling import change_offers, schedule_auction, unschedule_auction
from auctions.api.rounds import RoundSerializer
from auctions.models import Auction
from auctions.queries.rounds import rounds_with_offers
from auctions.rules import timeline
from tra_portal.api.base import Resource, idempotent
from tra_portal.api.fields import DateField, WholeField
from tra_portal.api.permissions import IsOperatorOrReading
from tra_portal.queries import business_calendar
from tra_portal.rules.market_time import market_date
from tra_portal.rules.refusals import refuse_if_any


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
    rounds = RoundSerializer(many=True)


class OffersSerializer(serializers.Serializer):
    offers = serializers.DictField(child=WholeField(), help_text="MW by path name, for all the rounds together.")


class ScheduleSerializer(OffersSerializer):
    kind = serializers.ChoiceField(list(Auction.KINDS))
    start_date = DateField()
    opens_date = DateField()
    shares_percent = serializers.ListField(child=WholeField(), max_length=timeline.MAX_ROUNDS, required=False)
    round_gap = WholeField(min_value=timeline.MIN_ROUND_GAP, max_value=timeline.MAX_ROUND_GAP, required=False)


class Timeline(Resource):
    serializer_class = TimelineSerializer
    permission_classes = []

    @extend_schema(summary="The dates that follow from a window opening on a day", parameters=[TimelineQuery])
    def retrieve(self, request: Request) -> Response:
        opens_date, calendar = self.query(TimelineQuery)["opens"], business_calendar()
        refuse_if_any(timeline.opening_day_problems(opens_date, calendar, "opens"))
        window = timeline.window(opens_date, calendar)
        return self.show({"window": window, "billing": timeline.billing(market_date(window.closes_at), calendar)})


class Auctions(Resource):
    queryset = Auction.objects.none()
    serializer_class = AuctionSerializer
    permission_classes = [IsOperatorOrReading]
    lookup_field = lookup_url_kwarg = "name"
    lookup_value_regex = "[SL]T_[0-9]{8}"

    def get_queryset(self) -> QuerySet[Auction]:
        return Auction.objects.prefetch_related(Prefetch("rounds", rounds_with_offers())).order_by("start_date", "kind")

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

    @extend_schema(summary="Replace the offers of an auction that has not opened (operator)", request=OffersSerializer)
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
