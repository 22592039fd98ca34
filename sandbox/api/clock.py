from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from sandbox.actions.clock import move_clock
from tra_portal import clock
from tra_portal.api.base import Resource, idempotent
from tra_portal.api.clock import ClockSerializer
from tra_portal.rules.roles import STAFF
from tra_portal.scheduling import schedule


class SandboxClockSerializer(ClockSerializer):
    caught_up = serializers.BooleanField(read_only=True, help_text="All that has fallen due has been done.")


class SandboxClock(Resource):
    """The sandbox's clock, which an operator can move forward. A real market has no such route."""

    writers = STAFF
    serializer_class = SandboxClockSerializer

    @extend_schema(summary="Market time, and whether the worker has caught up with it (operator)")
    def retrieve(self, request: Request) -> Response:
        return self._show_clock()

    @extend_schema(summary="Move market time forward (operator)", responses={200: SandboxClockSerializer})
    @idempotent
    def create(self, request: Request) -> Response:
        move_clock(actor=self.actor, to=self.body(SandboxClockSerializer)["now"])
        return self._show_clock()

    def _show_clock(self) -> Response:
        """Answer with the market's time, and whether the worker has caught up with it."""
        return self.show({"now": clock.now(), "caught_up": schedule.is_caught_up()})
