from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from deposits.api.authentication import participant_of
from tra_portal.api.base import Resource
from tra_portal.api.permissions import IsParticipant


class NoticeSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    at = serializers.DateTimeField()
    subject = serializers.CharField()
    text = serializers.CharField()


class Notices(Resource):
    serializer_class = NoticeSerializer
    permission_classes = [IsParticipant]

    @extend_schema(summary="What the market has told you, newest first")
    def list(self, request: Request) -> Response:
        return self.show_page(participant_of(request).notices.all())
