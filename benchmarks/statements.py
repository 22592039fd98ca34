"""How the time to import a bank statement grows with its lines."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from random import Random
from statistics import median

from django.db import transaction

from banking.actions.details import enter_details
from banking.actions.statements import import_statements
from benchmarks import market
from benchmarks.figures import Figure, seconds
from benchmarks.portal import Portal
from deposits.actions.deposits import declare_deposit
from deposits.models import Deposit, Participant
from sandbox.rules import OPERATOR_DETAILS
from tra_portal import clock
from tra_portal.actors import COMMAND_LINE
from tra_portal.rules.money import decimal_string

SMALL, LARGE = 1000, 10_000
LINES_A_DEPOSIT = 20  # One line in this many quotes a declared deposit. The others wait as unidentified.
TURNS = 3


def measure(folder: Path, random: Random) -> Iterator[Figure]:
    """Time the import of a camt.053 of 1,000 lines and of 10,000, when they are new and when they are known."""
    with Portal(folder):
        market.admit(market.USUAL)
        enter_details(actor=COMMAND_LINE, **OPERATOR_DETAILS)
        participants = list(Participant.objects.all())
        references = [
            declare_deposit(
                actor=COMMAND_LINE,
                participant=participants[number % len(participants)],
                kind=Deposit.Kind.CASH,
                amount_cents=1000_00,
                excess=Deposit.Excess.CARRY_FORWARD,
            ).payment_reference
            for number in range(LARGE // LINES_A_DEPOSIT)
        ]
        files = {count: _statement(count, references, random) for count in (SMALL, LARGE)}
        turns = [{count: _time_twice(data) for count, data in files.items()} for _ in range(TURNS)]
    for index, what in enumerate(("A statement of 10,000 lines", "The same file again")):
        large, small = (median(turn[count][index] for turn in turns) for count in (LARGE, SMALL))
        yield Figure.beside(what, large, small, unit="s", of="1,000 lines", most=12)


def _time_twice(data: bytes) -> list[float]:
    """Import a file and then import it again, give both times, and keep nothing."""
    with transaction.atomic():
        times = [seconds(lambda: import_statements(actor=COMMAND_LINE, files=[("statement", data)])) for _ in range(2)]
        transaction.set_rollback(True)
    return times


def _statement(count: int, references: Sequence[str], random: Random) -> bytes:
    today = clock.today()
    amounts = [random.randint(1, 10**7) if number % LINES_A_DEPOSIT else 1000_00 for number in range(count)]
    entries = [
        f"<Ntry>{_credit(cents)}<Sts>BOOK</Sts><BookgDt><Dt>{today}</Dt></BookgDt><AcctSvcrRef>R{number}</AcctSvcrRef>"
        f"<NtryDtls><TxDtls><RltdPties><Dbtr><Nm>Simulated payer {number}</Nm></Dbtr></RltdPties><RmtInf><Ustrd>"
        f"{'Thank you' if number % LINES_A_DEPOSIT else references[number // LINES_A_DEPOSIT]}"
        "</Ustrd></RmtInf></TxDtls></NtryDtls></Ntry>"
        for number, cents in enumerate(amounts)
    ]
    balances = [
        f"<Bal><Tp><CdOrPrtry><Cd>{code}</Cd></CdOrPrtry></Tp>{_credit(cents)}<Dt><Dt>{today}</Dt></Dt></Bal>"
        for code, cents in (("OPBD", 0), ("CLBD", sum(amounts)))
    ]
    account = f"<Acct><Id><Othr><Id>{OPERATOR_DETAILS['account_number']}</Id></Othr></Id></Acct>"
    statement = "".join([account, *balances, *entries])
    return f"<Document><BkToCstmrStmt><Stmt>{statement}</Stmt></BkToCstmrStmt></Document>".encode()


def _credit(cents: int) -> str:
    return f'<Amt Ccy="CAD">{decimal_string(cents)}</Amt><CdtDbtInd>CRDT</CdtDbtInd>'
