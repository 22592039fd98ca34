"""Reading statements: public samples, banks' own layouts, damage and limits."""

import json
from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from banking import formats
from banking.formats import read_statements
from banking.rules.accounts import is_same_account
from banking.rules.quotes import quotes_in
from tests.support import bank_files
from tests.support.bank_files import WRITERS, Entry, bai2, camt, table
from tests.support.hostile_files import damaged
from tests.support.portal import run
from tra_portal.rules.money import decimal_string
from tra_portal.rules.refusals import Refusal

DAY = date(2026, 7, 8)
ENTRIES = [Entry(DAY, 5000_00, "ACME INV-000012", "R1"), Entry(DAY, -15_50, "FEE, MONTHLY", "R2")]


def read(data):
    [statement] = read_statements("file", data if isinstance(data, bytes) else data.encode()).statements
    return statement


def figures(statement):
    entries = [(str(entry.date), entry.cents) for entry in statement.entries]
    return statement.opening_cents, entries, statement.closing_cents


def refusal(data):
    with pytest.raises(Refusal) as caught:
        read_statements("file", data if isinstance(data, bytes) else data.encode())
    return str(caught.value)


def test_the_public_samples_read_as_their_cases_say(shared):
    for name, expected in json.loads((shared / "cases/bank-statements.json").read_text()).items():
        statements = read_statements(name, (shared / "data/bank" / name).read_bytes()).statements
        found = [
            {
                "account": statement.account,
                "currency": statement.currency,
                "opening": None if statement.opening_cents is None else decimal_string(statement.opening_cents),
                "closing": None if statement.closing_cents is None else decimal_string(statement.closing_cents),
                "booked_entries": len(statement.entries),
                "credits": decimal_string(sum(max(0, entry.cents) for entry in statement.entries)),
                "debits": decimal_string(sum(max(0, -entry.cents) for entry in statement.entries)),
            }
            for statement in statements
        ]
        assert found == expected, name


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("bai2_goldman.bai", "control total"),
        ("camt053_v02_goldman_us.xml", "mixes currencies (EUR, USD)"),
        ("camt053_v08_genkgo.xml", "mixes currencies"),
    ],
)
def test_the_samples_that_do_not_add_up_are_refused_with_the_cause(shared, name, cause):
    assert cause in refusal((shared / "data/bank" / name).read_bytes())


def test_the_command_needs_no_database_and_exits_1_on_a_statement_that_does_not_add_up(tmp_path):
    file = tmp_path / "statement.xml"
    file.write_bytes(camt([ENTRIES[1], Entry(DAY, 1, is_pending=True)], 100_00))
    entries = [{"date": "2026-07-08", "amount": "-15.50", "text": "FEE, MONTHLY"}]
    expected = {"account": "1234567", "currency": "CAD", "opening": "100.00", "closing": "84.50", "entries": entries}
    assert json.loads(run("read_bank_statement", file, "--json", cwd=tmp_path).stdout) == {"statements": [expected]}
    assert "Pending entries, which are left out: 1" in run("read_bank_statement", file, cwd=tmp_path).stdout
    file.write_bytes(file.read_bytes().replace(b"84.50", b"84.51"))
    ended = run("read_bank_statement", file, cwd=tmp_path)
    assert ended.returncode == 1
    assert "does not add up" in ended.stderr


@pytest.mark.parametrize("writer", WRITERS)
def test_each_format_gives_the_same_statement(writer):
    statement = read(writer(ENTRIES, 100_00))
    assert figures(statement) == (100_00, [("2026-07-08", 5000_00), ("2026-07-08", -15_50)], 5084_50)
    assert [entry.text for entry in statement.entries] == ["ACME INV-000012", "FEE, MONTHLY"]


def test_an_entrys_own_amount_and_mark_rule_over_its_details_and_its_reversal_flag():
    details = b'<TxDtls><Amt Ccy="CHF">3.10</Amt><CdtDbtInd>DBIT</CdtDbtInd>'
    data = camt([Entry(DAY, 10_00, is_reversal=True)]).replace(b"<TxDtls>", details)
    assert figures(read(data)) == (None, [("2026-07-08", 10_00)], None)


@pytest.mark.parametrize(
    ("written", "day"),
    [("2026-07-08T00:00:00-04:00", "07-08"), ("2026-07-09T01:00:00Z", "07-08"), ("2026-07-09T00:00:00Z", "07-09")],
)
def test_a_booking_time_gives_the_banks_own_day(written, day):
    data = camt(ENTRIES[:1]).replace(b"<Dt>2026-07-08</Dt>", f"<DtTm>{written}</DtTm>".encode())
    assert str(read(data).entries[0].date) == f"2026-{day}"


