"""Holding, extending, postponing and cancelling rounds, cutting offers, and bids that an operator enters."""

import pytest
from django.test import Client

from auctions.actions import cancelling, on_behalf, windows
from auctions.actions.offers import change_offers, change_round_offers
from auctions.actions.past_prices import import_past_prices
from auctions.actions.rounds import clear_again
from auctions.actions.scheduling import unschedule_auction
from auctions.formats.past_prices import read_past_prices
from auctions.models import Path
from auctions.queries.limits import outstanding
from deposits.actions.participants import reinstate_participant, suspend_participant
from deposits.models import Commitment
from tests.support import build, state
from tests.support.build import OPERATOR, bid, cents, day, entry, est, travel
from tests.support.checks import at_once, refused
from tests.support.clients import Api, browser, errors
from tests.support.copies import remembered
from tests.support.crawl import crawl
from tests.support.state import alerts, awards, offered, position, status
from tra_portal.models import AuditEntry, User
from tra_portal.scheduling import schedule

# The `books` fixture ends every test here with the checks that `check_books` runs.
pytestmark = pytest.mark.usefixtures("books")
WHY = {"actor": OPERATOR, "reason": "A fault"}
WON = {("ON-NY", "ALICE"): 80}


@pytest.fixture
def round(alice, open_round):
    bid(alice, open_round, "ON-NY", (5, 80))
    return open_round


@pytest.fixture
@remembered
def rounds(alice):
    """Give the two rounds of a long-term auction. The first is open and has a bid in it."""
    first, second = build.long_term()
    travel(first.opens_at)
    bid(alice, first, "ON-NY", (5, 20))
    return first, second


def test_an_advisory_is_on_every_page_comes_before_its_action_and_is_mailed(round, alice, operator, mailoutbox):
    User.objects.filter(username="alice").update(email="alice@example.com")
    windows.hold_round(actor=OPERATOR, round=round, reason="<b>A fault</b>")
    assert [logged.action for logged in AuditEntry.objects.order_by("-pk")[:2]] == ["hold_round", "issue_advisory"]
    for client, url in (
        (Client(), "/"),
        (browser(alice), "/invoices/"),
        (browser(operator), "/admin/auctions/zone/"),
    ):
        assert "August 2026, monthly (ST_20260801) is held</a>" in client.get(url).text
        assert "<b>A fault" not in client.get(url).text
    schedule.run_due(schedule.Queue.MAIL)
    assert [mail.subject for mail in mailoutbox if mail.to == ["alice@example.com"]][-1] == (
        "[TRA Portal] Advisory: August 2026, monthly (ST_20260801) is held"
    )
    Api(operator).post(f"advisories/{Api().list('advisories/')[0]['id']}/end/")
    assert "Advisory:" not in Client().get("/").text
    assert "A fault" in Client().get("/advisories/").text


def test_a_held_round_takes_no_bids_and_resumes(round, alice):
    windows.hold_round(round=round, **WHY)
    with refused("window_closed"):
        bid(alice, round, "ON-NY", (6, 80))
    with refused("not_closed"):
        clear_again(actor=OPERATOR, round=round)
    travel("2026-07-07 15:00")
    windows.resume_round(round=round, **WHY)
    travel(round.closes_at)
    assert awards(round) == WON
    assert alerts() == []


def test_a_round_that_is_held_past_its_close_does_not_clear_until_it_is_extended(round, bob):
    windows.hold_round(round=round, **WHY)
    travel("2026-07-10 09:00")
    assert status(round) == "held"
    assert alerts() == ["Overdue: ST_20260801 is held"]
    with refused("still_invalid"):
        windows.extend_round(round=round, closes_at=est("2026-07-10 12:00"), **WHY)
    with refused("too_late"):
        windows.extend_round(round=round, closes_at=est("2026-08-01 00:00"), **WHY)
    extended = windows.extend_round(round=round, closes_at=est("2026-07-13 17:30"), **WHY)
    bid(bob, round, "ON-NY", (4, 80))
    travel("2026-07-13 17:29")
    assert status(round) == "open"
    assert extended.auction.invoice_date == day("2026-07-27")
    travel("2026-07-13 17:30")
    assert awards(round) == WON | {("ON-NY", "BOB"): 20}


def test_postponing_keeps_the_bids_and_moves_the_next_round(rounds, alice):
    first, second = rounds
    windows.postpone_round(round=first, opens_date=day("2026-07-14"), **WHY)
    second.refresh_from_db()
    assert status(first) == "scheduled"
    assert second.opens_at == est("2026-07-21 09:00")
    assert second.deposit_due_date == day("2026-07-14")
    with refused("already_opened"):
        change_offers(actor=OPERATOR, auction=first.auction, offers={"ON-NY": 1})
    travel(second.closes_at)
    assert awards(first) == {("ON-NY", "ALICE"): 20}
    assert status(second) == "published"
    assert state.held(alice)["ON-NY", "2026-10"] == 20


