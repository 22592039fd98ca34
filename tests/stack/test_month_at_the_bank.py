"""Two operators do a month's banking in Chromium, against the real demo."""

import re
from datetime import date

import pytest
from playwright.sync_api import expect

from tests.support import bank_files
from tests.support.accessibility import violations
from tests.support.portal import running
from tra_portal.rules.money import parse_cents

RECEIPTS = 40


@pytest.fixture(scope="module")
def portal(chromium, sample_copy):
    with running("demo", sample_copy(), "--no-rivals") as demo:
        yield demo


class Desk:
    """Counts the clicks of the operators, on whichever page."""

    def __init__(self):
        self.clicks = 0

    def click(self, page, role, name):
        self.clicks += 1
        page.get_by_role(role, name=name).first.click()

    def import_statement(self, page, data):
        self.click(page, "link", "Import a statement")
        self.clicks += 2  # To open the file chooser, and to choose.
        page.get_by_label("Files").set_input_files({"name": "statement.xml", "mimeType": "text/xml", "buffer": data})
        self.click(page, "button", "Import")


def type_the_name(page):
    page.get_by_label("To go on, type").fill(re.search(r"RUN-\d+", page.title())[0])


def set_the_scene(portal, scene):
    ended = portal.manage("shell", "-c", f"from tests.support import bank_month; bank_month.{scene}")
    assert ended.returncode == 0, ended.stderr


def statement(portal, entries):
    found = portal.get("bank/reconciliation/", portal.logins["operator"])
    today = date.fromisoformat(found["as_of"])
    stated = [bank_files.Entry(today, cents, text) for cents, text in entries]
    return bank_files.camt(stated, parse_cents(found["statement_balance"]), portal.logins["bank_account"])


def test_the_sandbox_leaves_one_payment_to_identify_and_one_run_to_approve(portal, sign_in):
    operator = portal.logins["operator"]
    found = portal.get("bank/reconciliation/", operator)
    assert (len(found["unidentified"]), found["not_on_a_statement"], found["difference"]) == (1, [], "0.00")
    page = sign_in(operator)
    page.get_by_role("link", name="Bank lines to identify").click()
    page.locator("#result_list tbody a").first.click()
    assert violations(page) == []
    page.get_by_role("button", name="Assign $").first.click()
    expect(page.get_by_text("Assign or split: done")).to_be_visible()
    page.goto("/admin/")
    page.get_by_role("link", name="Approve RUN-").click()
    assert violations(page) == []
    page.get_by_role("button", name="to these accounts").click()
    page.get_by_role("button", name="Make the file").click()
    page.get_by_role("link", name="record as sent").click()
    type_the_name(page)
    page.get_by_role("button", name="Record as sent").click()
    expect(page.get_by_text("Record as sent: done")).to_be_visible()
    assert portal.get("bank/reconciliation/", operator)["unidentified"] == []


def test_a_months_forty_receipts_and_its_payouts_take_under_twenty_clicks(portal, sign_in):
    operator = portal.logins["operator"]
    set_the_scene(portal, f"invoice_buyers({RECEIPTS})")
    invoices = [row for row in portal.get("invoices/", operator)["results"] if row["participant"].startswith("BUYER")]
    assert [invoice["status"] for invoice in invoices] == ["due"] * RECEIPTS
    receipts = [(parse_cents(invoice["amount_due"]), invoice["number"].replace("-", " ")) for invoice in invoices]

    desk = Desk()
    first, second = sign_in(operator), sign_in(portal.logins["second_operator"])
    desk.clicks += 2  # To sign in.
    desk.import_statement(first, statement(portal, receipts))
    expect(first.get_by_text("New lines: 40, of which 40 matched")).to_be_visible()
    assert {portal.get(f"invoices/{invoice['id']}/", operator)["status"] for invoice in invoices} == {"paid"}

    set_the_scene(portal, "reach_the_payouts()")
    first.goto("/admin/")
    desk.click(first, "link", "Prepare a payment run")
    desk.click(first, "button", "Prepare a payment run")
    expect(first.get_by_text("another operator must approve it")).to_be_visible()
    second.reload()
    desk.click(second, "link", "Approve RUN-")
    desk.click(second, "button", "to these accounts")
    desk.click(second, "button", "Make the file")
    with second.expect_download() as download:
        desk.click(second, "link", "Download RUN-")
    desk.click(second, "link", "record as sent")
    type_the_name(second)
    desk.click(second, "button", "Record as sent")
    payments = bank_files.payments_in(download.value.path().read_bytes())
    assert len(payments) >= 3

    desk.click(second, "link", "Home")
    desk.import_statement(second, statement(portal, [(-cents, reference) for reference, _, _, cents in payments]))
    expect(second.get_by_text(f"of which {len(payments)} matched")).to_be_visible()
    found = portal.get("bank/reconciliation/", operator)
    assert (found["not_on_a_statement"], found["difference"]) == ([], "0.00")
    assert desk.clicks < 20
    assert portal.manage("check_books").returncode == 0
