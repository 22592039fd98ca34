"""The API for the reconciliation, the journal and its account codes."""

from typing import Any

from django.http import HttpResponseBase
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from banking.actions.details import set_account_codes
from banking.documents.journal import journal_document
from banking.documents.reconciliation import reconciliation_document
from banking.queries.journal import account_codes, summary_rows
from banking.queries.reconciliation import reconciliation
from settlement.api.ledger import AsOfQuery
from settlement.rules.accounts import Account
from tra_portal import clock
from tra_portal.api.base import Resource, also_as_file, idempotent
from tra_portal.api.fields import DateField, MoneyField
from tra_portal.rules.roles import FINANCE


class ReconcilingItemSerializer(serializers.Serializer):
    date = DateField(allow_null=True)
    amount = MoneyField(source="cents", help_text="Money out is negative.")
    text = serializers.CharField()
    key = serializers.CharField(allow_null=True, help_text="To assign a line to it, as `entered`.")
    line = serializers.IntegerField(source="line_id", allow_null=True)


class ReconciliationSerializer(serializers.Serializer):
    as_of = DateField()
    ledger_balance = MoneyField(source="ledger_cents")
    statement_balance = MoneyField(
        source="statement_cents", allow_null=True, help_text="The last closing balance, with any lines since."
    )
    unidentified = ReconcilingItemSerializer(many=True, help_text="Both balances hold these.")
    not_on_a_statement = ReconcilingItemSerializer(many=True)
    not_in_the_ledger = ReconcilingItemSerializer(
        many=True, help_text="Lines of that day or before, imported after it."
    )
    difference = MoneyField(
        source="difference_cents", allow_null=True, help_text="The bank less the ledger, after those two lists."
    )
    causes = ReconcilingItemSerializer(many=True, help_text="They add up to the difference.")


class JournalQuery(serializers.Serializer):
    since = DateField()
    until = DateField()
    in_detail = serializers.BooleanField(default=False, help_text="For a file: every entry, in place of the summary.")


class JournalRowSerializer(serializers.Serializer):
    code = serializers.CharField()
    account = serializers.ChoiceField([account.value for account in Account])
    amount = MoneyField(source="cents", help_text="The period's net change. A debit is positive.")


class AccountCodesSerializer(serializers.Serializer):
    def get_fields(self) -> dict[str, Any]:
        return {
            account.value: serializers.CharField(max_length=40, required=False, allow_blank=True) for account in Account
        }


@extend_schema(tags=["bank"])
class BankReconciliation(Resource):
    """The bank's balance beside the ledger's, with every item between them."""

    serializer_class = ReconciliationSerializer

    @extend_schema(summary="The reconciliation at the end of a day (operator)", parameters=[AsOfQuery])
    @also_as_file
    def retrieve(self, request: Request) -> HttpResponseBase:
        found = reconciliation(self.query(AsOfQuery).get("as_of") or clock.today())
        return self.file(lambda: reconciliation_document(found)) or self.show(found)


class Journal(Resource):
    """A period's postings, under the codes of the operator's general ledger."""

    serializer_class = JournalRowSerializer

    @extend_schema(summary="The journal of a period (operator)", parameters=[JournalQuery])
    @also_as_file
    def list(self, request: Request) -> HttpResponseBase:
        query = self.query(JournalQuery)
        return self.file(lambda: journal_document(**query)) or self.show_page(
            summary_rows(query["since"], query["until"])
        )


class AccountCodes(Resource):
    """Each ledger account's code in the operator's general ledger."""

    writers = FINANCE
    serializer_class = AccountCodesSerializer

    @extend_schema(summary="The account codes (operator)")
    def retrieve(self, request: Request) -> Response:
        return self.show(account_codes())

    @extend_schema(summary="Set some of them (operator)")
    @idempotent
    def update(self, request: Request) -> Response:
        set_account_codes(actor=self.actor, codes=self.body(AccountCodesSerializer))
        return self.show(account_codes())
