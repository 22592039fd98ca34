"""Importing statements: each real line counts once, whatever files bring it, and only for the market's account."""

from itertools import permutations, product

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

from banking.actions.details import approve_account_change
from banking.actions.lines import strike_out_line
from banking.actions.statements import import_statements, withdraw_statement
from banking.models import AccountChange, BankLine, BankStatement
from tests.support import banking, build
from tests.support.bank_files import WRITERS, bai2, camt, table
from tests.support.banking import assign, entry, reconciled, state, waiting
from tests.support.build import OPERATOR
from tests.support.checks import at_once, refused
from tests.support.clients import Api, browser, errors
from tests.support.state import alerts, balance

pytestmark = pytest.mark.usefixtures("bank")


@pytest.mark.parametrize("writer", WRITERS)
def test_the_same_file_twice_changes_nothing(invoice, writer):
    entries = entry(5000, f"{invoice}"), entry(12, "Who knows")
    state(*entries, opening=0, writer=writer)
    again = state(*entries, opening=0, writer=writer)
    assert (len(again.lines), again.repeated_count) == (0, 2)
    assert BankStatement.objects.count() == 1
    assert balance("bank") == 5012_00


def test_the_same_file_twice_at_once(invoice):
    wire = entry(5000, f"{invoice}")
    at_once(lambda: state(wire), lambda: state(wire))
    assert invoice.participant.payments.count() == 1


@pytest.mark.parametrize(("first", "second"), list(product(WRITERS, WRITERS)))
@pytest.mark.parametrize("opening", [0, None])
def test_overlapping_statements_count_a_line_once_and_its_twin_too(first, second, opening):
    wire = entry(10, "Acme", on="2026-05-01")
    state(entry(5, "Old", on="2026-04-30"), wire, opening=opening, writer=first)
    state(wire, wire, entry(7, "New"), opening=None if opening is None else 5, writer=second)
    assert waiting() == ["5.00", "10.00", "10.00", "7.00"]
    assert reconciled().difference_cents == opening


@pytest.mark.parametrize("writer", WRITERS)
def test_two_identical_real_wires_both_count_and_the_excess_is_flagged(invoice, writer):
    wire = entry(5000, f"Bob Ltd {invoice}")
    assert state(wire, wire, writer=writer).matched_count == 2
    assert balance("payable", invoice.participant) == 5000_00
    assert alerts() == ["BOB has paid more than it owes"]


def test_identical_wires_in_two_notices_are_told_apart_by_the_banks_reference():
    state(entry(10, "Acme", "R1"))
    state(entry(10, "Acme", "R2"))
    state(entry(10, "Acme, reworded", "R2"))
    assert waiting() == ["10.00", "10.00"]


@pytest.mark.parametrize("order", list(permutations([0, 10])))
@pytest.mark.parametrize("writers", list(product(WRITERS, WRITERS)))
def test_identical_wires_in_two_parts_of_a_day_are_told_apart_by_the_balances(order, writers):
    for opening, writer in zip(order, writers, strict=True):
        state(entry(10, "Acme"), opening=opening, writer=writer)
    state(entry(10, "Acme"), entry(10, "Acme"), opening=0)
    assert waiting() == ["10.00", "10.00"]
    assert (reconciled().statement_cents, reconciled().difference_cents) == (20_00, 0)


def test_another_format_that_quotes_another_invoice_is_another_payment():
    state(entry(10, "INV-000001"), writer=table)
    state(entry(10, "INV-000002"), writer=bai2)
    assert waiting() == ["10.00", "10.00"]


def test_a_pending_entry_waits_until_it_books(invoice):
    assert state(entry(5000, f"{invoice}", "R1", is_pending=True), opening=0).pending_count == 1
    assert balance("bank") == 0
    build.travel("2026-07-22 10:00")
    state(entry(5000, f"{invoice}", "R1"), opening=0)
    assert str(invoice.participant.payments.get().received_date) == "2026-07-22"


@pytest.mark.parametrize("writer", WRITERS)
def test_another_accounts_statement_is_refused(writer):
    with refused("wrong_account") as caught:
        state(entry(10), writer=writer, account="999")
    assert '"999"' in str(caught.value)


def test_another_currency_and_a_day_to_come_are_refused_with_the_files_beside_them():
    sound = "sound", camt([entry(1)])
    with refused("wrong_account"):
        import_statements(actor=OPERATOR, files=[sound, ("usd", camt([entry(2)]).replace(b"CAD", b"USD"))])
    with refused("in_the_future"):
        import_statements(actor=OPERATOR, files=[sound, ("later", camt([entry(2, on="2026-05-05")]))])


def test_a_file_of_several_accounts_gives_only_the_markets():
    data = table([entry(1)]) + table([entry(2)], account="999").partition(b"\n")[2]
    imported = import_statements(actor=OPERATOR, files=[("all", data)])
    assert imported.warnings == ['all: what it has for account "999" was passed over.']
    assert waiting() == ["1.00"]


