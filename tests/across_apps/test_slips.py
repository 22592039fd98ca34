"""Everyday slips do no harm: a misspelt route, a lapsed session, a bad filter, a late worker, a retired path."""

import pytest
from django.test import Client

from auctions.actions.paths import set_path_active
from auctions.models import Offer, Path
from tests.support import build
from tests.support.clients import Api, browser, errors

BID = {"laminations": [{"price": "5.00", "quantity": 7}]}


def test_a_write_that_is_misspelt_does_nothing(alice, open_round):
    api = Api(alice)
    route = f"rounds/{open_round.pk}/bids/ON-NY"
    assert Client().put(f"/api/v1/{route}", BID, "application/json", headers=api.headers).status_code == 404
    assert errors(api.put(f"{route}/?dryrun=true", BID)) == (400, [("unknown_parameter", None)])
    assert api.list(f"rounds/{open_round.pk}/bids/") == []


def test_the_desk_keeps_what_was_typed_across_a_sign_in(alice, open_round):
    client = Client()
    desk = f"/rounds/{open_round.pk}/desk/"
    client.post(desk, {"participant": "ALICE", "price-ON-NY": "731.19", "quantity-ON-NY": "7"})
    page = client.post(f"/accounts/login/?next={desk}", {"login": "alice", "password": build.PASSWORD}, follow=True)
    assert 'value="731.19"' in page.text
    assert not open_round.book.exists()


@pytest.mark.parametrize("year", ["9999", "0", "x"])
def test_an_impossible_year_in_the_admin_is_no_server_error(operator, year):
    assert browser(operator).get(f"/admin/tra_portal/holiday/?date__year={year}").status_code in (302, 400)


def test_the_admin_says_when_the_worker_is_behind(operator, open_round):
    client = browser(operator)
    on_time = client.get("/admin/")
    assert on_time.status_code == 200
    assert "more than a minute late" not in on_time.text
    build.set_clock("2026-07-08 17:02")
    assert "more than a minute late" in client.get("/admin/").text


def test_a_retired_path_keeps_its_place_in_an_auction(operator):
    round = build.short_term(offers={"ON-NY": 5})
    set_path_active(actor=build.OPERATOR, path=Path.objects.get(name="ON-NY"), is_active=False)
    Api(operator).put(f"auctions/{round.auction}/offers/", {"offers": {"ON-NY": 4}})
    assert Offer.objects.get().planned_mw == 4
