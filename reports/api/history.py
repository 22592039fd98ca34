"""The API for what has happened so far: a path's history, a participant's portfolio, and the TR clearing account."""

from decimal import Decimal
from fractions import Fraction

from django.http import HttpResponseBase
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.generics import get_object_or_404
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.models import Auction, Path
from auctions.rules.zones import path_name
from deposits.api.authentication import participant_of
from reports.documents import portfolio_document
from reports.queries.clearing_account import account_overview
from reports.queries.history import path_histories
from reports.queries.portfolio import portfolio_of
from settlement.queries.outlook import STATUSES
from tra_portal import clock
from tra_portal.api.base import Resource, also_as_file
from tra_portal.api.fields import MoneyField, MonthField
from tra_portal.api.permissions import IsParticipant


@extend_schema_field({"type": "string", "example": "12.5"})
class PercentField(serializers.Field):
    """A percentage, as a decimal string with one decimal."""

    def to_representation(self, value: Fraction) -> str:
        return f"{Decimal(round(10 * value)) / 10:.1f}"


class PastAuctionSerializer(serializers.Serializer):
    auction = serializers.CharField(source="price.auction")
    kind = serializers.ChoiceField(list(Auction.KINDS), source="price.kind")
    round = serializers.IntegerField(source="price.round_number")
    sold_mw = serializers.IntegerField(source="price.sold_mw")
    price = MoneyField(source="price.price_cents", help_text="For 1 MW over the whole term.")
    hours = serializers.IntegerField(source="price.hours")
    paid = MoneyField(source="paid_cents", help_text="What 1 MW has earned, over `paid_hours`.")
    paid_hours = serializers.IntegerField()
    return_percent = PercentField(allow_null=True, help_text="Null until 90% of its hours have a price.")


class PathMonthSerializer(serializers.Serializer):
    month = MonthField()
    hours = serializers.IntegerField(help_text="Those that have a price.")
    paid = MoneyField(source="paid_cents", help_text="For 1 MW.")
    paid_by_hour = serializers.ListField(source="cents_by_hour", child=MoneyField(), help_text="Hours ending 1 to 24.")


class PathHistorySerializer(serializers.Serializer):
    auctions = PastAuctionSerializer(many=True)
    months = PathMonthSerializer(many=True)


class ToRunSerializer(serializers.Serializer):
    low = MoneyField(source="low_cents")
    trailing = MoneyField(source="trailing_cents")
    high = MoneyField(source="high_cents")
    unvalued_mwh = serializers.IntegerField(help_text="Left out, since their path has no history.")


class StakeSerializer(serializers.Serializer):
    cost = MoneyField(source="cost_cents")
    payouts = MoneyField(source="payouts_cents")
    profit = MoneyField(source="profit_cents", help_text="Payouts less the whole cost.")
    profit_to_date = MoneyField(source="profit_to_date_cents", help_text="Less only the cost of the days settled.")
    estimated = MoneyField(source="estimated_cents", help_text="Payouts for hours that have a price and no statement.")
    to_run = ToRunSerializer(help_text="The hours still to run, at the path's past rates. It is no forecast.")


class PathStakeSerializer(StakeSerializer):
    path = serializers.CharField()


class RightSerializer(PathStakeSerializer):
    auction = serializers.CharField()
    mw = serializers.IntegerField()
    stated_days = serializers.IntegerField()
    held_days = serializers.IntegerField()
    status = serializers.ChoiceField(STATUSES)


class PerformanceSerializer(serializers.Serializer):
    total = StakeSerializer(help_text="Its profits take in the next two.")
    adjustments = MoneyField(source="total.adjustments_cents", help_text="In your favour, on any statement.")
    forfeits = MoneyField(source="total.forfeits_cents")
    paths = PathStakeSerializer(many=True)
    rights = RightSerializer(many=True)


class MonthEndSerializer(serializers.Serializer):
    month = MonthField(source="start_date")
    balance = MoneyField(source="balance_cents")
    threshold = MoneyField(source="threshold_cents")
    borrowed = MoneyField(source="borrowed_cents")


class AccountOverviewSerializer(serializers.Serializer):
    balance = MoneyField(source="funds_cents")
    threshold = MoneyField(source="threshold_cents")
    shortfall = MoneyField(source="shortfall_cents")
    months = MonthEndSerializer(many=True)


class History(Resource):
    """A path's past clearing prices, beside what its rights paid."""

    serializer_class = PathHistorySerializer
    permission_classes = []

    @extend_schema(summary="18 months of a path's clearing prices, and realised payouts")
    def retrieve(self, request: Request, name: str) -> Response:
        path = get_object_or_404(Path, name=path_name(name))
        return self.show(path_histories(clock.today(), [path])[path.name])


class Performance(Resource):
    """What your participant's rights have cost and earned."""

    serializer_class = PerformanceSerializer
    permission_classes = [IsParticipant]

    @extend_schema(summary="Your cost, payouts so far, and profit or loss, by right and by path", tags=["holdings"])
    @also_as_file
    def retrieve(self, request: Request) -> HttpResponseBase:
        portfolio = portfolio_of(participant_of(request))
        return self.file(lambda: portfolio_document(portfolio, clock.today())) or self.show(portfolio)


class AccountOverview(Resource):
    """The TR clearing account's balance and its reserve threshold."""

    serializer_class = AccountOverviewSerializer
    permission_classes = []

    @extend_schema(summary="The TR clearing account against its threshold, now and at each month-end")
    def retrieve(self, request: Request) -> Response:
        return self.show(account_overview())
