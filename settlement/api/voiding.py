"""The API for voiding a published result."""

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.models import Round
from settlement.actions import approvals
from settlement.api.clearing_account import Proposals, ProposalSerializer
from settlement.models import Voiding
from tra_portal.api.base import idempotent
from tra_portal.api.fields import MoneyField, WholeField
from tra_portal.rules.refusals import Problem, Refusal
from tra_portal.rules.roles import AUCTIONS


class VoidingSerializer(ProposalSerializer):
    round = WholeField(source="round_id")
    amount = MoneyField(source="amount_cents", read_only=True, help_text="The awards that it would void.")


@extend_schema(tags=["contingencies"])
class Voidings(Proposals):
    """Proposals to void a round's published result and those of later rounds. A second operator approves each."""

    queryset = Voiding.objects.all()
    writers = AUCTIONS
    serializer_class = VoidingSerializer

    @extend_schema(summary="Propose to void a published result (operator)")
    @idempotent
    def create(self, request: Request) -> Response:
        body = self.body(VoidingSerializer)
        round = Round.objects.filter(pk=body["round_id"]).first()
        if round is None:
            raise Refusal(Problem("does_not_exist", f"There is no round {body['round_id']}.", "round"))
        return self.show(approvals.propose_voiding(actor=self.actor, round=round, reason=body["reason"]), 201)
