"""The API for what limits the offers."""

from collections.abc import Callable
from decimal import Decimal
from typing import Any

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.actions import limits
from auctions.actions.advisories import MAX_ADVISORY_LENGTH
from auctions.formats import limits as limit_formats
from auctions.models import Path
from auctions.models.limits import Assumptions, Capability, Restriction, SharedLimit, UpperLimit
from auctions.queries.limits import capabilities
from auctions.rules.zones import path_name
from tra_portal.api.base import Resource, idempotent
from tra_portal.api.fields import (
    DateField,
    InstantField,
    MoneyField,
    MonthField,
    NamedField,
    ReasonSerializer,
    TableSerializer,
    WholeField,
    reading_warnings,
)
from tra_portal.api.permissions import IsOperatorOrReading
from tra_portal.api.schema import ProblemSerializer
from tra_portal.rules.roles import AUCTIONS
from tra_portal.tables import Rows


class CapabilitySerializer(serializers.Serializer):
    path = serializers.CharField(read_only=True)
    summer_mw = WholeField()
    summer_margin_mw = WholeField(default=0)
    winter_mw = WholeField()
    winter_margin_mw = WholeField(default=0)
    long_term_constraint_mw = WholeField(default=0)
    dead_band_low = MoneyField(source="dead_band_low_cents", required=False)
    dead_band_high = MoneyField(source="dead_band_high_cents", required=False)
    base_mw = serializers.IntegerField(source="rating.base_mw", read_only=True)
    upper_limit_mw = serializers.IntegerField(read_only=True, help_text="The latest financial upper limit.")


class UpperLimitSerializer(ReasonSerializer):
    path = serializers.CharField(read_only=True)
    month = MonthField(read_only=True)
    mw = serializers.DecimalField(max_digits=12, decimal_places=6, help_text="Unrounded.")
    published_mw = serializers.IntegerField(read_only=True)
    balance = MoneyField(source="balance_cents", read_only=True, allow_null=True)


class PathQuery(serializers.Serializer):
    path = NamedField(Path, "name", required=False)


class ResetSerializer(ReasonSerializer):
    month = MonthField()


class RestrictionSerializer(serializers.Serializer):
    id = serializers.IntegerField(read_only=True)
    path = NamedField(Path, "name")
    kind = serializers.ChoiceField(Restriction.Kind.values)
    starts_at = InstantField()
    ends_at = InstantField()
    available_mw = WholeField()
    reason = serializers.CharField(max_length=200)


class SharedLimitSerializer(serializers.Serializer):
    id = serializers.IntegerField(read_only=True)
    name = serializers.CharField(max_length=100)
    weights = serializers.DictField(
        child=serializers.DecimalField(max_digits=9, decimal_places=6, normalize_output=True), allow_empty=False
    )
    limit_mw = WholeField()
    start_date = DateField(default=None, allow_null=True)
    end_date = DateField(default=None, allow_null=True)

    def validate_weights(self, weights: dict[str, Decimal]) -> dict[str, str]:
        return {path_name(name): f"{weight.normalize():f}" for name, weight in weights.items()}


class AssumptionsSerializer(serializers.Serializer):
    confidence_percent = serializers.DecimalField(max_digits=5, decimal_places=2)
    text = serializers.CharField(max_length=MAX_ADVISORY_LENGTH)
    set_at = serializers.DateTimeField(read_only=True)


class RowCountSerializer(serializers.Serializer):
    rows = serializers.IntegerField()
    warnings = ProblemSerializer(many=True, help_text="What was passed over in the table.")


# A base for routes that list their rows. The bases here have no docstring, as the schema would show it on their heirs.
class Listed(Resource):
    permission_classes = [IsOperatorOrReading]

    @extend_schema(summary="List them")
    def list(self, request: Request) -> Response:
        return self.show_page(self.get_queryset())


# A base for routes that also import a table: `read_rows` reads the file, and the action `save_rows` saves it.
class Tabled(Listed):
    read_rows: Callable[[str, bytes], Rows]
    save_rows: Callable[..., Any]

    @extend_schema(
        summary="Import a table, all or nothing (operator)", request=TableSerializer, responses=RowCountSerializer
    )
    @action(["post"], detail=False, url_path="import", parser_classes=[MultiPartParser])
    @idempotent
    def import_table(self, request: Request) -> Response:
        file = self.body(TableSerializer)["file"]
        rows = self.read_rows(file.name, file.read())
        saved = self.save_rows(actor=self.actor, rows=rows)
        return Response(RowCountSerializer({"rows": len(saved), "warnings": reading_warnings(rows.warnings)}).data)


