from django.db.models import QuerySet
from django.http import HttpResponseBase
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from deposits.actions import members
from deposits.api.participants import participant_named
from deposits.models import Invitation, Membership
from deposits.queries.access import audit_entries_seen_by, open_invitations
from deposits.queries.deposits import belongs_to
from tra_portal import clock
from tra_portal.api.base import Resource, also_as_file, idempotent
from tra_portal.api.fields import NarrowingQuery
from tra_portal.api.permissions import IsAdministratorOrOperator
from tra_portal.documents.audit_log import audit_log_document
from tra_portal.narrowing import AUDIT_LOG
from tra_portal.rules.roles import ADMINISTRATORS, MEMBER_ROLES, STAFF, Role


class RoleSerializer(serializers.Serializer):
    role = serializers.ChoiceField([role.value for role in MEMBER_ROLES])


class MemberSerializer(RoleSerializer):
    id = serializers.IntegerField()
    participant = serializers.CharField(source="participant.code")
    username = serializers.CharField(source="user.username")
    email = serializers.CharField(source="user.email")
    joined_at = serializers.DateTimeField()


class InviteSerializer(serializers.Serializer):
    role = serializers.ChoiceField([role.value for role in MEMBER_ROLES], default=Role.VIEWER.value)
    email = serializers.EmailField(max_length=254)
    participant = serializers.CharField(max_length=20, default="", help_text="An operator names it.")


class InvitationSerializer(RoleSerializer):
    id = serializers.IntegerField()
    participant = serializers.CharField(source="participant.code")
    email = serializers.CharField()
    expires_at = serializers.DateTimeField()


class AuditEntrySerializer(serializers.Serializer):
    id = serializers.IntegerField()
    at = serializers.DateTimeField()
    actor = serializers.CharField()
    channel = serializers.CharField()
    address = serializers.CharField()
    action = serializers.CharField()
    participant = serializers.CharField()
    summary = serializers.CharField()


class AuditQuery(NarrowingQuery):
    search = serializers.CharField(max_length=100, default="", allow_blank=True)


@extend_schema(tags=["access"])
class Managed(Resource):
    """Routes for a participant's administrators, and for operators."""

    permission_classes = [IsAdministratorOrOperator]
    writers = ADMINISTRATORS | STAFF


class Members(Managed):
    """The users who act for a participant, and their roles."""

    queryset = Membership.objects.none()
    serializer_class = MemberSerializer

    def get_queryset(self) -> QuerySet[Membership]:
        return Membership.objects.filter(belongs_to(self.actor)).select_related("user", "participant").order_by("pk")

    @extend_schema(summary="Who acts for your participant (administrator)")
    def list(self, request: Request) -> Response:
        return self.show_page(self.get_queryset())

    @extend_schema(summary="Change a colleague's role (administrator)", request=RoleSerializer)
    @idempotent
    def update(self, request: Request, id: str) -> Response:
        return self.act(members.change_role, "membership", RoleSerializer)

    @extend_schema(summary="Remove a colleague, revoking their keys (administrator)")
    @idempotent
    def destroy(self, request: Request, id: str) -> Response:
        members.remove_member(actor=self.actor, membership=self.get_object())
        return Response(status=204)


class Invitations(Managed):
    """Invitations to act for a participant that can still be accepted."""

    queryset = Invitation.objects.none()
    serializer_class = InvitationSerializer

    def get_queryset(self) -> QuerySet[Invitation]:
        return open_invitations().filter(belongs_to(self.actor))

    @extend_schema(summary="Open invitations (administrator)")
    def list(self, request: Request) -> Response:
        return self.show_page(self.get_queryset())

    @extend_schema(summary="Invite a colleague by e-mail (administrator)", request=InviteSerializer)
    @idempotent
    def create(self, request: Request) -> Response:
        fields = self.body(InviteSerializer)
        fields["participant"] = participant_named(request, fields["participant"])
        return self.show(members.invite(actor=self.actor, **fields), 201)

    @extend_schema(summary="Withdraw an invitation (administrator)")
    @idempotent
    def destroy(self, request: Request, id: str) -> Response:
        members.withdraw_invitation(actor=self.actor, invitation=self.get_object())
        return Response(status=204)


class AuditLog(Managed):
    """The record of who did what, and when."""

    serializer_class = AuditEntrySerializer

    @extend_schema(
        summary="The audit log, newest first: all for an operator, its own for an administrator",
        parameters=[AuditQuery],
    )
    @also_as_file
    def list(self, request: Request) -> HttpResponseBase:
        query = self.query(AuditQuery)
        entries = AUDIT_LOG.apply(audit_entries_seen_by(self.actor, query["search"]), query)
        return self.file(lambda: audit_log_document(entries, clock.today())) or self.show_page(entries)
