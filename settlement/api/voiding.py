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
    queryset = Voiding.objects.all()
    writers = AUCTIONS
    serializer_class = VoidingSerializer

    @extend_schema(summary="Propose to void a published result (operator)")
    @idempotent
    def create(self, request: Request) -> Response:
        asked = self.body(VoidingSerializer)
        if (round := Round.objects.filter(pk=asked["round_id"]).first()) is None:
            raise Refusal(Problem("does_not_exist", f"There is no round {asked['round_id']}.", "round"))
        return self.show(approvals.propose_voiding(actor=self.actor, round=round, reason=asked["reason"]), 201)
