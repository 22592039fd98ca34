"""The operators' page for a participant, with what only settlement can add to it."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest

from deposits.admin.participants import ParticipantAdmin
from deposits.models import Participant
from settlement.actions.leaving import leave_market
from settlement.documents.participants import account_sections
from tra_portal import clock
from tra_portal.admin.base import Operation

admin.site.unregister(Participant)


@admin.register(Participant)
class LeavingParticipantAdmin(ParticipantAdmin):
    """The deposits app's page for a participant, with what it owes and holds, and the button that depends on that."""

    change_form_template = "admin/settlement/participant.html"
    operations = [
        *ParticipantAdmin.operations,
        Operation(
            "Record that it leaves",
            leave_market,
            slug="record-that-it-leaves",
            applies=lambda participant: participant.authorised_at is not None,
            help="It must hold, owe and have bid nothing. Its deposits are queued to go back.",
        ),
    ]

    def render_change_form(self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any) -> Any:
        context["sections"] = account_sections(context["original"], clock.today())
        return super().render_change_form(request, context, *args, **kwargs)
