"""The API that settles one transaction, or a table of them."""

from typing import Any

from django.http import QueryDict
from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.permissions import IsAuthenticated
from rest_framework.request import Request
from rest_framework.response import Response

from guarantees.formats import as_data, read_transactions
from guarantees.rules import FORMULAS, INPUTS, Transaction, read_input, settle
from tra_portal.api.base import Resource, idempotent
from tra_portal.api.fields import MoneyField, TableSerializer, reading_warnings
from tra_portal.api.parsers import ExactJSONParser
from tra_portal.api.schema import ProblemSerializer
from tra_portal.rules.money import BadNumber
from tra_portal.rules.refusals import Problem, refuse_if_any
from tra_portal.rules.roles import MEMBERS, OPERATORS

_TRANSACTION = inline_serializer(
    "Transaction", {name: serializers.CharField(help_text=figure.label) for name, figure in INPUTS.items()}
)
_AMOUNTS: dict[str, Any] = {name: MoneyField(help_text=label) for name, (label, _) in FORMULAS.items()}


class GuaranteeSerializer(serializers.Serializer):
    rule = serializers.CharField(help_text="Which rule this is, and is not.")
    formulas = serializers.DictField(child=serializers.CharField())
    rows = inline_serializer("SettledHour", {"labels": serializers.DictField(), **_AMOUNTS}, many=True)
    total = MoneyField()
    total_before = MoneyField()
    overpayment = MoneyField(help_text="Negative for an underpayment.")
    warnings = ProblemSerializer(many=True)


class Guarantee(Resource):
    """The day-ahead intertie offer guarantee of MR-00313 (2006). Later amendments are not covered."""

    serializer_class = GuaranteeSerializer
    permission_classes = [IsAuthenticated]
    parser_classes = [ExactJSONParser, MultiPartParser]
    writers = MEMBERS | OPERATORS
    changes_nothing = True

    @extend_schema(
        summary="Settle one hour of an import, or a table of them",
        request={"application/json": _TRANSACTION, "multipart/form-data": TableSerializer},
        responses={200: GuaranteeSerializer},
    )
    @idempotent
    def create(self, request: Request) -> Response:
        if not isinstance(request.data, QueryDict):
            return Response(as_data([settle(_transaction_in(request.data))]) | {"warnings": []})
        file = self.body(TableSerializer)["file"]
        transactions = read_transactions(file.name, file.read())
        warnings = ProblemSerializer(reading_warnings(transactions.warnings), many=True).data
        return Response(as_data(list(map(settle, transactions))) | {"warnings": warnings})


def _transaction_in(body: Any) -> Transaction:
    """Read a JSON body's six figures, or refuse it with every reason."""
    figures: dict[str, Any] = {}
    problems = []
    for name in INPUTS:
        try:
            figures[name] = read_input(name, body.get(name))
        except BadNumber as fault:
            problems.append(Problem("invalid", f"This {fault}", name))
    refuse_if_any(problems)
    return Transaction(**figures)
