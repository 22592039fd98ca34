"""The operators' dealings with the bank, which move real cash when the portal says that they have."""

from banking.actions.runs import approve_run, cancel_run, export_run, hold_transfer, prepare_run, send_run
from banking.downloads import run_file
from banking.models import PayeeAccount, PaymentRun, Transfer
from banking.queries.parts import Part
from settlement.actions.collections import abandon_draw, reverse_collection
from settlement.actions.deposits import choose_excess
from settlement.actions.remittances import cancel_remittance, hold_remittance, record_came_back, release_remittance
from settlement.models import Collection, Remittance
from settlement.queries.ledger import total
from tests.support import banking, build
from tests.support.bank_files import payments_in
from tests.support.build import OPERATOR
from tests.support.state import balance
from tra_portal.rules.refusals import Refusal


class BackOffice:
    """Sends and collects. It asks nothing of the portal first, so only the portal's refusal stops a payment."""

    def __init__(self, bank, on_sent):
        self.bank = bank
        self.on_sent = on_sent  # Called with a participant's code, just after anything has gone to it.
        self.owners = {}  # The code of each account number's owner. Only the bank's file says where money goes.

    def open_account(self, payee):
        """Give a participant, or an outsider by name, a new verified account."""
        number = str(1_000_000 + len(self.owners))
        self.owners[number] = getattr(payee, "code", None)
        banking.account(payee, number)

    def send_everything(self):
        """Try to send all that is queued, in runs."""
        for letter in Remittance.objects.filter(status="queued").exclude(letter=None).order_by("pk"):
            self.send_by_hand(letter)
        for _ in range(2):  # The first may be an earlier one, which has changed.
            self.advance_a_run(steps=4)

    def advance_a_run(self, steps):
        """Take the open run, or a new one, through up to this many steps. Cancel it if the portal stops it."""
        known = PayeeAccount.objects.values("outsider")
        for payee in set(
            Remittance.objects.filter(participant=None).exclude(payee__in=known).values_list("payee", flat=True)
        ):
            self.open_account(payee)
        for _ in range(steps):
            run = PaymentRun.objects.filter(status__in=PaymentRun.OPEN).first()
            try:
                self._take_next_step(run)
            except Refusal:
                if run is None:
                    return
                cancel_run(actor=OPERATOR, run=run, reason="It changed", is_file_unsent=True)

    def _take_next_step(self, run):
        if run is None:
            prepare_run(actor=OPERATOR)
        elif run.status == "prepared":
            approve_run(actor=banking.APPROVER, run=run, total_cents=run.total_cents)
        elif run.status == "approved":
            export_run(actor=OPERATOR, run=run, file_format="pain.001.001.03")
        else:
            payments = payments_in(run_file(run).content)
            is_forgotten = self.bank.random.random() < 0.3  # Then only the statement says that it went.
            if not is_forgotten:
                send_run(actor=OPERATOR, run=run)
            codes = [self.owners[number] for _, number, _, _ in payments]
            for code, (reference, _, _, cents) in zip(codes, payments, strict=True):
                self.bank.move(code, -cents, reference)
            for code in filter(None, [] if is_forgotten else codes):
                self.on_sent(code)
            if is_forgotten:
                self.bank.state()

    def send_by_hand(self, remittance):
        """Try to have two operators record a remittance as sent, outside any run."""
        try:
            build.send(remittance)
        except Refusal:
            return
        code = remittance.participant and remittance.participant.code
        if not remittance.letter:
            self.bank.move(code, -remittance.amount_cents, remittance.payee)
        if code:
            self.on_sent(code)

    def collect_everything(self):
        """Collect every draw and loan, and the rent."""
        self.bank.state()
        for collection in Collection.objects.filter(status="awaited").order_by("pk"):
            code = collection.item and collection.item.participant.code
            self.bank.record(self.bank.move(code, collection.amount_cents, "", Part("collection", str(collection.pk))))
        if (cents := balance("rent_due")) > 0:
            self.bank.record(self.bank.move(None, cents, "rent", Part("rent")))

    def awaited_draws_cents(self, code):
        """Give what is still to be drawn on a participant's letters."""
        return total(Collection.objects.filter(status="awaited", item__participant__code=code))

    def meddle(self, random):
        """Do one of the rarer things: hold, cancel or hand over a payment, have one bounce, or lose a draw."""
        self.bank.state()
        remittances = Remittance.objects.order_by("pk")
        draws = Collection.objects.filter(kind="draw").order_by("pk")
        choices = [
            *((hold_remittance, "remittance", row) for row in remittances.filter(status="queued")),
            *((cancel_remittance, "remittance", row) for row in remittances.filter(status="queued")),
            *((self.send_by_hand, "", row) for row in remittances.filter(status="queued")),
            *((self._bounce, "", row) for row in Transfer.objects.filter(status="confirmed")),
            *((hold_transfer, "transfer", row) for row in Transfer.objects.filter(status="included")),
            *(
                (self.open_account, "", row.participant or row.payee)
                for row in Transfer.objects.filter(status="included")
            ),
            *(
                (record_came_back, "remittance", row)
                for row in remittances.filter(status="sent", letter=None, reference="")
            ),
            *((abandon_draw, "collection", row) for row in draws.filter(status="awaited")),
            *((reverse_collection, "collection", row) for row in draws.filter(status="collected")),
        ]
        if not choices:
            return
        action, argument, row = random.choice(choices)
        if not argument:
            action(row)
            return
        action(actor=OPERATOR, reason="A test", **{argument: row})
        if action is record_came_back:
            self.bank.move(row.participant and row.participant.code, row.amount_cents, row.payee)
        elif action is reverse_collection:  # The letter's bank has recalled it.
            self.bank.move(row.item.participant.code, -row.amount_cents, "")
        self.bank.state()

    def _bounce(self, transfer):
        code = self.owners[transfer.account.account_number]
        self.bank.record(
            self.bank.move(code, transfer.amount_cents, f"returned {transfer}", Part("return", str(transfer)))
        )

    def release_everything(self):
        """Release all that is held."""
        for remittance in Remittance.objects.filter(status="held"):
            release_remittance(actor=OPERATOR, remittance=remittance)

    def choose(self, deposit, excess):
        """Change what becomes of a deposit."""
        choose_excess(actor=OPERATOR, deposit=deposit, excess=excess)