def test_bai2_may_continue_in_mid_summary_have_any_funds_type_and_stand_on_one_line():
    records = [
        *["01,B,M,260708,0600,1,,,2/", "02,M,B,1,260708,,,2/", "03,42,,010,-500,,,190,700,1,D,2,0,300/"],
        *[
            "88,1,400,015/",
            "88,100,,,/",
            "16,195,700,S,1,2,3,R1,,A, B/",
            "16,890,,,,,NOTE/",
            "16,495,100,V,260709,,,,/",
        ],
        *["49,1100,7/", "98,1100,1,9/", "99,1100,1,11/"],
    ]
    for joint in ("\n", ""):
        statement = read(joint.join(records))
        assert figures(statement) == (-500, [("2026-07-08", 700), ("2026-07-08", -100)], 100)
        assert (statement.currency, statement.entries[0].text) == (None, "A, B")


RBC = "Account Type,Account Number,Transaction Date,Cheque Number,Description 1,Description 2,CAD$,USD$\n"
BMO = "Valid as of 20260709\n\n\nFirst Bank Card,Transaction Type,Date Posted, Transaction Amount,Description\n\n"
SCOTIA = "Filter,Date,Description,Sub-description,Type of Transaction,Amount,Balance\n"


@pytest.mark.parametrize(
    ("text", "opening"),
    [
        (
            f'{RBC}Chequing,00012-123,7/8/2026,,WIRE,"A",5000.00,,\nChequing,00012-123,7/8/2026,,FEE,,-15.50,,',
            None,
        ),
        (f"{BMO}'5500123',CREDIT,20260708,5000.0,[CW]ACME\n'5500123',DEBIT,20260708,-15.5,[SC]FEE", None),
        (
            f"{SCOTIA}All,2026-07-08,fee,,Debit,-15.50,5084.50\n,2026-07-08,wire,acme,Credit,5000.00,5100.00",
            100_00,
        ),
        (f"{SCOTIA},2026-07-08,fee,,Debit,15.50,5084.50\n,2026-07-08,wire,acme,Credit,5000.00,5100.00", 100_00),
        ("07/08/2026,ACME,,5000.00,5100.00,\n07/08/2026,FEE,15.50,,5084.50,", 100_00),
        ("Date;Description;Retrait;Dépôt;Solde\n08.07.2026;Acme;;5 000,00;\n08.07.2026;Frais;15,50;;5 084,50", 100_00),
        ("Date,Description,Amount\n2026-07-08,Opening balance,100\n2026-07-08,A,5000\n2026-07-08,B,(15.50)", 100_00),
        ("Date,Amount,Type\n2026-07-08,5000,Wire in\n2026-07-08,15.50,Outgoing wire", None),
        ("Date,Amount,Status\n2026-07-08,5000,Posted\n2026-07-08,-15.50,Posted\n2026-07-08,1,Pending", None),
    ],
    ids=["RBC", "BMO", "Scotiabank", "unsigned", "TD", "French", "balance row", "worded types", "pending"],
)
def test_a_banks_own_csv(text, opening):
    entries = [("2026-07-08", 5000_00), ("2026-07-08", -15_50)]
    assert figures(read(text)) == (opening, entries, opening and 5084_50)


def test_rbcs_us_dollars_are_another_statement():
    rows = "Chequing,1,7/8/2026,,A,,5.00,,\nSavings,2,7/8/2026,,B,,,7.00,"
    statements = read_statements("file", f"{RBC}{rows}".encode()).statements
    assert [(one.account, one.currency, one.entries[0].cents) for one in statements] == [
        ("1", "CAD", 500),
        ("2", "USD", 700),
    ]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("Date,Amount\n07/08/2026,5", "could be 2026-07-08 or 2026-08-07"),
        ("Date,Amount,Balance\n2026-07-08,5,5\n2026-07-08,5,20", "the balance in row 3"),
        ("Date,Amount,Type\n2026-07-08,-5,Credit", "disagree"),
        ("Date,Amount,Type\n2026-07-08,5,Wire", "does not say whether it is a debit"),
        ("Date,Debit,Credit\n2026-07-08,5,6", "two amounts"),
        ("Date,Debit,Credit\n2026-07-08,5,\n2026-07-08,-5,", "which are money out"),
        ("Date,Description,Amount\n2026-07-08,A,", "no amount"),
        ("Date,Amount\n2026-07-08,5.1234", "whole cents"),
        ("Date,Amount (USD)\n2026-07-08,5", "another currency"),
        ("Date,Amount,Status\n2026-07-08,5,Declined", "neither posted nor pending"),
        ("Date,Description\n2026-07-08,A", "lacks amount"),
        (bai2(ENTRIES).replace(b"500000", b"500001"), "control total is 501550, but the records give 501551"),
        (bai2(ENTRIES).rpartition(b"99,")[0], "cut short"),
        (bai2(ENTRIES).replace(b"BANK,1,", b"BANK,4,"), "a test"),
        (bai2(ENTRIES).replace(b"16,195", b"16,721"), "neither a credit's nor a debit's"),
        (bai2(ENTRIES) * 2, "more after the file's trailer"),
        (camt(ENTRIES).replace(b"BOOK", b"DONE"), "entry 1: its status"),
        (camt(ENTRIES).replace(b"15.50", b"-15.50"), "entry 2"),
        (camt(ENTRIES).replace(b'"CAD">15', b'"USD">15'), "mixes currencies"),
        (
            camt(ENTRIES).replace(
                b"</Acct>", b"</Acct><TxsSummry><TtlCdtNtries><Sum>1</Sum></TtlCdtNtries></TxsSummry>"
            ),
            "credits come to",
        ),
        ("<Document><CstmrCdtTrfInitn/></Document>", "holds no camt.053"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "DOCTYPE"),
        ("", "is empty"),
    ],
    ids=lambda value: value[:25] if isinstance(value, str) else "file",
)
def test_a_file_that_is_in_doubt_is_refused_with_the_cause(data, cause):
    assert cause in refusal(data)