def test_a_statement_that_was_not_the_markets_is_withdrawn():
    imported = import_statements(actor=OPERATOR, files=[("mine", b"05/01/2026,Rent,900.00,,100.00")])
    assert imported.warnings == ["mine names no account, so it was taken to be the market's."]
    [statement] = imported.statements
    withdraw_statement(actor=OPERATOR, statement=statement, reason="My own")
    assert (balance("bank"), waiting(), alerts()) == (0, [], [])
    assert reconciled().statement_cents is None


def test_a_line_that_came_twice_is_named_and_struck_out():
    state(entry(10, "Acme"), writer=table)
    [twin] = state(entry(10, "ACME INC."), writer=table).lines
    state(entry(10, "Acme"), opening=0, writer=table)
    assert reconciled().difference_cents == -10_00
    assign(BankLine.objects.earliest("pk"), ("interest",))
    with refused("is_matched"):
        strike_out_line(actor=OPERATOR, line=BankLine.objects.earliest("pk"), reason="Twice")
    strike_out_line(actor=OPERATOR, line=twin, reason="Twice")
    state(entry(10, "ACME INC."), writer=table)
    assert (balance("bank"), reconciled().difference_cents) == (10_00, 0)


def test_striking_out_a_real_debit_raises_alerts():
    state(entry(1, "Interest", on="2026-05-01"), opening=0)
    [line] = state(entry(-900, "Wire"), opening=1).lines
    strike_out_line(actor=OPERATOR, line=line, reason="Nothing to see")
    assert {"A bank statement may be missing", "test operator struck out a debit of $900.00"} <= set(alerts())


def test_withdrawing_a_statement_keeps_the_lines_that_another_has():
    [wrong] = state(entry(50, "Acme", "A"), entry(9, "Not ours", "B")).statements
    [right] = state(entry(50, "Acme", "A"), opening=0).statements
    withdraw_statement(actor=OPERATOR, statement=wrong, reason="Wrong")
    assert waiting() == ["50.00"]
    withdraw_statement(actor=OPERATOR, statement=right, reason="Wrong too")
    assert waiting() == []


@pytest.mark.parametrize(("text", "count"), [("Bob Ltd INV-000001", 2), ("WIRE IN ALICE", 1), ("Incoming wire", 1)])
def test_two_notices_in_different_formats_are_one_wire_only_if_nothing_tells_them_apart(text, count):
    state(entry(10, "Alice Ltd", "R1"))
    state(entry(10, text, "R2"), writer=bai2)
    assert len(waiting()) == count


def test_a_banks_reference_that_repeats_does_not_hide_a_line_that_the_balances_prove():
    state(entry(10, "Alice Ltd", "LOCKBOX"), opening=0)
    state(entry(10, "Bob Ltd", "LOCKBOX"), opening=10)
    assert len(waiting()) == 2


@pytest.mark.parametrize("reference", ["", "S1"])
def test_a_statement_may_reword_its_notice(reference):
    state(entry(10, "Bob Ltd INV-000001 August rights", "N1"))
    state(entry(10, "WIRE IN", reference), opening=0)
    assert len(waiting()) == 1


@pytest.mark.parametrize("days", [("04-28", "04-29", "04-30"), ("04-30", "04-30", "04-30")])
def test_a_balance_that_recurs_does_not_make_a_known_line_new(days):
    entries = [entry(amount, "Wire", on=f"2026-{day}") for amount, day in zip((10, 50, -50), days, strict=True)]
    for one, opening in zip(entries, (0, 10, 60), strict=True):
        state(one, opening=opening)
    assert state(*entries, opening=0, writer=table).lines == []


def test_a_file_that_names_no_account_counts_once_across_a_change_of_account():
    file = "mine", b"Date,Amount\n2026-05-01,10.00"
    import_statements(actor=OPERATOR, files=[file])
    banking.details(account_number="9999999", reason="A new bank")
    approve_account_change(actor=banking.APPROVER, change=AccountChange.objects.get())
    assert import_statements(actor=OPERATOR, files=[file]).lines == []


def test_by_api_by_admin_and_by_command(operator, tmp_path, capsys):
    def upload(amount):
        return SimpleUploadedFile("s.csv", table([entry(amount, "<b>Who</b>")]))

    api = Api(operator)
    answer = api.post("bank/statements/", data={"file": upload(1)}, key="once").json()
    assert (answer["matched"], answer["unidentified"], answer["repeated"]) == (0, 1, 0)
    assert errors(api.post("bank/statements/", data={"file": SimpleUploadedFile("s", b"x")})) == (
        400,
        [("unreadable_file", "file")],
    )
    client = browser(operator)
    assert "New lines: 1" in client.post("/admin/banking/bankstatement/add/", {"files": upload(2)}, follow=True).text
    (tmp_path / "s.csv").write_bytes(upload(3).read())
    call_command("import_bank_statement", tmp_path / "s.csv")
    assert "1 unidentified" in capsys.readouterr().out
    assert [line["amount"] for line in api.get("bank/reconciliation/").json()["unidentified"]] == [
        "1.00",
        "2.00",
        "3.00",
    ]
    assert "<b>Who" not in client.get("/admin/banking/bankstatement/reconciliation/").text
