"""The API for a month's payouts, tied to its invoices."""

from django.http import HttpResponseBase
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request

from deposits.api.authentication import participant_of
from settlement.api.statements import StatementSerializer
from settlement.documents.payout_months import month_download
from settlement.queries.payout_months import payout_month
from tra_portal.api.base import Resource, also_as_file
from tra_portal.api.fields import MoneyField, MonthField
from tra_portal.api.permissions import IsParticipant


class BilledSerializer(serializers.Serializer):
    invoice = serializers.CharField()
    total = MoneyField(source="total_cents", help_text="Positive if it pays you. The next three add up to it.")
    settled = MoneyField(source="stated_cents")
    estimated = MoneyField(source="estimated_cents")
    other_months = MoneyField(source="other_months_cents")


class PayoutMonthSerializer(serializers.Serializer):
    month = MonthField()
    settled = MoneyField(source="stated_cents")
    not_yet_invoiced = MoneyField(source="uninvoiced_cents")
    invoices = BilledSerializer(many=True)
    statements = StatementSerializer(many=True, help_text="The latest for each day.")


class MonthInPathSerializer(serializers.Serializer):
    month = MonthField()


@extend_schema(tags=["statements"])
class PayoutMonths(Resource):
    """Your payouts for one month, such as 2026-10. As xlsx it is a workbook by path, day and hour."""

    serializer_class = PayoutMonthSerializer
    permission_classes = [IsParticipant]

    @extend_schema(summary="A month's payouts, tied to its invoices")
    @also_as_file
    def retrieve(self, request: Request, month: str) -> HttpResponseBase:
        chosen = MonthInPathSerializer(data={"month": month})
        chosen.is_valid(raise_exception=True)
        payouts = payout_month(participant_of(request), chosen.validated_data["month"])
        return month_download(request, payouts) or self.show(payouts)
