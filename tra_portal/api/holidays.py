from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from tra_portal import clock
from tra_portal.actions.holidays import add_holiday, remove_holiday
from tra_portal.api.base import Resource, idempotent
from tra_portal.api.fields import DateField
from tra_portal.api.permissions import IsOperatorOrReading
from tra_portal.models import Holiday
from tra_portal.rules.market_time import YEARS
from tra_portal.rules.roles import AUCTIONS


class HolidaySerializer(serializers.Serializer):
    id = serializers.IntegerField(read_only=True)
    date = DateField()
    name = serializers.CharField(max_length=200)


class YearQuery(serializers.Serializer):
    year = serializers.IntegerField(min_value=YEARS[0], max_value=YEARS[-1], required=False, help_text="Default: now.")


class Holidays(Resource):
    """The holidays, which do not count as business days. Anyone may read them."""

    writers = AUCTIONS
    queryset = Holiday.objects.all()
    serializer_class = HolidaySerializer
    permission_classes = [IsOperatorOrReading]

    @extend_schema(summary="A year's holidays", parameters=[YearQuery])
    def list(self, request: Request) -> Response:
        year = self.query(YearQuery).get("year") or clock.today().year
        return self.show_page(self.get_queryset().filter(date__year=year))

    @extend_schema(summary="Add a holiday (operator)")
    @idempotent
    def create(self, request: Request) -> Response:
        return self.show(add_holiday(actor=self.actor, **self.body(HolidaySerializer)), 201)

    @extend_schema(summary="Remove a holiday (operator)")
    @idempotent
    def destroy(self, request: Request, id: str) -> Response:
        remove_holiday(actor=self.actor, holiday=self.get_object())
        return Response(status=204)
