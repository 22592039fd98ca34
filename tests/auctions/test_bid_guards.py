"""Drafts of bids, warnings about prices, a participant's own limit and conflicts between colleagues."""

import re

import pytest
from django.test import Client

from auctions.actions.past_prices import import_past_prices
from auctions.formats.past_prices import read_past_prices
from tests.support import build
from tests.support.build import OPERATOR, bid, travel
from tests.support.checks import at_once, refused
from tests.support.clients import Api, browser, errors
from tests.support.crawl import crawl
from tests.support.desk import Desk, book
from tests.support.state import alerts, awards, position
from tra_portal.rules.refusals import Refusal

LAMINATIONS = {"laminations": [{"price": "5.00", "quantity": 7}]}
PAST = b"""auction,round,path,sold_mw,price
ST_20260301,1,ON-NY,10,744.00
LT_20260101,2,on-ny,5,17520
ST_20260401,,ON-NY,0,
"""


def test_a_draft_is_saved_before_the_offers_are_out_and_is_never_a_bid(alice):
    build.capability("ON-NY", 1600)
    round = build.short_term(offers={})
    desk = Desk(alice, round)
    page = desk.type("ON-NY", ("731.19", "37")).send(draft="")
    assert "Drafts are not bids" in page
    assert desk.fields["price-ON-NY"][0] == "731.19"
    travel("2026-07-08 14:59")
    assert position(alice).committed_cents == 0
    assert alice.notices.filter(kind="draft").count() == 0
    desk.get()
    assert desk.fields["price-ON-NY"][0] == ""
    travel(round.closes_at)
    assert awards(round) == {}
    assert [str(notice.at)[11:16] for notice in alice.notices.filter(kind="draft")] == ["20:00"]


def test_submitting_a_draft_removes_it_and_its_reminder(alice, bob, open_round, operator):
    api = Api(alice)
    route = f"rounds/{open_round.pk}/drafts/"
    api.post(
        route,
        {
            "bids": [
                {"path": path, "laminations": [{"price": "731.19", "quantity": 7}]} for path in ("ON-NY", "ON-MICH")
            ]
        },
    )
    assert Api(bob).list(route) == []
    assert "731.19" not in "".join(crawl(browser(operator), "/admin/").values())
    api.delete(f"{route}on-mich/")
    desk = Desk(alice, open_round)
    desk.get("?drafts")
    desk.send()
    travel("2026-07-08 16:00")
    assert book(open_round, alice) == {"ON-NY": [(73119, 7)]}
    assert api.list(route) == []
    assert alice.notices.filter(kind="draft").count() == 0


def test_copying_an_earlier_round(alice, open_round):
    september = build.short_term("2026-09-01", "2026-08-11", {"ON-NY": 5})
    build.submit(alice, open_round, build.entry("ON-NY", (5, 7)), build.entry("ON-MICH", (1, 1)))
    desk = Desk(alice, september)
    page = desk.upload(source=open_round.pk)
    assert all(text in page for text in ("ON-MICH is left out", "does not open until", "7 MW is more than the 5 MW"))
    assert "Saved as a draft: ON-NY" in desk.press("draft")
    copied = Api(alice).post(f"rounds/{september.pk}/copy-as-drafts/", {"from_round": open_round.pk}).json()["results"]
    assert [draft["laminations"] for draft in copied] == [LAMINATIONS["laminations"]]


@pytest.fixture
def history(open_round):
    """Import past prices in which ON-NY cleared at $1 and $2 per MWh."""
    import_past_prices(actor=OPERATOR, rows=read_past_prices("past.csv", PAST))


@pytest.mark.parametrize(("price", "warns"), [("7440.00", False), ("7440.01", True), ("14.88", False), ("1.50", True)])
def test_a_price_far_from_the_history_is_taken_with_a_warning(alice, open_round, history, price, warns):
    body = {"laminations": [{"price": price, "quantity": 1}]}
    answer = Api(alice).put(f"rounds/{open_round.pk}/bids/ON-NY/", body).json()
    assert [warning["code"] for warning in answer["warnings"]] == ["price_out_of_line"] * warns
    assert book(open_round, alice)


def test_prices_imported_during_a_window_warn_from_the_next_second(alice, open_round, monkeypatch):
    def warnings_at(second):
        monkeypatch.setattr("auctions.queries.prices.monotonic", lambda: second)
        body = {"laminations": [{"price": "7440.01", "quantity": 1}]}
        return Api(alice).put(f"rounds/{open_round.pk}/bids/ON-NY/?dry_run=true", body).json()["warnings"]

    assert warnings_at(0.5) == []
    import_past_prices(actor=OPERATOR, rows=read_past_prices("past.csv", PAST))
    assert [warning["code"] for warning in warnings_at(1.5)] == ["price_out_of_line"]


