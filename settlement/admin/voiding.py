"""Operators' pages for voiding a published result."""

from django import forms
from django.contrib import admin

from auctions.admin.rounds import RoundAdmin
from auctions.models import Round
from settlement.actions.approvals import propose_voiding
from settlement.admin.clearing_account import ProposalAdmin
from settlement.models import Voiding
from settlement.queries.ledger import total
from settlement.queries.voiding import awards_voided_with
from tra_portal import clock
from tra_portal.admin.base import Operation
from tra_portal.forms import PublicReasonForm
from tra_portal.rules.money import dollars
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
    """Voidings of results, to propose and decide."""

    list_display = ["__str__", "round", "amount", "reason", "status", "proposed_by", "decided_by"]
    roles = AUCTIONS
    add_operation = Operation(
        "Propose to void a result", propose_voiding, VoidingForm, slug="propose-to-void-a-result", help=_HELP
    )


def _awards_at_stake(round: Round) -> list[str]:
    awards = awards_voided_with(round)
    winner_count = awards.values("participant").distinct().count()
    return [f"{winner_count:,} participant(s) have won {dollars(total(awards))} of rights."]


admin.site.unregister(Round)


@admin.register(Round)
class VoidableRoundAdmin(RoundAdmin):
    """The auctions' page for a round, with one more button. Voiding undoes charges, so only this app can offer it."""

    operations = [
        *RoundAdmin.operations,
        Operation(
            "Void the result",
            propose_voiding,
            PublicReasonForm,
            slug="void-the-result",
            outcome=_awards_at_stake,
            applies=lambda round: round.is_published and round.auction.start_date > clock.today(),
            help=_HELP,
            report=lambda voiding: [f"{voiding} awaits a second operator."],
        ),
    ]