@pytest.mark.parametrize("writer", WRITERS)
def test_a_file_past_a_limit_is_refused(writer, monkeypatch):
    assert "more than 20,000" in refusal(writer([ENTRIES[0]] * 20_001))
    monkeypatch.setattr(formats, "MAX_BYTES", 10)
    assert "is larger than" in refusal(writer(ENTRIES))


entry_lists = st.lists(
    st.builds(
        Entry,
        st.just(DAY),
        st.integers(-(10**11), 10**11).filter(bool),
        st.text('abc ,;"<&/é0123', max_size=20).map(lambda text: f"X{text}X"),
    ),
    min_size=1,
    max_size=5,
)


@given(entry_lists, st.none() | st.integers(-(10**10), 10**10), st.sampled_from(WRITERS))
def test_whatever_a_bank_writes_is_read_back(entries, opening, writer):
    statement = read(writer(entries, opening))
    assert [entry.cents for entry in statement.entries] == [entry.cents for entry in entries]
    assert statement.opening_cents == opening


@pytest.mark.parametrize("writer", WRITERS)
@given(data=st.data())
def test_a_damaged_statement_is_refused_or_still_moves_the_same_money(writer, data):
    """Cutting a table at either end leaves a shorter statement, but never another amount between two balances."""
    try:
        statements = read_statements("file", data.draw(damaged(writer(ENTRIES, 100_00)))).statements
    except Refusal as refused:
        assert str(refused).startswith("file")  # noqa: PT017 (Reading it is allowed too.)
        return
    balanced = [one for one in statements if one.opening_cents == 100_00 and one.closing_cents == 5084_50]
    for statement in balanced if writer is table else statements:
        assert [entry.cents for entry in statement.entries] == [5000_00, -15_50]


@pytest.mark.parametrize(
    "text",
    [
        *["INV-000012", "inv 000012", "INV000012", "I NV-00 0012", "PAYMENTINV000012THANKS", "inv\u2013000012"],
        *["Invoice no. 000012", "INVOICE INV_000012", "INV-000012 5000.00", "/RFB/INV-000-012/", "INV-000012-2026"],
    ],
)
def test_a_mangled_reference_is_found(text):
    assert [tuple(quote) for quote in quotes_in(text)] == [("INV", 12, True)]


@pytest.mark.parametrize(
    ("text", "quotes"),
    [
        ("INV 12", [("INV", 12, False)]),
        ("INV 12 2026", [("INV", 12, False)]),
        ("INV-00001 5,000.00", [("INV", 1, False)]),
        ("INV0000125000", [("INV", 12, False)]),
        ("INV-000012, 000013", [("INV", 12, True), ("INV", 13, False)]),
        ("DEPOSIT 000012", [("DEP", 12, False)]),
        ("INVESTMENT 000012", []),
    ],
)
def test_a_reference_that_is_not_in_full_is_only_a_hint(text, quotes):
    assert [tuple(quote) for quote in quotes_in(text)] == quotes


def test_an_account_is_known_however_its_bank_writes_it():
    ours = {"institution": "003", "transit": "00012", "account_number": bank_files.ACCOUNT}
    for stated in ("1234567", "123-456-7", "0001234567", "00012-1234567", "0003000121234567", "****4567"):
        assert is_same_account(stated, **ours), stated
    for stated in ("1234568", "91234567", "00013-1234567", "234567", "****4568"):
        assert not is_same_account(stated, **ours), stated