def test_on_the_web_it_must_be_confirmed_and_a_second_slip_is_asked_about_again(alice, open_round, history):
    desk = Desk(alice, open_round)
    page = desk.type("ON-NY", ("14880", "1")).send()
    assert "is 10 times the path's highest recent price, $2.00/MWh" in page
    assert "$1.00" in page
    token = re.search(r'name="confirmed" value="(\w+)"', page)[1]
    desk.type("ON-NY", ("74400", "1")).send(confirmed=token)
    assert book(open_round, alice) == {}
    assert "bid received" in desk.type("ON-NY", ("14880", "1")).send(confirmed=token)
    desk.upload(pasted="ON-NY\t74400\t1")
    assert "Confirm that you have checked" in desk.press("confirm")
    assert "bid received" in desk.press("confirm", confirmed="on")


def test_a_participants_own_limit(alice, open_round):
    api = Api(alice)
    bid(alice, open_round, "ON-NY", (10, 10))
    browser(alice).post("/deposits/", {"own_limit_cents": "50"})
    account = api.get("account/").json()
    assert account["bidding_limit"] == "50.00"
    assert account["market_limit"] == "100000.00"
    assert account["remaining_limit"] == "0.00"
    assert alerts() == []
    with refused("limit_exceeded") as caught:
        bid(alice, open_round, "ON-MICH", (1, 1))
    assert "Your own limit is $50.00" in str(caught.value)
    api.put("account/own-limit/", {"own_limit": "900000"})
    assert api.get("account/").json()["bidding_limit"] == "100000.00"


def test_if_match(alice, open_round):
    api = Api(alice)
    route = f"rounds/{open_round.pk}/bids/"
    whole = api.get(route)["ETag"]
    other = {"laminations": [{"price": "6.00", "quantity": 7}]}
    first = api.put(f"{route}ON-NY/", LAMINATIONS, if_match='"none"')["ETag"]
    assert first == api.get(f"{route}ON-NY/")["ETag"]
    second = api.put(f"{route}ON-NY/", other, if_match=first)["ETag"]
    assert errors(api.put(f"{route}ON-NY/", LAMINATIONS, if_match=first)) == (412, [("bid_changed", "ON-NY")])
    portfolio = {"bids": [{"path": "ON-MICH", **other}]}
    assert [api.post(route, portfolio, if_match=tag).status_code for tag in (whole, api.get(route)["ETag"])] == [
        412,
        200,
    ]
    assert [api.delete(f"{route}ON-NY/", if_match=tag).status_code for tag in (first, f"W/{second}")] == [412, 200]


def test_if_none_match_places_a_bid_only_where_none_stands(alice, open_round):
    headers = Api(alice).headers | {"If-None-Match": "*"}
    address = f"/api/v1/rounds/{open_round.pk}/bids/ON-NY/"
    bids = [{"laminations": [{"price": price, "quantity": 7}]} for price in ("5.00", "6.00")]
    assert [Client().put(address, body, "application/json", headers=headers).status_code for body in bids] == [200, 412]


def test_if_none_match_on_a_portfolio_replaces_nothing(alice, open_round):
    def send(condition, *paths):
        bids = [{"path": path, "laminations": [{"price": "6.00", "quantity": 7}]} for path in paths]
        headers = Api(alice).headers | {"If-None-Match": condition}
        return Client().post(
            f"/api/v1/rounds/{open_round.pk}/bids/", {"bids": bids}, "application/json", headers=headers
        )

    standing = bid(alice, open_round, "ON-NY", (5, 7))
    assert errors(send("*", "ON-MICH", "on-ny")) == (412, [("bid_changed", "ON-NY")])
    assert send('"some tag"', "ON-NY").status_code == 400
    assert [placed.revision for placed in open_round.book.all()] == [standing]
    assert send("*", "ON-MICH").status_code == 200


def test_of_two_colleagues_who_saw_the_same_bid_only_one_replaces_it(alice, open_round):
    seen = {"ON-NY": [str(bid(alice, open_round, "ON-NY", (1, 1)).reference)]}
    jobs = [
        lambda mw=mw: build.submit(alice, open_round, build.entry("ON-NY", (5, mw)), expected=seen) for mw in (2, 3)
    ]
    assert sorted(type(outcome).__name__ for outcome in at_once(*jobs)) == ["Stale", "Submission"]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (b"ST_20260301", b"March", "row 2, column auction"),
        (b"744.00", b"", "row 2, column price"),
        (b",price", b",price ($/MWh)", "per MWh"),
    ],
)
def test_a_bad_table_of_past_prices(market, old, new, cause):
    with pytest.raises(Refusal, match=cause):
        read_past_prices("past.csv", PAST.replace(old, new))
