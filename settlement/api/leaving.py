"""The API for leaving the market."""

from drf_spectacular.utils import extend_schema
from rest_framework.permissions import IsAuthenticated
from rest_framework.request import Request
from rest_framework.response import Response

from deposits.api.participants import ParticipantSerializer, participant_named
from settlement.actions.leaving import leave_market
from tra_portal.api.base import Resource, idempotent
from tra_portal.rules.roles import ADMINISTRATORS, STAFF


class Leaving(Resource):
    """A participant that holds, owes and has bid nothing can leave. Its deposits are then queued to go back."""

    writers = ADMINISTRATORS | STAFF
    serializer_class = ParticipantSerializer
    permission_classes = [IsAuthenticated]

    @extend_schema(summary="Leave the market", request=None, responses={200: ParticipantSerializer})
    @idempotent
    def create(self, request: Request, code: str) -> Response:
        return self.show(leave_market(actor=self.actor, participant=participant_named(request, code)))
