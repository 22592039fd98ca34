"""The grid: pasting a table, prices per MWh, the guard, withdrawing all, and what winning would cost."""

import pytest

from auctions.models import BidRevision
from tests.support import build
from tests.support.build import bid, travel
from tests.support.clients import Api, browser, errors
from tests.support.crawl import words
from tests.support.desk import Desk, book
from tests.support.tables import upload
from tra_portal.models import User


@pytest.fixture
def desk(alice, open_round):
    return Desk(alice, open_round)


def test_a_pasted_table_fills_the_grid_beside_what_was_typed_and_sends_nothing(desk, alice, open_round):
    page = desk.type("MICH-ON", ("3", "1")).send(pasted="MW\tPath\tPrice ($/MWh)\n5\ton-ny\t1.25\n9\tON-NY\t1")
    assert "Filled in 1 path. Nothing is sent" in page
    assert desk.fields["price-ON-NY"][:2] == ["930.00", "744.00"]
    assert book(open_round, alice) == {}
    desk.send()
    assert book(open_round, alice) == {"MICH-ON": [(300, 1)], "ON-NY": [(93000, 5), (74400, 9)]}


def test_a_pasted_table_with_an_unknown_path_fills_nothing_and_is_kept(desk):
    page = desk.send(pasted="path,price,mw\nON-NY,5,5\nON-MARS,5,5")
    assert 'row 3, column path: August 2026, monthly (ST_20260801) has no path "ON-MARS"' in page
    assert "ON-MARS,5,5</textarea>" in page
    assert desk.fields["price-ON-NY"] == [""]


def test_a_price_per_mwh_replaces_the_standing_one_without_javascript(desk, alice, open_round):
    desk.type("ON-NY", ("700", "5")).send()
    desk.fields["hourly-ON-NY"][0] = "1.125"
    assert "your next limit is $58,150.00" in desk.send(check="")
    assert desk.fields["price-ON-NY"][0] == "837.00"
    desk.send()
    assert book(open_round, alice) == {"ON-NY": [(83700, 5)]}


def test_two_prices_that_disagree_are_refused_and_both_kept(desk):
    desk.type("ON-NY", ("700", "5")).fields["hourly-ON-NY"] = ["1"]
    assert "is $744.00, not" in desk.send()
    assert (desk.fields["hourly-ON-NY"][0], desk.fields["price-ON-NY"][0]) == ("1", "700")


@pytest.mark.parametrize("heading", ["price_per_mwh", "Price ($/MWh)", "Bid $/MWh", "$/MWh", "Price ($/MW per hour)"])
def test_a_file_gives_prices_per_mwh_by_its_heading(alice, open_round, heading):
    file = upload(f"path,{heading},quantity\nON-NY,4.75,2\n", "bids.csv")
    answer = Api(alice).post(f"rounds/{open_round.pk}/bids/", data={"file": file}).json()
    assert answer["results"][0]["laminations"] == [{"price": "3534.00", "quantity": 2}]
    assert "per MWh" in answer["warnings"][0]["detail"]


def test_the_api_takes_a_price_per_mwh_only_if_it_comes_to_whole_cents(alice, open_round):
    def put(**lamination):
        return Api(alice).put(f"rounds/{open_round.pk}/bids/ON-NY/", {"laminations": [{"quantity": 1, **lamination}]})

    assert put(price_per_mwh="4.70430107526882").json()["laminations"][0]["price"] == "3500.00"
    assert put(price_per_mwh="2", price="1488").status_code == 200
    for wrong in ({"price_per_mwh": "4.7043"}, {"price_per_mwh": "0"}, {"price_per_mwh": "2", "price": "2"}):
        assert errors(put(**wrong)) == (400, [("invalid_price", "laminations.0.price")])


def test_the_guard_checks_every_lamination_and_repeats_price_mw_and_total(desk):
    page = desk.type("ON-NY", ("3,500", "10"), ("3.75", "20")).send()
    assert "ON-NY: 20 MW at $3.75 ($0.01/MWh) comes to $75.00. The price is far below your highest" in page
    assert not BidRevision.objects.exists()


def test_the_guard_asks_about_mw_far_beyond_the_usual(alice, august):
    september = build.short_term("2026-09-01", "2026-08-04")
    build.win(alice, august, "ON-NY", 10, 9)
    travel(september.opens_at)
    assert Desk(alice, september).type("MICH-ON", ("10", "45")).send().count("bid received") == 1
    page = Desk(alice, september).type("MICH-ON", ("10", "90")).send()
    assert (
        "90 MW at $10.00 ($0.01/MWh) comes to $900.00. The most that you have asked for in recent rounds is 9" in page
    )


