"""An invoice that can be paid and checked: the operator's details, its lines, its PDF and its reminders."""

import io

import pytest
from pypdf import PdfReader

from banking.actions.details import approve_account_change
from banking.models import AccountChange
from deposits.actions.participants import rename_participant, suspend_participant
from settlement.models import Default
from tests.support import banking, build
from tests.support.banking import APPROVER, DETAILS
from tests.support.build import OPERATOR, travel
from tests.support.checks import refused
from tests.support.clients import Api, browser, errors

pytestmark = pytest.mark.usefixtures("bank")


def pdf_text(client, url):
    pages = PdfReader(io.BytesIO(client.get(f"{url}?format=pdf").content)).pages
    return " ".join(" ".join(page.extract_text() for page in pages).split())


def lines(participant, invoice):
    answer = Api(participant).get(f"invoices/{invoice.number}/").json()
    return [(line["path"], line["mw"], line["price"], line["amount"]) for line in answer["lines"]]


def reminders(participant):
    notices = participant.notices.filter(subject__contains=" is due ").order_by("pk")
    return [(str(notice.at.date()), notice.subject) for notice in notices]


def test_an_invoice_says_whom_to_pay_where_for_what_and_what_follows_if_late(bob, august):
    name = "Łódź Nguyễn Ενέργεια Энергия Ґ"
    rename_participant(actor=OPERATOR, participant=bob, name=name)
    assert Api(bob).put("account/address/", {"address": "2 Şişli Street\nMontréal"}).status_code == 200
    build.win(bob, august, "ON-NY", 500, 10)
    travel("2026-07-21 10:00")
    client = browser(bob)
    page = client.get("/invoices/1/").text
    text = pdf_text(client, "/invoices/1/")
    for wanted in (name, "2 Şişli Street", "Test Operator Inc.", "1 Test Road", "00012", "1234567", "CAD"):
        assert wanted in page
        assert wanted in text
    assert "ON-NY 10 $500.00 $5,000.00" in text
    assert "Reference INV-000001" in text
    assert "No tax is charged." in text
    assert "forfeit the lesser of your deposit and 10% of the awards" in text
    assert all(statement.get_absolute_url() in page for statement in bob.statements.all())


def test_a_payout_invoice_has_a_line_for_each_path_and_a_later_one_only_the_change(alice, august):
    travel(august.opens_at)
    build.bid(alice, august, "NY-ON", (1, 3))
    build.win(alice, august, "ON-NY", 10, 10)
    build.import_hours("2026-08-01", "2026-09-30", ["NY"], lambda _, day, hour: 2 if hour > 1 else -1)
    travel("2026-09-16 10:00")
    first = alice.invoices.get(kind="payouts")
    expected = [("NY-ON", 3, "-31.00", "-93.00"), ("ON-NY", 10, "-1426.00", "-14260.00")]
    assert lines(alice, first) == expected
    build.import_hours("2026-08-31", "2026-08-31", ["NY"], lambda _, day, hour: 3 if hour > 1 else -1)
    travel("2026-10-20 10:00")
    assert lines(alice, first) == expected
    assert lines(alice, alice.invoices.latest("number")) == [("ON-NY", 10, "-23.00", "-230.00")]


def test_an_invoice_asks_only_for_what_is_left_after_money_paid_ahead(bob, august):
    build.win(bob, august, "ON-NY", 500, 10)
    build.pay(bob, 2000)
    travel("2026-07-21 10:00")
    assert "Amount $3,000.00 Reference" in pdf_text(browser(bob), "/invoices/1/")


def test_a_new_account_needs_a_second_operator_and_an_issued_invoice_keeps_the_old(invoice, bob, operator):
    client = browser(bob)
    issued = client.get("/invoices/1/?format=pdf").content
    changes = {"account_number": "8888888", "phone": "416 555 0199"}
    with refused("required"):
        banking.details(**changes)
    in_force = banking.details(reason="A new bank", **changes)
    assert (in_force.account_number, in_force.phone) == ("1234567", "416 555 0199")
    with refused("own_proposal"):
        approve_account_change(actor=OPERATOR, change=AccountChange.objects.get())
    approve_account_change(actor=APPROVER, change=AccountChange.objects.get())
    assert client.get("/invoices/1/?format=pdf").content == issued
    assert "8888888" in client.get("/invoices/1/").text
    assert Api(bob).get("bank/operator/").json()["account_number"] == "8888888"
    assert Api(bob).put("bank/operator/", DETAILS).status_code == 403
    assert errors(Api(operator).put("bank/operator/", DETAILS | {"transit": "1"})) == (400, [("invalid", "transit")])
    assert banking.state(banking.entry(5000, f"{invoice}"), account="1234567").matched_count == 1


def test_the_details_are_on_deposit_instructions_revocations_and_wherever_to_ask(invoice, bob):
    client = browser(bob)
    deposit = build.declare(bob, 10)
    page = client.get("/deposits/").text
    assert deposit.payment_reference in page
    assert "1234567" in page
    travel("2026-07-24 10:00")
    assert "money@example.com" in pdf_text(client, Default.objects.get().get_absolute_url())
    suspend_participant(actor=OPERATOR, participant=bob, reason="Unpaid")
    assert "Test Operator Inc. is at money@example.com or 416 555 0100." in client.get("/dashboard/").text


def test_a_participant_is_reminded_the_day_before_and_on_the_day(invoice, bob):
    travel("2026-07-24 10:00")
    assert reminders(bob) == [
        ("2026-07-21", "INV-000001 is due on Wed 22 Jul 2026"),
        ("2026-07-22", "INV-000001 is due today"),
    ]


@pytest.mark.parametrize("why", ["it has paid", "the worker was down"])
def test_no_reminder_comes_once_it_is_of_no_use(invoice, bob, why):
    if why == "it has paid":
        build.pay(bob, 5000)
    else:
        build.set_clock("2026-07-23 10:00")
    travel("2026-07-24 10:00")
    assert len(reminders(bob)) == 1


@pytest.mark.parametrize(("number", "count"), [("INV-000001", 1), ("inv 000001", 1), ("000001", 1), ("INV-000002", 0)])
def test_an_invoice_is_found_by_its_full_number(invoice, bob, operator, number, count):
    assert browser(operator).get("/admin/settlement/invoice/", {"q": number}).context["cl"].result_count == count
    assert len(Api(bob).list(f"invoices/?number={number}")) == count
    assert len(browser(bob).get("/invoices/", {"number": number}).context["invoices"]) == count
