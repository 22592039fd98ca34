"""The API for clearing prices from before this portal."""

from drf_spectacular.utils import extend_schema
from rest_framework import serializers

from auctions.actions.past_prices import import_past_prices
from auctions.api.limits import Tabled
from auctions.formats.past_prices import read_past_prices
from auctions.models.results import PastPrice
from tra_portal.api.fields import MoneyField
from tra_portal.rules.roles import AUCTIONS


class PastPriceSerializer(serializers.Serializer):
    auction = serializers.CharField()
    round = serializers.IntegerField(source="round_number")
    path = serializers.CharField()
    sold_mw = serializers.IntegerField()
    price = MoneyField(source="price_cents")


@extend_schema(tags=["paths"])
class PastPrices(Tabled):
    """Clearing prices from before this portal. A table has auction, round, path, sold_mw and price."""

    writers = AUCTIONS
    queryset = PastPrice.objects.select_related("path")
    serializer_class = PastPriceSerializer
    read_rows = staticmethod(read_past_prices)
    save_rows = staticmethod(import_past_prices)
