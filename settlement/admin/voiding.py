from django import forms
from django.contrib import admin

from auctions.admin.rounds import RoundAdmin
from auctions.models import Round
from settlement.actions.approvals import propose_voiding
from settlement.admin.clearing_account import ProposalAdmin
from settlement.models import Voiding
from tra_portal import clock
from tra_portal.admin.base import Operation
from tra_portal.forms import PublicReasonForm
from tra_portal.rules.roles import AUCTIONS

_HELP = (
    "Once another operator approves, this result and those of the auction's later rounds are void, and what was "
    "charged for them is undone. The round is then held, for you to clear again, reopen or cancel."
)


class VoidingForm(PublicReasonForm):
    round = forms.ModelChoiceField(
        Round.objects.filter(stage=Round.Stage.PUBLISHED).select_related("auction").reverse()
    )


@admin.register(Voiding)
class VoidingAdmin(ProposalAdmin):
    list_display = ["__str__", "round", "amount", "reason", "status", "proposed_by", "decided_by"]
    roles = AUCTIONS
    add_operation = Operation("Propose to void a result", propose_voiding, VoidingForm, help=_HELP)


# The button belongs on the round's page, whose app cannot import this one.
RoundAdmin.operations = [
    *RoundAdmin.operations,
    Operation(
        "Void the result",
        propose_voiding,
        PublicReasonForm,
        applies=lambda round: round.is_published and round.auction.start_date > clock.today(),
        help=_HELP,
        report=lambda voiding: [f"{voiding} awaits a second operator."],
    ),
]
