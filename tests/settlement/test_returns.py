"""Which auction a deposit is for, when it goes back, changing that, and leaving the market."""

import pytest

from auctions.actions.cancelling import cancel_auction
from deposits.actions.participants import authorise_participant
from settlement.actions.deposits import choose_excess, return_deposit, write_down_deposit
from settlement.actions.leaving import leave_market
from tests.support import build
from tests.support.build import OPERATOR, bid, cents, import_hours, pay, send_all, travel, win
from tests.support.checks import refused
from tests.support.clients import Api, browser, errors
from tests.support.state import balance, cover, invoices, unsent
from tra_portal import clock

pytestmark = pytest.mark.usefixtures("books")


def test_a_deposit_goes_back_when_its_auction_ends_without_a_bid(august):
    carol = build.participant("CAROL", cash="1000", credit="2000", excess="return")
    travel("2026-07-08 16:00")
    assert cover(carol) == (1000, 2000)
    travel("2026-07-08 17:00")
    assert cover(carol) == (0, 0)
    assert invoices(carol) == [("deposit", "-1000.00", "-1000.00", "credit")]
    travel("2026-07-14 00:00")
    assert unsent(carol) == [("letter", "2000.00"), ("credit", "1000.00")]
    assert balance("letters") == cents(2000)
    assert send_all() == cents(1000)
    assert balance("letters") == 0


def test_it_goes_back_when_its_auction_is_cancelled_but_a_later_one_waits_for_the_next(august):
    build.short_term("2026-09-01", "2026-08-04")
    carol = build.participant("CAROL", cash="1000", excess="return")
    cancel_auction(actor=OPERATOR, auction=august.auction, reason="A fault")
    build.deposit(carol, "500", excess="return")
    travel("2026-08-05 16:00")
    assert cover(carol) == (500, 0)
    travel("2026-08-05 17:00")
    assert cover(carol) == (0, 0)


def test_a_defaulters_letter_goes_back_once_the_forfeit_is_drawn(august):
    carol = build.participant("CAROL", credit="10000", excess="return")
    win(carol, august, "ON-NY", 50, 100)
    travel("2026-07-23 12:00")
    assert unsent(carol) == []
    build.collect_all()
    assert unsent(carol) == [("letter", "9500.00")]


def test_a_changed_choice_counts_from_the_next_auction_and_recalls_what_is_unsent(alice, august):
    build.short_term("2026-09-01", "2026-08-04")
    travel("2026-07-27 09:00")
    choose_excess(actor=build.actor(alice), deposit=alice.deposits.get(), excess="return")
    assert cover(alice) == (10_000, 0)
    travel("2026-08-12 09:00")
    assert unsent(alice) == [("credit", "10000.00")]
    choose_excess(actor=build.actor(alice), deposit=alice.deposits.get(), excess="carry_forward")
    assert unsent(alice) == []
    assert cover(alice) == (10_000, 0)


def test_awards_use_the_cash_that_was_meant_for_them_first(august):
    build.long_term()
    carol = build.participant("CAROL", cash="1000")
    later = build.deposit(carol, "5000", auction_name="LT_20261001")
    win(carol, august, "ON-NY", 12, 100)
    assert later.movements.latest("pk").amount_cents == -cents(200)


def test_a_participant_is_told_which_round_a_deposit_counts_for(alice, august):
    build.short_term("2026-09-01", "2026-08-04")
    travel("2026-06-30 09:00")
    form = {"kind": "cash", "amount_cents": "500", "excess": "return", "auction_name": "ST_20260901"}
    page = browser(alice).post("/deposits/new/", form, follow=True).text
    assert "It counts from September 2026, monthly (ST_20260901) if it arrives by Mon 27 Jul 2026." in page
    assert "Any excess is returned after September 2026, monthly (ST_20260901)." in page
    assert Api(alice).post("deposits/", {"kind": "cash", "amount": "5"}).json()["first_round"] == "ST_20260901"
    deposit = build.deposit(alice, "7", received="2026-06-29")
    build.sweep()
    assert alice.notices.filter(subject=f"{deposit} counts from August 2026, monthly (ST_20260801)").exists()


def test_a_participant_chooses_and_asks_back_by_api(alice, august):
    api = Api(alice)
    route = f"deposits/{alice.deposits.get().pk}/"
    wrong = api.put(f"{route}excess/", {"excess": "return", "auction": "ST_20990101"})
    assert errors(wrong) == (400, [("does_not_exist", "auction")])
    assert api.put(f"{route}excess/", {"excess": "return", "auction": "st_20260801"}).json()["auction"] == "ST_20260801"
    assert api.post(f"{route}return/", {"amount": "400", "reason": "Not needed"}).json()["balance"] == "9600.00"
    assert [(row["amount"], row["status"]) for row in api.list("remittances/")] == [("400.00", "queued")]
    build.sweep()
    assert balance("bank") == cents(10_000)


def test_a_participant_asks_back_on_the_web_once_and_is_told_why_not(alice, open_round):
    client = browser(alice)
    url = f"/deposits/{alice.deposits.get().pk}/return/"
    for _ in range(2):
        page = client.post(url, {"amount_cents": "1,000.00", "once": "a-double-click"}, follow=True).text
    assert "To be sent to you" in page
    assert unsent(alice) == [("deposit", "1000.00")]
    bid(alice, open_round, "ON-NY", (1, 1))
    assert "has bids in a round that has not cleared" in client.get(url).text


def test_an_unsent_return_comes_back_when_the_rest_no_longer_covers_the_bids(alice, open_round):
    other = build.deposit(alice, "5000", received="2026-06-01")
    return_deposit(actor=OPERATOR, deposit=other, amount_cents=cents(5000), reason="Asked")
    bid(alice, open_round, "ON-NY", (400, 100))
    write_down_deposit(actor=OPERATOR, deposit=alice.deposits.earliest("pk"), amount_cents=cents(10_000), reason="x")
    assert unsent(alice) == []
    assert cover(alice) == (5000, 0)


def test_a_participant_leaves_only_once_it_holds_owes_and_has_bid_nothing(bob, august):
    def leave():
        return leave_market(actor=build.actor(bob), participant=bob)

    travel(august.opens_at)
    bid(bob, august, "ON-NY", (10, 10))
    with refused("has_bids"):
        leave()
    travel(august.closes_at)
    with refused("has_bids", "owes_money"):
        leave()
    pay(bob, 130)
    import_hours("2026-08-01", "2026-08-31", ["NY"], 1, schedule=(0, 100))
    travel("2026-08-31 09:00")
    assert "holds rights until Mon 31 Aug 2026" in browser(bob).get("/deposits/leave/").text
    travel("2026-09-01 09:00")
    assert Api(bob).post("participants/BOB/leave/").json()["status"] == "left"
    assert unsent(bob) == [("letter", "10000.00"), ("refund", "30.00")]
    travel("2026-09-22 09:00")
    assert send_all() == cents(7470)
    assert authorise_participant(actor=OPERATOR, participant=bob, agreement_date=clock.today()).status == "authorised"
