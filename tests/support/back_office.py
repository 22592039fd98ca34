"""The operators' dealings with the bank, which move real cash when the portal says that they have."""

from settlement.actions.collections import abandon_draw, record_collected, record_rent_received, reverse_collection
from settlement.actions.deposits import choose_excess
from settlement.actions.remittances import cancel_remittance, hold_remittance, record_came_back, release_remittance
from settlement.models import Collection, Remittance
from settlement.queries.ledger import total
from tests.support import build
from tests.support.build import OPERATOR
from tra_portal import clock
from tra_portal.rules.refusals import Refusal


class BackOffice:
    """Sends and collects. It asks nothing of the portal first, so only the portal's refusal stops a payment."""

    def __init__(self, bank, on_sent):
        self.bank = bank
        self.on_sent = on_sent  # Called with a participant's code, just after anything has gone to it.

    def send_everything(self):
        """Try to send all that is queued."""
        for remittance in Remittance.objects.filter(status="queued").order_by("pk"):
            try:
                build.send(remittance)
            except Refusal:
                continue
            code = remittance.participant and remittance.participant.code
            self.bank.cash[code] -= 0 if remittance.letter else remittance.amount_cents
            if code:
                self.on_sent(code)

    def collect_everything(self):
        """Collect every draw and loan, and the rent."""
        for collection in Collection.objects.filter(status="awaited").order_by("pk"):
            record_collected(actor=OPERATOR, collection=collection, received_date=clock.today())
            self.bank.cash[collection.item and collection.item.participant.code] += collection.amount_cents
        if (cents := build.balance("rent_due")) > 0:
            reference = f"rent {Collection.objects.count()}"
            record_rent_received(actor=OPERATOR, amount_cents=cents, received_date=clock.today(), reference=reference)
            self.bank.cash[None] += cents

    def awaited_draws_cents(self, code):
        """Give what is still to be drawn on a participant's letters."""
        return total(Collection.objects.filter(status="awaited", item__participant__code=code))

    def meddle(self, random):
        """Do one of the rarer things: hold, release or cancel a payment, have one bounce, or have a draw go wrong."""
        remittances = Remittance.objects.order_by("pk")
        draws = Collection.objects.filter(kind="draw").order_by("pk")
        choices = [
            *((hold_remittance, "remittance", row) for row in remittances.filter(status="queued")),
            *((cancel_remittance, "remittance", row) for row in remittances.filter(status="queued")),
            *((record_came_back, "remittance", row) for row in remittances.filter(status="sent", letter=None)),
            *((abandon_draw, "collection", row) for row in draws.filter(status="awaited")),
            *((reverse_collection, "collection", row) for row in draws.filter(status="collected")),
        ]
        if not choices:
            return
        action, argument, row = random.choice(choices)
        action(actor=OPERATOR, reason="A test", **{argument: row})
        if action is record_came_back:
            self.bank.cash[row.participant and row.participant.code] += row.amount_cents
        elif action is reverse_collection:  # The letter's bank has recalled it.
            self.bank.cash[row.item.participant.code] -= row.amount_cents

    def release_everything(self):
        """Release all that is held."""
        for remittance in Remittance.objects.filter(status="held"):
            release_remittance(actor=OPERATOR, remittance=remittance)

    def choose(self, deposit, excess):
        """Change what becomes of a deposit."""
        choose_excess(actor=OPERATOR, deposit=deposit, excess=excess)