class Capabilities(Tabled):
    """Each path's transfer capability, base quantity, dead-band and latest financial upper limit."""

    writers = AUCTIONS
    queryset = capabilities()
    serializer_class = CapabilitySerializer
    lookup_field = "path__name"
    lookup_url_kwarg = "path"
    lookup_value_regex = "[A-Z0-9]+-[A-Z0-9]+"
    read_rows = staticmethod(limit_formats.read_capabilities)
    save_rows = staticmethod(limits.set_capabilities)

    @extend_schema(summary="Set a path's capability and dead-band (operator)")
    @idempotent
    def update(self, request: Request, path: str) -> Response:
        row = Capability(path=get_object_or_404(Path, name=path), **self.body(CapabilitySerializer))
        limits.set_capabilities(actor=self.actor, rows=[row])
        return self.show(self.get_object())

    @extend_schema(
        summary="Set its financial upper limit (operator)", request=UpperLimitSerializer, responses=UpperLimitSerializer
    )
    @action(["post"], detail=True, url_path="upper-limit")
    @idempotent
    def upper_limit(self, request: Request, path: str) -> Response:
        upper_limit = limits.set_upper_limit(
            actor=self.actor, capability=self.get_object(), **self.body(UpperLimitSerializer)
        )
        return Response(UpperLimitSerializer(upper_limit).data)

    @extend_schema(
        summary="Start its cumulative balance again (operator)", request=ResetSerializer, responses=ResetSerializer
    )
    @action(["post"], detail=True)
    @idempotent
    def reset(self, request: Request, path: str) -> Response:
        reset = limits.reset_balance(actor=self.actor, capability=self.get_object(), **self.body(ResetSerializer))
        return Response(ResetSerializer(reset).data)


class UpperLimits(Listed):
    """The history of the paths' financial upper limits."""

    queryset = UpperLimit.objects.select_related("path").order_by("-pk")
    serializer_class = UpperLimitSerializer

    @extend_schema(summary="Every financial upper limit, newest first", parameters=[PathQuery])
    def list(self, request: Request) -> Response:
        return self.show_page(self.get_queryset().filter(**self.query(PathQuery)))


# A base for routes that also add and remove one limit at a time.
class Removable(Tabled):
    @extend_schema(summary="Add one (operator)")
    @idempotent
    def create(self, request: Request) -> Response:
        row = self.get_queryset().model(**self.body(self.get_serializer_class()))
        return self.show(self.save_rows(actor=self.actor, rows=[row])[0], 201)

    @extend_schema(summary="Remove one (operator)")
    @idempotent
    def destroy(self, request: Request, id: str) -> Response:
        limits.remove_limit(actor=self.actor, limit=self.get_object())
        return Response(status=204)


class Restrictions(Removable):
    """Planned outages and operational constraints."""

    writers = AUCTIONS
    queryset = Restriction.objects.select_related("path")
    serializer_class = RestrictionSerializer
    read_rows = staticmethod(limit_formats.read_restrictions)
    save_rows = staticmethod(limits.add_restrictions)


class SharedLimits(Removable):
    """Limits on the weighted sum of several paths. A new one replaces any of the same name."""

    writers = AUCTIONS
    queryset = SharedLimit.objects.all()
    serializer_class = SharedLimitSerializer
    read_rows = staticmethod(limit_formats.read_shared_limits)
    save_rows = staticmethod(limits.set_shared_limits)


class OperatingAssumptions(Listed):
    """The confidence level and operating assumptions behind the offers, newest first. The first are in force."""

    writers = AUCTIONS
    queryset = Assumptions.objects.order_by("-pk")
    serializer_class = AssumptionsSerializer

    @extend_schema(summary="Publish the confidence level and operating assumptions (operator)")
    @idempotent
    def create(self, request: Request) -> Response:
        return self.show(limits.set_assumptions(actor=self.actor, **self.body(AssumptionsSerializer)), 201)
