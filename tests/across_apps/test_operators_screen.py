"""The admin as an operator meets it: the front page, the search, confirmations, and the words on every page."""

import re

import pytest
from django.contrib import admin
from django.test import Client

from deposits.models import Participant
from reports.templatetags.tasks import pages_by_task
from sandbox.actions.bank import open_the_bank
from settlement.actions.approvals import propose_adjustment
from settlement.models import Adjustment
from tests.support import build
from tests.support.build import travel
from tests.support.clients import Api, browser
from tests.support.crawl import words
from tests.support.sign_in import ended_at, sign_in
from tests.support.takeovers import load


def operations():
    for page in admin.site._registry.values():
        for operation in filter(None, [page.add_operation, *page.operations, *page.list_operations]):
            yield page, operation


@pytest.fixture
def client(operator):
    return browser(operator)


def test_every_list_is_under_a_task():
    assert "Other" not in pages_by_task()


def test_every_operation_says_what_will_follow():
    assert [f"{page}: {operation.label}" for page, operation in operations() if not operation.help] == []


def test_a_market_with_results_is_asked_for_the_operators_details_until_they_are_in(client, open_round):
    travel(open_round.closes_at)
    assert "Enter the operator's details" in client.get("/admin/").text
    open_the_bank()
    assert "Enter the operator's details" not in client.get("/admin/").text


def test_the_front_page_shows_the_funds_the_data_and_the_month_end(client, operator):
    load(funds="19000000")
    build.import_hours("2026-05-01", "2026-05-29", ["NY"], 0)
    travel("2026-06-02")
    page = words(client.get("/admin/").text)
    assert "Funds $19,000,000.00 Reserve threshold $20,000,000.00 Below it by $1,000,000.00" in page
    assert "Prices, to Fri 29 May 2026" in page
    assert "Days that are late 2" in page
    assert "Month-end: May 2026 Prices and schedules are in 29 of 31 days" in page
    build.import_hours("2026-05-30", "2026-05-31", ["NY"], 0)
    travel("2026-06-13")
    checks = Api(operator).get("today/").json()["month_end"]["checks"]
    assert [check["key"] for check in checks if not check["is_done"]] == ["bank"]


def test_a_participants_page_has_its_deposits_debts_invoices_and_holdings(client):
    load()
    bolt = Participant.objects.get(code="BOLT")
    build.member(bolt, "administrator")
    build.win(bolt, build.short_term(offers={"ON-NY": 10}), "ON-NY", 123, 10)
    travel("2026-07-21")
    page = words(client.get(f"/admin/deposits/participant/{bolt.pk}/change/").text)
    assert "Letter of credit Confirmed" in page
    assert "Rights won in ST_20260801 Wed 22 Jul 2026 (INV-000001) $1,230.00" in page
    assert "ON-NY LT_20260701 Wed 1 Jul 2026 Wed 30 Jun 2027 60" in page


def test_one_search_finds_a_participant_an_invoice_an_auction_or_a_receipt(client, operator, bob, open_round):
    def found(text):
        return [row["name"] for row in Api(operator).list(f"search/?q={text}")]

    receipt = build.bid(bob, open_round, "ON-MICH", (4321, 17))
    reference = str(receipt.reference)
    page = words(client.get("/admin/search/", {"q": reference[:8]}).text)
    assert "Bid of Bob Ltd (BOB) in ST_20260801" in page
    without_reference = page.replace(reference, "").replace(reference[:8], "")  # Its random digits may be the price's.
    assert not re.search(r"ON-MICH|4,?321", without_reference)
    travel("2026-07-21")
    assert found("bob") == ["Bob Ltd (BOB)"]
    assert found("inv 000001") == ["INV-000001"]
    assert found("st 202608") == ["ST_20260801"]
    assert found(receipt.reference) == [str(receipt.reference)]
    assert found("%25") == []
    assert client.get("/admin/search/", {"q": "ALICE"}).url.startswith("/admin/deposits/participant/")
    assert "Nothing was found" in client.get("/admin/search/", {"q": "<b>"}).text


def test_a_large_approval_says_who_how_much_and_what_follows_and_needs_its_name(client, operators):
    adjustment = propose_adjustment(actor=operators[0], amount_cents=60_000_000_00, reason="Rent of 2025")
    url = f"/admin/settlement/adjustment/{adjustment.pk}/do/approve/"
    page = words(client.get(url).text)
    assert "Amount $60,000,000.00 Reason Rent of 2025 Status Proposed Proposed by first" in page
    assert "This cannot be undone $60,000,000.00 is owed to the TR clearing account." in page
    assert "goes from $0.00 to $60,000,000.00" in page
    for typed in ("", "yes", "Adjustment"):
        assert f"type {adjustment} to confirm it" in client.post(url, {"typed_name": typed}).text
    assert Adjustment.objects.get().status == "proposed"
    client.post(url, {"typed_name": f" {adjustment} ".lower()})
    assert Adjustment.objects.get().status == "approved"


def test_asking_for_bids_again_needs_the_name_only_if_it_removes_them(client, alice, open_round):
    build.bid(alice, open_round, "ON-NY", (1, 1))
    url = f"/admin/auctions/round/{open_round.pk}/do/ask-for-bids-again/"
    assert "1 bid(s) of 1 participant(s) stand" in client.get(url).text
    assert client.post(url, {"reason": "A fault"}).status_code == 302
    assert "type ST_20260801 to confirm" in client.post(url, {"reason": "A fault", "remove": "on"}).text
    assert client.post(url, {"reason": "A fault", "remove": "on", "typed_name": "ST_20260801"}).status_code == 302


@pytest.mark.parametrize(
    ("closes_at", "warning"),
    [("2026-07-09T03:00", "outside the business hours"), ("2026-07-11T12:00", "at a weekend")],
)
def test_extending_a_round_to_a_night_or_a_weekend_warns(client, open_round, closes_at, warning):
    url = f"/admin/auctions/round/{open_round.pk}/do/extend/"
    page = client.post(url, {"closes_at": closes_at, "reason": "A fault"}).text
    assert warning in page
    accepted = {"reason": "A fault", "accepted": re.search(r'name="accepted" value="(\w+)"', page)[1]}
    assert "at a weekend" in client.post(url, {"closes_at": "2026-07-12T12:00", **accepted}).text
    assert client.post(url, {"closes_at": closes_at, **accepted}).status_code == 302


def test_the_api_warns_of_it_too(operator, open_round):
    def warnings(closes_at):
        answer = Api(operator).post(f"rounds/{open_round.pk}/extend/", {"closes_at": closes_at, "reason": "A fault"})
        return [warning["code"] for warning in answer.json()["warnings"]]

    assert warnings("2026-07-09T17:00:00-05:00") == []
    assert warnings("2026-07-09T23:00:00-05:00") == ["odd_close"]


def test_the_first_sign_in_asks_for_the_password_once(operator, settings, monkeypatch):
    settings.OPERATORS_NEED_TWO_FACTOR = True
    client = Client()
    assert ended_at(sign_in(client, "olga")) == "/accounts/sign-in/app/"
    monkeypatch.setattr("tra_portal.sign_in.adapters.JUST_SIGNED_IN_SECONDS", 0)
    assert ended_at(client.get("/accounts/sign-in/app/", follow=True)) == "/accounts/confirm/"