def test_cancelling_a_round_releases_its_bids_and_passes_its_mw_on(rounds, alice):
    first, second = rounds
    cancelling.cancel_round(round=first, **WHY)
    assert position(alice).committed_cents == 0
    assert offered(second) == build.OFFERS
    receipt = Api(alice).list("receipts/")[0]
    assert (receipt["kind"], receipt["note"]) == (
        "removal",
        "The round was cancelled: A fault",
    )
    with refused("window_closed"):
        bid(alice, first, "ON-NY", (5, 20))
    build.win(alice, second, "ON-NY", 5, 100)
    assert state.held(alice)["ON-NY", "2027-09"] == 100


def test_cancelling_the_last_round_concludes_the_auction_on_the_first(rounds, alice):
    first, second = rounds
    travel(second.opens_at)
    bid(alice, second, "ON-NY", (5, 80))
    with refused("has_results"):
        cancelling.cancel_auction(auction=first.auction, **WHY)
    cancelling.cancel_round(round=second, **WHY)
    travel("2026-07-28 00:00")
    assert state.held(alice)["ON-NY", "2026-10"] == 20
    assert position(alice).committed_cents == 0
    assert len(state.invoices(alice)) == 1


def test_cancelling_an_auction_sells_nothing_and_frees_its_room(rounds, alice):
    cancelling.cancel_auction(auction=rounds[0].auction, **WHY)
    travel("2026-07-30 00:00")
    assert [status(cancelled) for cancelled in rounds] == ["cancelled"] * 2
    assert position(alice).committed_cents == 0
    assert state.invoices(alice) == []
    assert outstanding(day("2026-10-01"), day("2026-10-31")) == {}


def test_cancelling_a_path_leaves_the_others(rounds, alice):
    first, second = rounds
    bid(alice, first, "ON-MICH", (3, 10))
    cancelling.cancel_paths(round=first, paths=[Path.objects.get(name="ON-NY")], **WHY)
    assert position(alice).committed_cents == cents(30)
    travel(second.closes_at)
    assert awards(first) == {("ON-MICH", "ALICE"): 10}
    assert "ON-NY" not in offered(second)


@pytest.mark.parametrize(("remove", "won"), [(False, WON), (True, {})])
def test_asking_for_bids_again(round, alice, remove, won):
    cancelling.ask_to_resubmit(round=round, remove=remove, **WHY)
    assert alice.notices.first().subject == "Advisory: Resubmit your bids in August 2026, monthly (ST_20260801)"
    travel(round.closes_at)
    assert awards(round) == won


