"""The API for what a right has been worth: a path's realised payouts, its hours, and a bid's replay."""

from datetime import date
from typing import Any

from django.http import HttpResponseBase
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.generics import get_object_or_404
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.api.bids import BidSerializer
from auctions.api.sent_bids import entry_in
from auctions.models import Auction, Path
from auctions.rules.bids import read_bid
from auctions.rules.timeline import SHORT_TERM, hours_from
from auctions.rules.zones import path_name
from reports.api.history import PastAuctionSerializer, PercentField
from reports.hourly import path_hours_download
from reports.queries.history import PathHistory, whole_histories
from reports.queries.replay import replay
from tra_portal import clock
from tra_portal.api.base import Resource, also_as_file, idempotent
from tra_portal.api.fields import DateField, MoneyField, MonthField
from tra_portal.api.parsers import ExactJSONParser
from tra_portal.api.permissions import IsParticipant
from tra_portal.rules.market_time import add_months
from tra_portal.rules.refusals import refuse_if_any
from tra_portal.rules.roles import MEMBERS


class TermSerializer(serializers.Serializer):
    kind = serializers.ChoiceField(list(Auction.KINDS), default=SHORT_TERM)
    month = MonthField(required=False, help_text="The term's first. Default: next month.")


class PayoutSerializer(serializers.Serializer):
    first_month = MonthField()
    last_month = MonthField()
    hours = serializers.IntegerField(help_text="Those that have a price.")
    paid = MoneyField(source="paid_cents", help_text="What 1 MW earned in them.")
    per_mwh = MoneyField(source="per_mwh_cents")
    for_term = MoneyField(source="term_cents", help_text="That rate, over the hours of the term asked for.")


class ValuationSerializer(TermSerializer):
    hours = serializers.IntegerField(help_text="In the term.")
    overall = PayoutSerializer(source="value.overall", allow_null=True)
    trailing = PayoutSerializer(source="value.trailing", allow_null=True)
    same_season = PayoutSerializer(source="value.same_season", allow_null=True)
    worst = PayoutSerializer(source="value.worst", allow_null=True)
    best = PayoutSerializer(source="value.best", allow_null=True)
    on_peak = PayoutSerializer(source="value.on_peak", allow_null=True)
    off_peak = PayoutSerializer(source="value.off_peak", allow_null=True)
    congested_hours = serializers.IntegerField(source="value.congested_hours")
    congested_percent = PercentField(source="value.congested_percent", allow_null=True)
    return_percent = PercentField(allow_null=True, help_text="On 1 MW bought in each past round of this kind.")
    auctions = PastAuctionSerializer(many=True)


class ReplayBidSerializer(TermSerializer, BidSerializer):
    pass


class ReplayedRoundSerializer(serializers.Serializer):
    round = PastAuctionSerializer(source="past")
    mw = serializers.IntegerField()
    is_tie = serializers.BooleanField(help_text="It bid the clearing price itself, so might have won less.")
    cost = MoneyField(source="cost_cents")
    payout = MoneyField(source="payout_cents")
    profit = MoneyField(source="profit_cents", allow_null=True, help_text="Null until 90% of its hours have a price.")


class ReplaySerializer(serializers.Serializer):
    rounds = ReplayedRoundSerializer(many=True)
    cost = MoneyField(source="cost_cents", help_text="These three are of the rounds that have a profit.")
    payout = MoneyField(source="payout_cents")
    profit = MoneyField(source="profit_cents")


class PathHourSerializer(serializers.Serializer):
    date = DateField()
    hour = serializers.IntegerField()
    congestion_price = MoneyField(allow_null=True)
    payout = MoneyField(help_text="For 1 MW.")
    is_on_peak = serializers.BooleanField()
    note = serializers.CharField()


class Valuations(Resource):
    """What rights on a path have paid, from all the stored history. It is history, and no forecast."""

    serializer_class = ValuationSerializer
    permission_classes = []

    @extend_schema(summary="A path's realised payouts, set against a term", parameters=[TermSerializer])
    def retrieve(self, request: Request, name: str) -> Response:
        history = _history_of(name)
        kind, month = _term(self.query(TermSerializer))
        valuation = {
            "kind": kind,
            "month": month,
            "hours": hours_from(kind, month),
            "value": history.value(kind, month),
            "return_percent": history.return_percent(kind),
            "auctions": history.latest(kind, len(history.auctions)),
        }
        return self.show(valuation)

    @extend_schema(summary="What 1 MW earned in every stored hour", responses=PathHourSerializer(many=True))
    @also_as_file
    def list(self, request: Request, name: str) -> HttpResponseBase:
        return path_hours_download(request, get_object_or_404(Path, name=path_name(name)))


class Replays(Resource):
    """What a bid would have won and earned in past rounds, had it not moved the price. Nothing is stored."""

    serializer_class = ReplaySerializer
    permission_classes = [IsParticipant]
    parser_classes = [ExactJSONParser]
    writers = MEMBERS
    changes_nothing = True

    @extend_schema(
        summary="Replay a bid in a path's past rounds",
        request={"application/json": ReplayBidSerializer},
        responses={200: ReplaySerializer},
    )
    @idempotent
    def create(self, request: Request, name: str) -> Response:
        history = _history_of(name)
        kind, month = _term(self.body(TermSerializer))
        hours = hours_from(kind, month)
        bid = read_bid(entry_in(name, request.data, "").laminations, offered_mw=None, hours=hours)
        refuse_if_any(bid.problems)
        return self.show(replay(history, kind, hours, bid.laminations))


def _history_of(name: str) -> PathHistory:
    path = get_object_or_404(Path, name=path_name(name))
    return whole_histories([path])[path.name]


def _term(chosen: dict[str, Any]) -> tuple[str, date]:
    return chosen["kind"], chosen.get("month") or add_months(clock.today(), 1)
