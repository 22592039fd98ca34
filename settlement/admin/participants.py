"""The operators' page for a participant, with the button that only settlement can offer."""

from django.contrib import admin

from deposits.admin.participants import ParticipantAdmin
from deposits.models import Participant
from settlement.actions.leaving import leave_market
from tra_portal.admin.base import Operation

admin.site.unregister(Participant)


@admin.register(Participant)
class LeavingParticipantAdmin(ParticipantAdmin):
    """The deposits app's page for a participant, with one more button. Only this app knows what it holds and owes."""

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
