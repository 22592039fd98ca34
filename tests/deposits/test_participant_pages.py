"""A participant's pages for declaring deposits, making API keys and changing a password."""

import re

from django.test import Client

from deposits.models import ApiKey
from tests.support import build
from tests.support.clients import browser

CASH = {"kind": "cash", "amount_cents": "1,000.50", "excess": "return"}


def test_declaring_and_cancelling_a_deposit(alice):
    client = browser(alice)
    for _ in range(2):  # A double click.
        page = client.post("/deposits/new/", CASH | {"once": "a"}, follow=True).text
    declared = alice.deposits.get(status="declared")
    assert declared.amount_cents == 100050
    assert declared.excess == "return"
    assert "Awaiting confirmation" in page
    assert "is cancelled" in client.post(f"/deposits/{declared.pk}/cancel/", follow=True).text


def test_a_bad_declaration_is_shown_again_with_its_reasons(alice):
    client = browser(alice)
    page = client.post("/deposits/new/", CASH | {"kind": "letter_of_credit", "reference": "<b>R</b>"}).text
    assert all(text in page for text in ("Name the bank", "Give the expiry date", 'value="&lt;b&gt;R&lt;/b&gt;"'))
    for bad in (
        {"amount_cents": "NaN"},
        {"amount_cents": "1.001"},
        {"reference": "\x00"},
        {"issue_date": "9999-12-31"},
    ):
        assert "There is a problem" in client.post("/deposits/new/", CASH | bad).text
    assert alice.deposits.count() == 1


def test_a_key_is_shown_once_and_works_until_revoked(alice):
    client = browser(alice)
    secret = re.search(
        r"tra_[0-9a-f]{64}", client.post("/accounts/keys/", {"scope": "full", "days": 7, "name": "bot"}).text
    )[0]
    assert secret not in client.get("/accounts/keys/").text

    def call():
        return Client().get("/api/v1/account/", headers={"Authorization": f"Bearer {secret}"}).status_code

    assert call() == 200
    client.post(f"/accounts/keys/{ApiKey.objects.get().pk}/revoke/")
    assert call() == 401


def test_signing_in_and_changing_the_password(alice):
    client = Client()
    new = "another long password"
    assert "There is a problem" in client.post("/accounts/login/", {"login": "alice\x00", "password": "x"}).text
    assert client.post("/accounts/login/", {"login": "alice", "password": build.PASSWORD}).url == "/dashboard/"
    client.post("/accounts/password/", {"old_password": build.PASSWORD, "new_password1": new, "new_password2": new})
    assert client.get("/dashboard/").status_code == 200
    assert Client().login(username="alice", password=new)
