"""The API for contingencies: changes to a round, advisories, and the portal's downtime."""

from collections.abc import Callable
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.actions import advisories, cancelling, downtime, on_behalf, windows
from auctions.actions.offers import change_round_offers
from auctions.actions.rounds import clear_again
from auctions.api.bids import PortfolioSerializer
from auctions.api.rounds import RoundSerializer
from auctions.api.sent_bids import entries_in
from auctions.models import Path, Round
from auctions.models.contingencies import Advisory
from auctions.queries.contingencies import close_warnings
from auctions.rules.bids import MAX_BIDS
from deposits.models import Participant
from tra_portal.api.base import Resource, idempotent
from tra_portal.api.fields import DateField, InstantField, NamedField, ReasonSerializer, WholeField
from tra_portal.api.permissions import IsOperatorOrReading
from tra_portal.api.schema import ProblemSerializer
from tra_portal.models.health import Downtime
from tra_portal.rules.roles import AUCTIONS


class ExtensionSerializer(ReasonSerializer):
    closes_at = InstantField()


class ExtendedSerializer(RoundSerializer):
    warnings = ProblemSerializer(many=True, help_text="If it now closes at night, at a weekend or on a holiday.")


class PostponementSerializer(ReasonSerializer):
    opens_date = DateField()


class RoundOffersSerializer(ReasonSerializer):
    offers = serializers.DictField(child=WholeField(), help_text="MW by path name. Other paths keep theirs.")


class PathsSerializer(ReasonSerializer):
    paths = serializers.ListField(child=NamedField(Path, "name"), min_length=1, max_length=MAX_BIDS)


class ResubmissionSerializer(ReasonSerializer):
    remove = serializers.BooleanField(default=False, help_text="Remove all standing bids too.")


class OnBehalfSerializer(ReasonSerializer):
    participant = NamedField(Participant, "code")


class EnteredBidsSerializer(OnBehalfSerializer, PortfolioSerializer):
    pass


class EnteredWithdrawalSerializer(OnBehalfSerializer):
    path = NamedField(Path, "name")


class AdvisorySerializer(serializers.Serializer):
    id = serializers.IntegerField(read_only=True)
    subject = serializers.CharField(max_length=200)
    text = serializers.CharField(max_length=advisories.MAX_ADVISORY_LENGTH)
    issued_at = serializers.DateTimeField(read_only=True)
    shown_until = InstantField(required=False)


class OutageSerializer(ReasonSerializer):
    id = serializers.IntegerField(read_only=True)
    starts_at = InstantField()
    ends_at = InstantField()


def _change_route(
    name: str, summary: str, change: Callable[..., Round], body: type[serializers.Serializer] | None
) -> Any:
    """Make the route `rounds/<id>/<name>/`, which calls one action and shows the round."""

    def route(self: Resource, request: Request, id: str) -> Response:
        return self.act(change, "round", body)

    route.__name__ = name
    documented = extend_schema(summary=f"{summary} (operator)", request=body)
    return documented(action(["post"], detail=True, url_path=name.replace("_", "-"))(idempotent(route)))


@extend_schema(tags=["contingencies"])
class RoundChanges(Resource):
    """An operator's changes to a round that cannot run as published."""

    writers = AUCTIONS
    queryset = Round.objects.all()
    serializer_class = RoundSerializer

    hold = _change_route("hold", "Stop a round from taking bids or clearing", windows.hold_round, ReasonSerializer)
    resume = _change_route("resume", "Let a held round take bids again", windows.resume_round, ReasonSerializer)
    clear_again = _change_route("clear_again", "Send a held round back to be cleared", clear_again, None)
    postpone = _change_route("postpone", "Give a round a new window", windows.postpone_round, PostponementSerializer)
    offers = _change_route(
        "offers", "Change the MW of a round that is under way", change_round_offers, RoundOffersSerializer
    )
    resubmit = _change_route("resubmit", "Ask for bids again", cancelling.ask_to_resubmit, ResubmissionSerializer)
    cancel = _change_route("cancel", "Cancel a round", cancelling.cancel_round, ReasonSerializer)
    cancel_paths = _change_route(
        "cancel_paths", "Cancel paths, from this round on", cancelling.cancel_paths, PathsSerializer
    )

    @extend_schema(
        summary="Close a round later, reopening it if need be (operator)",
        request=ExtensionSerializer,
        responses=ExtendedSerializer,
    )
    @action(["post"], detail=True)
    @idempotent
    def extend(self, request: Request, id: str) -> Response:
        response = self.act(windows.extend_round, "round", ExtensionSerializer)
        response.data["warnings"] = ProblemSerializer(close_warnings(self.get_object().closes_at), many=True).data
        return response

    @extend_schema(
        summary="Enter bids for a participant, who gets the receipts (operator)",
        request=EnteredBidsSerializer,
        responses={204: None},
    )
    @action(["post"], detail=True, url_path="enter-bids")
    @idempotent
    def enter_bids(self, request: Request, id: str) -> Response:
        on_behalf_of = self.body(OnBehalfSerializer)
        entries = entries_in(request.data)
        on_behalf.enter_bids(actor=self.actor, round=self.get_object(), entries=entries, **on_behalf_of)
        return Response(status=204)

    @extend_schema(
        summary="Withdraw a bid for a participant (operator)",
        request=EnteredWithdrawalSerializer,
        responses={204: None},
    )
    @action(["post"], detail=True, url_path="enter-withdrawal")
    @idempotent
    def enter_withdrawal(self, request: Request, id: str) -> Response:
        on_behalf.enter_withdrawal(actor=self.actor, round=self.get_object(), **self.body(EnteredWithdrawalSerializer))
        return Response(status=204)


@extend_schema(tags=["contingencies"])
class Advisories(Resource):
    """The operator's public announcements."""

    writers = AUCTIONS
    queryset = Advisory.objects.all()
    serializer_class = AdvisorySerializer
    permission_classes = [IsOperatorOrReading]

    @extend_schema(summary="Advisories, newest first")
    def list(self, request: Request) -> Response:
        return self.show_page(self.get_queryset())

    @extend_schema(summary="Issue an advisory (operator)")
    @idempotent
    def create(self, request: Request) -> Response:
        return self.show(advisories.issue_advisory(actor=self.actor, **self.body(AdvisorySerializer)), 201)

    @extend_schema(summary="Take an advisory off the pages (operator)", request=None)
    @action(["post"], detail=True)
    @idempotent
    def end(self, request: Request, id: str) -> Response:
        return self.act(advisories.end_advisory, "advisory")


@extend_schema(tags=["contingencies"])
class Outages(Resource):
    """The portal's downtime: times in which bidders could not reach it."""

    writers = AUCTIONS
    queryset = Downtime.objects.all()
    serializer_class = OutageSerializer

    @extend_schema(summary="The portal's own outages (operator)")
    def list(self, request: Request) -> Response:
        return self.show_page(self.get_queryset())

    @extend_schema(summary="Record an outage of the portal (operator)")
    @idempotent
    def create(self, request: Request) -> Response:
        return self.show(downtime.record_downtime(actor=self.actor, **self.body(OutageSerializer)), 201)

    @extend_schema(summary="Remove one that was wrong (operator)")
    @idempotent
    def destroy(self, request: Request, id: str) -> Response:
        downtime.remove_downtime(actor=self.actor, outage=self.get_object())
        return Response(status=204)
