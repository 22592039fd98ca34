"""The API for reading the ledger."""

from django.http import HttpResponseBase
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.models import Path
from deposits.models import Participant
from settlement.documents.reports import subledger_document, subledger_lines, trial_balance_document
from settlement.models import Entry
from settlement.queries.ledger import Subledger, trial_balance
from settlement.rules.accounts import Account
from tra_portal import clock
from tra_portal.api.base import Resource, also_as_file
from tra_portal.api.fields import DateField, MoneyField, NamedField
from tra_portal.rules.market_time import month_start

_ACCOUNTS = [account.value for account in Account]


class AsOfQuery(serializers.Serializer):
    as_of = DateField(required=False, help_text="At the end of this day. Default: today.")


class BookQuery(AsOfQuery):
    account = serializers.ChoiceField(_ACCOUNTS)
    since = DateField(required=False, help_text="Default: the first of that month.")
    participant = NamedField(Participant, "code", required=False)
    path = NamedField(Path, "name", required=False)


class BalanceSerializer(serializers.Serializer):
    account = serializers.ChoiceField(_ACCOUNTS)
    name = serializers.CharField(source="account.label")
    balance = MoneyField(source="cents", help_text="A debit balance is positive.")


class LineSerializer(serializers.Serializer):
    entry = serializers.IntegerField(source="entry_id")
    date = DateField()
    account = serializers.ChoiceField(_ACCOUNTS)
    participant = NamedField(Participant, "code", allow_null=True)
    path = NamedField(Path, "name", allow_null=True)
    amount = MoneyField(source="amount_cents", help_text="A debit is positive.")


class EntrySerializer(serializers.Serializer):
    id = serializers.IntegerField()
    at = serializers.DateTimeField()
    event = serializers.CharField()
    memo = serializers.CharField()
    cause_type = serializers.CharField(source="cause_type.model")
    cause_id = serializers.IntegerField()
    lines = LineSerializer(many=True)


class TrialBalance(Resource):
    """Every ledger account's balance at the end of a day."""

    serializer_class = BalanceSerializer

    @extend_schema(summary="The trial balance (operator)", parameters=[AsOfQuery])
    @also_as_file
    def list(self, request: Request) -> HttpResponseBase:
        as_of = self.query(AsOfQuery).get("as_of") or clock.today()
        rows = [{"account": account, "cents": cents} for account, cents in trial_balance(as_of).items()]
        return self.file(lambda: trial_balance_document(as_of)) or self.show_page(rows)


class Lines(Resource):
    """The debits and credits of one ledger account, or of one participant's or path's part of it."""

    serializer_class = LineSerializer

    @extend_schema(summary="An account's statement; its files have running balances (operator)", parameters=[BookQuery])
    @also_as_file
    def list(self, request: Request) -> HttpResponseBase:
        query = self.query(BookQuery)
        subledger = Subledger(Account(query["account"]), query.get("participant"), query.get("path"))
        as_of = query.get("as_of") or clock.today()
        since = query.get("since") or month_start(as_of)
        return self.file(lambda: subledger_document(subledger, since, as_of)) or self.show_page(
            subledger_lines(subledger, since, as_of)
        )


class Entries(Resource):
    """Ledger entries, each with its lines and the record that caused it."""

    queryset = Entry.objects.prefetch_related("lines__participant", "lines__path")
    serializer_class = EntrySerializer

    @extend_schema(summary="A ledger entry and its cause (operator)")
    def retrieve(self, request: Request, id: str) -> Response:
        return self.show(self.get_object())
