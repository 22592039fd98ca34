"""The reconciliation, the journal, and the lists that can be exported."""

import csv
import io
from datetime import date
from decimal import Decimal
from itertools import permutations

import pytest
from python_calamine import CalamineWorkbook

from banking.documents.journal import journal_document
from banking.models import BankLine, CashEntry, PaymentRun
from settlement.queries.checks import differences
from tests.support import banking, build
from tests.support.banking import assign, entry, reconciled, state
from tests.support.build import travel
from tests.support.checks import triggers_off
from tests.support.clients import Api, browser, errors
from tests.support.crawl import crawl
from tests.support.state import alerts

pytestmark = pytest.mark.usefixtures("bank")


def rows_of(response):
    return list(csv.DictReader(io.StringIO(response.getvalue().decode("utf-8-sig"))))


def summary(on):
    found = reconciled(on)
    lists = found.not_on_a_statement, found.not_in_the_ledger, found.unidentified
    amounts = [[item.cents // 100 for item in items] for items in lists]
    return found.statement_cents // 100, found.ledger_cents // 100, *amounts, found.difference_cents


def test_any_day_reconciles_as_it_stood(bob):
    build.pay(bob, 100, reference="first wire")
    build.pay(bob, 7, reference="never came")
    travel("2026-05-05 08:00")
    _, stray = state(entry(100, "first wire", on="2026-05-04"), entry(30, "Who", on="2026-05-04"), opening=0).lines
    travel("2026-05-06 08:00")
    assign(stray, ("participant", "BOB"))
    build.reverse(bob.payments.get(reference="never came"))
    assert summary("2026-05-04") == (130, 107, [7], [30], [], 0)
    assert summary("2026-05-05") == (130, 137, [7], [], [30], 0)
    assert summary("2026-05-06") == (130, 130, [], [], [], 0)
    assert reconciled("2026-05-03").statement_cents is None


def test_a_missing_statement_is_named_until_it_is_imported():
    state(entry(1, on="2026-04-28"), opening=0)
    assert "may be missing" in state(entry(4, on="2026-04-30"), opening=3).warnings[0]
    found = reconciled()
    assert (found.statement_cents, found.difference_cents) == (7_00, 2_00)
    assert [cause.text[:39] for cause in found.causes] == ["From Tue 28 Apr 2026 to Thu 30 Apr 2026"]
    assert "A bank statement may be missing" in alerts()
    state(entry(2, on="2026-04-29"), opening=1)
    assert (reconciled().difference_cents, reconciled().causes) == (0, [])
    assert "A bank statement may be missing" not in alerts()


@pytest.mark.parametrize(("opening", "difference_cents"), [(10_000, 0), (10_500, 500_00)])
def test_the_first_opening_balance_stands_for_all_that_came_before(alice, opening, difference_cents):
    travel("2026-06-01 08:00")
    state(entry(1, "Interest"), opening=opening)
    found = reconciled()
    assert (found.not_on_a_statement, found.difference_cents) == ([], difference_cents)
    assert [cause.cents for cause in found.causes] == [difference_cents] * bool(difference_cents)


def test_lines_with_no_balances_go_on_from_the_last_balance():
    state(entry(5))
    assert reconciled().statement_cents is None
    state(entry(5), opening=0)
    state(entry(2))
    assert (reconciled().statement_cents, reconciled().difference_cents) == (7_00, 0)


def test_damaged_records_show_in_the_reconciliation_and_in_check_books(refunds):
    banking.sent_run()
    changes = {CashEntry: "amount_cents", BankLine: "waiting_cents", PaymentRun: "total_cents"}
    rows = {model: model.objects.latest("pk") for model in changes}
    for step in (1, 0):
        with triggers_off():
            for model, field in changes.items():
                model.objects.filter(pk=rows[model].pk).update(**{field: getattr(rows[model], field) + step})
        assert len(differences()) == 3 * step
        assert [cause.text for cause in reconciled().causes] == ["No record explains this. Run check_books."] * step


def test_the_journal_balances_under_the_operators_codes(invoice, operator):
    state(entry(5000, f"{invoice}"), entry(-15, "Fee"))
    api = Api(operator)
    assert api.put("ledger/account-codes/", {"bank": "1000", "clearing": "=3000"}).json()["bank"] == "1000"
    july = "ledger/journal/?since=2026-07-01&until=2026-07-31"
    changes = {row["code"]: row["amount"] for row in api.list(july)}
    assert changes == {"1000": "4985.00", "Bank lines not yet identified": "15.00", "=3000": "-5000.00"}
    rows = rows_of(api.get(f"{july}&in_detail=true&format=csv"))
    assert sum(Decimal(row["Debit"] or 0) - Decimal(row["Credit"] or 0) for row in rows) == 0
    assert {row["Account code"] for row in rows} >= {"1000", "'=3000", "Receivables"}
    note = journal_document(date(2026, 7, 1), date(2026, 7, 31)).note
    assert note == "These accounts have no code yet: Bank lines not yet identified."
    assert errors(api.get("ledger/journal/?since=2026-07-02&until=2026-07-01")) == (400, [("invalid_period", "until")])


@pytest.mark.parametrize(
    ("route", "page", "actor"),
    [
        ("payments/", "settlement/payment/", "test operator"),
        ("remittances/", "settlement/remittance/", "approver"),
        ("audit/", "tra_portal/auditentry/", "test operator"),
    ],
)
def test_a_list_exports_narrowed_by_date_participant_and_actor(refunds, operator, route, page, actor):
    banking.sent_run()
    api = Api(operator)
    client = browser(operator)
    for get in (lambda query: api.get(f"{route}?{query}"), lambda query: client.get(f"/admin/{page}?{query}")):
        narrowed = f"participant=carol&actor={actor}&since=2026-05-04&until=2026-05-04"
        rows = rows_of(get(f"{narrowed}&format=csv"))
        assert rows
        assert all("CAROL" in str(row) and actor in str(row) for row in rows)
        sheet = CalamineWorkbook.from_filelike(io.BytesIO(get(f"{narrowed}&format=xlsx").getvalue()))
        assert len(sheet.get_sheet_by_index(0).to_python()) == len(rows) + 1
        for nothing in ("since=2026-05-05", "until=2026-05-03", "actor=nobody", "participant=NOBODY"):
            assert rows_of(get(f"{nothing}&format=csv")) == []


def test_invoices_export_for_an_operator_and_only_its_own_for_a_participant(invoice, alice, bob, operator):
    query = "format=csv&since=2026-07-20&participant=BOB"
    for response in (
        Api(operator).get(f"invoices/?{query}"),
        browser(operator).get(f"/admin/settlement/invoice/?{query}"),
        browser(bob).get("/invoices/?format=csv"),
    ):
        assert [(row["Invoice"], row["Still due"]) for row in rows_of(response)] == [("INV-000001", "5000.00")]
    assert rows_of(Api(alice).get(f"invoices/?{query}")) == []


def test_every_page_of_the_bank_opens(refunds, operator):
    banking.sent_run()
    state(entry(5, "Carol Ltd"), entry(-3, "Fee"), entry(1, is_pending=True), opening=1000)
    banking.details(account_number="8888888", reason="A new bank")
    pages = crawl(browser(operator), "/admin/")
    assert "$1,002.00" in pages["/admin/banking/bankstatement/reconciliation/"]


@pytest.mark.parametrize("order", list(permutations(range(3))))
def test_a_morning_report_a_notice_and_the_days_statement_give_one_balance_in_any_order(order):
    early, late = entry(100, "One", "A"), entry(50, "Other", "B")
    files = [([early], 0), ([late], None), ([early, late], 0)]
    for entries, opening in (files[index] for index in order):
        state(*entries, opening=opening)
    assert (reconciled().statement_cents, reconciled().difference_cents) == (150_00, 0)