@pytest.mark.parametrize("mw", [0, 30])
def test_awards_stay_within_an_offer_that_is_cut_after_the_bids(round, alice, bob, mw):
    bid(bob, round, "ON-NY", (5, 30))
    build.capability("ON-NY", 110)
    with refused("infeasible"):
        change_round_offers(round=round, offers={"ON-NY": 111}, **WHY)
    change_round_offers(round=round, offers={"ON-NY": mw}, **WHY)
    assert f"ON-NY {mw} MW (was 100)" in bob.notices.first().text
    travel(round.closes_at)
    assert awards(round) == {("ON-NY", "ALICE"): mw // 2, ("ON-NY", "BOB"): mw // 2}
    assert Api(alice).list(f"rounds/{round.pk}/awards/?include_lost=true")[0]["explanation"]


def test_a_standing_bid_above_a_cut_offer_can_be_sent_again_with_others(round, alice):
    change_round_offers(round=round, offers={"ON-NY": 50}, **WHY)
    before = round.book.get().revision
    assert build.submit(alice, round, entry("ON-MICH", (2, 9)), entry("ON-NY", (5, 80))).receipts[1] == before
    with refused("quantity_exceeds_offer"):
        build.submit(alice, round, entry("ON-NY", (5, 80)), entry("ON-MICH", (2, 101)))
    with refused("quantity_exceeds_offer"):
        bid(alice, round, "ON-NY", (6, 80))


@pytest.mark.parametrize("is_lifted", [True, False])
@pytest.mark.parametrize("reopening", ["extend", "postpone"])
def test_a_suspension_that_came_and_went_while_the_book_was_closed_removes_nothing(round, alice, reopening, is_lifted):
    windows.hold_round(round=round, **WHY)
    travel("2026-07-08 16:00")
    windows.resume_round(round=round, **WHY)
    travel("2026-07-08 18:00")
    assert status(round) == "held"
    suspend_participant(participant=alice, **WHY)
    if is_lifted:
        reinstate_participant(actor=OPERATOR, participant=alice)
    if reopening == "extend":
        windows.extend_round(round=round, closes_at=est("2026-07-10 17:00"), **WHY)
    else:
        windows.postpone_round(round=round, opens_date=day("2026-07-09"), **WHY)
    travel("2026-07-10 17:00")
    assert status(round) == "published"
    assert awards(round) == (WON if is_lifted else {})


def test_a_postponement_moves_the_cut_off_of_what_is_committed(round):
    moved = windows.postpone_round(round=round, opens_date=day("2026-07-14"), **WHY)
    assert Commitment.objects.get().cut_off_date == moved.deposit_due_date == day("2026-07-07")


def test_a_round_that_was_sealed_without_opening_stays_on_the_calendar(operator):
    round = build.short_term()
    windows.hold_round(round=round, **WHY)
    travel("2026-07-09 09:00")
    windows.resume_round(round=round, **WHY)
    build.sweep()
    with refused("already_opened"):
        unschedule_auction(actor=OPERATOR, auction=round.auction)
    page = browser(operator).get(f"/admin/auctions/auction/{round.auction_id}/change/").text
    assert "Cancel the auction" in page
    assert "Take off the calendar" not in page


def test_a_path_that_is_cancelled_before_the_window_does_not_come_back(alice):
    round = build.short_term()
    cancelling.cancel_paths(round=round, paths=[Path.objects.get(name="ON-NY")], **WHY)
    travel(round.opens_at)
    assert "ON-NY" not in offered(round)
    assert alice.notices.filter(subject__contains="have changed").count() == 0


def test_the_operator_is_not_left_to_guess_at_a_typed_number(round, alice, operator):
    admin = browser(operator)
    url = f"/admin/auctions/round/{round.pk}/do/enter-a-bid/"
    form = {"participant": alice.pk, "path": Path.objects.get(name="ON-MICH").pk, "reason": "By phone"}
    assert "could be 1.25 or 1250" in admin.post(url, form | {"laminations": "1.250 10"}).text
    write_down = f"/admin/deposits/deposit/{alice.deposits.first().pk}/do/write-down/"
    assert "could be 93 or 93000" in admin.post(write_down, {"amount_cents": "93.000", "reason": "x"}).text
    past = b"auction,round,path,sold_mw,price\nST_20260301,1,ON-MICH,10,7.44"
    import_past_prices(actor=OPERATOR, rows=read_past_prices("past.csv", past))
    page = admin.post(url, form | {"laminations": "7440,00 1"}, follow=True).text
    assert "The bid stands, but check it" in page
    assert round.book.count() == 2


def test_the_operator_enters_a_bid_under_the_same_checks_and_sees_no_other(round, alice, operator):
    admin = browser(operator)
    url = f"/admin/auctions/round/{round.pk}/do/enter-a-bid/"
    form = {"participant": alice.pk, "path": Path.objects.get(name="ON-MICH").pk, "reason": "By phone"}
    page = admin.post(url, form | {"laminations": "1000.00 100\n5 101"}).text
    assert "more than the 100 MW on offer" in page
    assert "leaves room for" in page
    assert "$400" not in page
    assert "731.19" not in "".join(crawl(admin, admin.post(url, form | {"laminations": "731.19, 37"}).url).values())
    receipt = Api(alice).get(f"rounds/{round.pk}/bids/ON-MICH/").json()
    assert (receipt["is_by_operator"], receipt["entered_by"], receipt["exposure"]) == (True, "olga", "27054.03")
    assert f"on your behalf, bid on ON-MICH (receipt {receipt['id'][:8]})" in alice.notices.first().text
    on_behalf.enter_withdrawal(round=round, participant=alice, path=Path.objects.get(name="ON-NY"), **WHY)
    with refused("permission_denied"):
        on_behalf.enter_bids(actor=build.actor(alice), round=round, participant=alice, entries=[], reason="x")
    travel(round.closes_at)
    assert awards(round) == {("ON-MICH", "ALICE"): 37}


def test_each_route_for_contingencies(round, operator, alice):
    api = Api(operator)
    why = {"reason": "A fault"}
    bids = [{"path": "ON-NY", "laminations": [{"price": "1.00", "quantity": 1}]}]
    for name, body, outcome in [
        ("hold", {}, "held"),
        ("resume", {}, "open"),
        ("extend", {"closes_at": "2026-07-08T18:00"}, "open"),
        ("offers", {"offers": {"ON-NY": 5}}, "open"),
        ("enter-bids", {"participant": "BOB", "bids": bids}, "open"),
        ("enter-withdrawal", {"participant": "BOB", "path": "ON-NY"}, "open"),
        ("resubmit", {}, "open"),
        ("cancel-paths", {"paths": ["on-mich"]}, "open"),
        ("postpone", {"opens_date": "2026-07-14"}, "scheduled"),
        ("cancel", {}, "cancelled"),
    ]:
        assert Api(alice).post(f"rounds/{round.pk}/{name}/", body | why).status_code == 403
        assert api.post(f"rounds/{round.pk}/{name}/", body | why).status_code < 300, name
        assert status(round) == outcome, name
    assert errors(api.post("auctions/ST_20260801/cancel/", why)) == (400, [("wrong_status", None)])


def test_a_race_with_cancelling_leaves_no_bid_behind(open_round, alice, bob):
    jobs = [lambda who=who: bid(who, open_round, "ON-NY", (5, 5)) for who in (alice, bob)]
    at_once(*jobs, lambda: cancelling.cancel_round(round=open_round, **WHY))
    assert open_round.book.count() == 0
    assert Commitment.objects.count() == 0
