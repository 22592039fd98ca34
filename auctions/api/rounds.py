"""The API for rounds, and the forms in which it gives their results and awards."""

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.models import Auction, Award, Round
from auctions.queries.contingencies import void_results
from auctions.queries.results import awards_of
from auctions.queries.rounds import rounds_with_offers
from deposits.api.authentication import participant_of
from tra_portal.api.base import Resource
from tra_portal.api.fields import DateField, MoneyField
from tra_portal.api.permissions import IsOperatorOrReading
from tra_portal.rules.refusals import Missing, Problem


class OfferSerializer(serializers.Serializer):
    path = serializers.CharField()
    offered_mw = serializers.IntegerField()


class RoundSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    auction = serializers.CharField()
    kind = serializers.ChoiceField(list(Auction.KINDS), source="auction.kind")
    number = serializers.IntegerField()
    status = serializers.ChoiceField(Round.STATUSES)
    deposit_due = DateField(source="deposit_due_date")
    opens_at = serializers.DateTimeField()
    closes_at = serializers.DateTimeField()
    published_at = serializers.DateTimeField(allow_null=True)
    invoice_date = DateField(source="auction.invoice_date")
    payment_due = DateField(source="auction.payment_due_date")
    valid_from = DateField(source="auction.start_date")
    valid_to = DateField(source="auction.end_date")
    hours = serializers.IntegerField(source="auction.hours", help_text="In the term that a price is for.")
    offers_final = serializers.BooleanField(help_text="False until they are set, and any unsold MW have been added.")
    offers = OfferSerializer(many=True)


class RoundQuery(serializers.Serializer):
    status = serializers.ChoiceField(Round.STATUSES, required=False)
    auction = serializers.CharField(source="auction__name", required=False, max_length=20, help_text="As ST_20270101.")


class PathResultSerializer(OfferSerializer):
    sold_mw = serializers.IntegerField()
    price = MoneyField(source="price_cents", allow_null=True)


class AwardSerializer(serializers.Serializer):
    path = serializers.CharField(source="result.path")
    mw = serializers.IntegerField()
    price = MoneyField(source="result.price_cents", allow_null=True)
    amount = MoneyField(source="amount_cents")
    receipt = serializers.UUIDField(source="bid.reference")
    explanation = serializers.CharField()
    outcome = serializers.ChoiceField(Award.OUTCOMES)
    asked_mw = serializers.IntegerField()
    your_price = MoneyField(source="deciding_price_cents", help_text="Your dearest that did not win in full, if any.")
    missed_by = MoneyField(source="missed_by_cents", allow_null=True, help_text="Zero in a tie.")
    status = serializers.SerializerMethodField(help_text="Of all that you won in the auction.")

    def get_status(self, award: Award) -> str:
        """Give won (not yet booked), unpaid, issued or revoked."""
        return str(self.context.get("status", ""))  # Empty only for released programs, which give none.


class AwardQuery(serializers.Serializer):
    include_lost = serializers.BooleanField(default=False, help_text="Also list the bids that won nothing, and why.")


class VoidResultSerializer(PathResultSerializer):
    voided_at = serializers.DateTimeField()


class Rounds(Resource):
    """The auctions' rounds, each with its dates, status and offers."""

    queryset = Round.objects.none()
    serializer_class = RoundSerializer
    permission_classes = [IsOperatorOrReading]

    def get_queryset(self) -> QuerySet[Round]:
        shows_drafts = self.detail or self.request.query_params.get("status") == Round.Stage.DRAFT
        return rounds_with_offers(with_drafts=bool(shows_drafts and self.request.user.is_staff))

    @extend_schema(summary="Rounds, in the order in which they open", parameters=[RoundQuery])
    def list(self, request: Request) -> Response:
        return self.show_page(self.get_queryset().filter(**self.query(RoundQuery)))

    @extend_schema(summary="One round")
    def retrieve(self, request: Request, id: str) -> Response:
        return self.show(self.get_object())

    @extend_schema(summary="Results of the round that were voided", responses=VoidResultSerializer(many=True))
    @action(["get"], detail=True, url_path="void-results")
    def void_results(self, request: Request, id: str) -> Response:
        return self.show_page(
            [result for _, results in void_results(self.get_object()) for result in results], VoidResultSerializer
        )

    def awards(self, request: Request, id: str) -> Response:
        """List the caller's awards, for released programs. The route is served by `reports`, which adds the status."""
        awards = awards_of(participant_of(request), must_be_published(self.get_object()))
        includes_lost = self.query(AwardQuery)["include_lost"]
        return self.show_page(awards if includes_lost else awards.filter(mw__gt=0), AwardSerializer)


def must_be_published(round: Round) -> Round:
    """Give the round back if its results are published, and else raise Missing."""
    if not round.is_published:
        raise Missing(Problem("not_published", f"The results of {round.full_name} are not published yet."))
    return round