def test_withdrawing_all_asks_first_and_stops_at_a_colleagues_bid(desk, alice, open_round):
    desk.type("ON-NY", ("1", "1")).type("MICH-ON", ("1", "1")).send()
    assert "Withdraw 2 bids" in words(desk.send(withdraw_all=""))
    bid(alice, open_round, "ON-MICH", (1, 1))
    assert "changed since you read them" in desk.send(withdraw_all="confirmed")
    desk.send(withdraw_all="")
    assert desk.type("ON-NY", ("2", "2")).send(withdraw_all="confirmed").count("withdrawal received") == 3
    assert book(open_round, alice) == {}
    assert not alice.commitments.exists()
    desk.send()
    assert book(open_round, alice) == {"ON-NY": [(200, 2)]}


def test_the_api_withdraws_all(alice, open_round):
    api = Api(alice)
    route = f"rounds/{open_round.pk}/withdraw-all/"
    bid(alice, open_round, "ON-NY", (1, 1))
    assert api.post(route, if_match='"old"').status_code == 412
    assert [receipt["kind"] for receipt in api.post(route).json()["results"]] == ["withdrawal"]
    assert errors(api.post(route)) == (404, [("no_standing_bid", None)])


def test_a_late_bid_is_told_only_that_it_is_late(desk, alice, open_round):
    bid(alice, open_round, "ON-NY", (1000, 100))
    travel(open_round.closes_at)
    late = {"laminations": [{"price": "999", "quantity": 500}]}
    assert errors(Api(alice).put(f"rounds/{open_round.pk}/bids/MICH-ON/", late)) == (400, [("window_closed", None)])
    page = words(desk.type("MICH-ON", ("999", "100")).send())
    assert "closed on Wed 8 Jul" in page
    assert "limit" not in page.lower()


def test_round_two_shows_what_is_held_and_won_and_copying_round_one_warns(alice, books):
    _, earlier = build.long_term("2026-10-01", "2026-07-07")
    first, second = build.long_term("2027-01-01", "2026-10-06")
    build.win(alice, earlier, "ON-NY", 1, 7)
    build.win(alice, first, "ON-NY", 10, 20)
    travel(second.opens_at)
    desk = Desk(alice, second)
    assert "You hold 0 to 7 MW and won 20 MW" in words(desk.get())
    assert "ON-NY: you have already won 20 MW" in desk.upload(source=first.pk)
    copied = Api(alice).post(f"rounds/{second.pk}/copy-as-drafts/", {"from_round": first.pk}).json()
    assert [warning["code"] for warning in copied["warnings"]] == ["already_won"]


def test_an_open_page_is_told_of_a_new_bid_and_does_not_keep_its_session_alive(alice, open_round):
    client = browser(alice)
    before = client.get(f"/rounds/{open_round.pk}/desk/state/").json()
    bid(alice, open_round, "ON-NY", (1, 1))
    after = client.get(f"/rounds/{open_round.pk}/desk/state/").json()
    assert [name for name in before if before[name] != after[name]] == ["token", "version"]
    assert "used_at" not in client.session


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("Path,Bid,MW,$/MWh\nON-NY,744,10,3", "could be the bid's price"),
        ("Path,Bid,MW,Price ($/MWh)\nON-NY,744,10,3", "could be the bid's price"),
        ("Path,Price ($/MWh),MW\nON-NY,$900/MW,10", "is per MW, under a heading per MWh"),
    ],
)
def test_a_price_that_may_not_be_per_mwh_is_refused(desk, table, cause):
    assert cause in desk.send(pasted=table)
    assert desk.fields["price-ON-NY"] == [""]


def test_a_table_that_is_pasted_while_signed_out_is_there_after_signing_in(desk):
    desk.client.logout()
    desk.send(pasted="path,price,mw\nON-NY,5,6")
    desk.client.force_login(User.objects.get(username="alice"))
    desk.get()
    assert desk.fields["quantity-ON-NY"][0] == "6"


def test_text_left_in_the_paste_box_does_not_stop_a_withdrawal(desk, alice, open_round):
    desk.type("ON-NY", ("1", "1")).send()
    desk.send(withdraw="ON-NY", pasted="nonsense")
    assert book(open_round, alice) == {}
