"""The API for a round's seal and audit bundle."""

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.actions.sealing import export_bundle
from auctions.api.bids import ReceiptSerializer
from auctions.api.rounds import OfferSerializer, PathResultSerializer
from auctions.models import Round
from auctions.queries.seals import published_seal
from tra_portal.api.base import Resource
from tra_portal.api.fields import MoneyField
from tra_portal.api.permissions import IsAuditor


class SignedSerializer(serializers.Serializer):
    format = serializers.CharField()
    key_id = serializers.CharField()
    signature = serializers.CharField()


class SealSerializer(SignedSerializer):
    round = serializers.IntegerField()
    name = serializers.CharField()
    opens_at = serializers.DateTimeField()
    closes_at = serializers.DateTimeField()
    sealed_at = serializers.DateTimeField()
    offers = OfferSerializer(many=True)
    offers_at_close = OfferSerializer(many=True, help_text="The same, unless they were changed while it was held.")
    bids = serializers.ListField(child=serializers.CharField(), help_text="The SHA-256 of each receipt in the book.")


class AuditedAwardSerializer(serializers.Serializer):
    participant = serializers.CharField()
    mw = serializers.IntegerField()
    amount = MoneyField()


class AuditedResultSerializer(PathResultSerializer):
    awards = AuditedAwardSerializer(many=True)


class BundleSerializer(SignedSerializer):
    seal = SealSerializer()
    receipts = ReceiptSerializer(many=True)
    results = AuditedResultSerializer(many=True)


@extend_schema(tags=["proof"])
class Seals(Resource):
    """A round's seal: its offers and a hash of each bid in its book, signed at the close."""

    serializer_class = SealSerializer
    permission_classes = []

    @extend_schema(summary="The signed seal of the round's book; 404 until its results are published")
    def retrieve(self, request: Request, id: int) -> Response:
        return Response(published_seal(get_object_or_404(Round.objects, pk=id)))


@extend_schema(tags=["proof"])
class Bundles(Resource):
    """A round's audit bundle, which `tra-portal verify` clears again and checks against the seal."""

    serializer_class = BundleSerializer
    permission_classes = [IsAuditor]

    @extend_schema(summary="A published round's seal, bids and awards (auditor). Each bidder's log shows the download")
    def retrieve(self, request: Request, id: int) -> Response:
        return Response(export_bundle(actor=self.actor, round=get_object_or_404(Round.objects, pk=id)))
