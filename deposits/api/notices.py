from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param

from deposits.actions.notices import choose_mail, number_notices
from deposits.api.authentication import participant_of
from deposits.models.notices import Notice
from deposits.queries.notices import mailed_kinds
from tra_portal.api.base import Resource, idempotent
from tra_portal.api.pagination import PAGE_SIZE
from tra_portal.api.permissions import IsParticipant
from tra_portal.rules.refusals import Problem, Refusal
from tra_portal.rules.roles import MEMBERS


class NoticeSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    kind = serializers.ChoiceField(Notice.Kind.values)
    at = serializers.DateTimeField()
    subject = serializers.CharField()
    text = serializers.CharField()
    data = serializers.DictField(help_text="Ids of what it is about: `round`, `receipts`, `invoice` and so on.")  # type: ignore[assignment]


class EventsSerializer(serializers.Serializer):
    results = NoticeSerializer(many=True)
    next = serializers.URLField(allow_null=True, help_text="Null once you have them all.")
    cursor = serializers.CharField(help_text="Keep it, and send it as `after` next time.")


class EventQuery(serializers.Serializer):
    after = serializers.RegexField(r"^[0-9]{1,9}$", default="0", help_text="A cursor. Default: the beginning.")


class PreferencesSerializer(serializers.Serializer):
    mailed = serializers.ListField(child=serializers.ChoiceField(Notice.Kind.values), max_length=len(Notice.Kind))


@extend_schema(tags=["events"])
class Notices(Resource):
    """Your participant's notices, as its inbox shows them."""

    serializer_class = NoticeSerializer
    permission_classes = [IsParticipant]

    @extend_schema(summary="What the market has told you, newest first")
    def list(self, request: Request) -> Response:
        return self.show_page(participant_of(request).notices.all())


@extend_schema(tags=["events"])
class Events(Resource):
    """Your participant's notices, as a feed for a program to follow with a cursor."""

    serializer_class = EventsSerializer
    permission_classes = [IsParticipant]

    @extend_schema(summary="Your notices as a feed, oldest first, that never skips one", parameters=[EventQuery])
    def retrieve(self, request: Request) -> Response:
        participant = participant_of(request)
        after = int(self.query(EventQuery)["after"])
        last_position = number_notices(participant)
        if after > last_position:
            raise Refusal(Problem("invalid_cursor", "This cursor is not one that your feed gave.", "after"))
        cursor = min(last_position, after + PAGE_SIZE)
        notices = participant.notices.filter(position__gt=after, position__lte=cursor).order_by("position")
        next_url = (
            replace_query_param(request.build_absolute_uri(), "after", cursor) if cursor < last_position else None
        )
        return self.show({"results": notices, "next": next_url, "cursor": cursor})


@extend_schema(tags=["events"])
class Preferences(Resource):
    """Your choice of which notices are mailed. The inbox and the feed have them all, whatever you choose."""

    writers = MEMBERS
    serializer_class = PreferencesSerializer
    permission_classes = [IsParticipant]

    @extend_schema(summary="The kinds of notice that are mailed to this key's user")
    def retrieve(self, request: Request) -> Response:
        return self.show({"mailed": mailed_kinds(self.actor.user_id)})

    @extend_schema(summary="Choose them; revocations, advisories and changes of access are always mailed")
    @idempotent
    def update(self, request: Request) -> Response:
        choose_mail(actor=self.actor, **self.body(PreferencesSerializer))
        return self.retrieve(request)
