"""The bidding desk: typing, sending and withdrawing bids, drafts, and pages that have gone stale."""

import re

import pytest

from auctions.actions.cancelling import cancel_paths
from auctions.models import BidRevision, Path
from auctions.queries.bids import drafts_of
from tests.support import build
from tests.support.build import OPERATOR, bid
from tests.support.desk import Desk, book


@pytest.fixture
def desk(alice, open_round):
    return Desk(alice, open_round)


def test_submit_replace_and_withdraw_each_give_a_receipt(desk, alice, open_round):
    page = desk.type("ON-NY", ("40", "60"), ("", ""), ("$1,250.50", "30")).type("MICH-ON", ("1", "1")).send()
    assert "ON-NY: bid received" in page
    assert book(open_round, alice) == {"MICH-ON": [(100, 1)], "ON-NY": [(125050, 30), (4000, 60)]}
    desk.type("ON-NY", ("7", "7")).send()
    assert "MICH-ON: withdrawal received" in desk.send(withdraw="MICH-ON")
    assert book(open_round, alice) == {"ON-NY": [(700, 7)]}
    receipts = [desk.client.get(receipt.get_absolute_url()).text for receipt in BidRevision.objects.order_by("pk")]
    assert ["no longer stands" in page for page in receipts] == [True, True, False, False]


def test_a_refusal_gives_every_reason_and_keeps_what_was_typed(desk):
    rows = [("NaN", "2.5"), ("1e999", "101"), ('"><script>', "1\x00"), ("0.001", "")]
    page = desk.type("ON-NY", *rows).type("ON-MICH", ("5000", "100")).send()
    assert len(re.findall(r'<li><a href="#(?:price|quantity)-ON-NY-\d"', page)) == 8
    assert "$400,000.00 too much" in page
    assert list(zip(desk.fields["price-ON-NY"], desk.fields["quantity-ON-NY"], strict=True))[:4] == rows
    assert desk.fields["price-ON-MICH"][0] == "5000"
    assert not BidRevision.objects.exists()


def test_typing_is_kept_when_the_round_has_closed(desk, open_round):
    build.travel(open_round.closes_at)
    assert "closed on Wed 8 Jul 2026, 17:00 EST" in desk.type("ON-NY", ("5", "6")).send()
    assert desk.fields["quantity-ON-NY"][0] == "6"


def test_a_stale_page_does_not_undo_a_colleagues_bid_on_another_path(alice, open_round):
    build.bid(alice, open_round, "ON-NY", (1, 1))
    desk = Desk(alice, open_round)
    build.bid(alice, open_round, "ON-NY", (2, 2))
    desk.type("ON-MICH", ("3", "3")).send()
    assert book(open_round, alice) == {"ON-MICH": [(300, 3)], "ON-NY": [(200, 2)]}


def test_more_rows_and_withdrawing_keep_unsent_typing(desk, alice, open_round):
    desk.type("ON-NY", ("1", "1")).send()
    desk.type("ON-MICH", ("9", "9")).send(more="ON-MICH")
    assert len(desk.fields["price-ON-MICH"]) == 20
    desk.send(withdraw="ON-NY")
    assert desk.fields["price-ON-MICH"][0] == "9"
    assert desk.fields["price-ON-NY"][0] == ""
    assert book(open_round, alice) == {}


def test_emptying_the_rows_is_not_a_withdrawal(desk, alice, open_round):
    desk.type("ON-NY", ("1", "1")).send()
    assert "use Withdraw" in desk.type("ON-NY").send()
    assert book(open_round, alice) == {"ON-NY": [(100, 1)]}


def test_tampered_forms_get_a_message(desk):
    assert 'has no path "ON\\x00"' in desk.send(withdraw="ON\x00")
    assert "1 to 20 laminations" in desk.type("ON-NY", *[("1", "1")] * 500).send()
    assert desk.client.post(desk.url, {"price-ON-NY": "1" * 2**21}).status_code == 413
    assert desk.client.post(desk.url, {"price-ON-NY": ["1"] * 10_001}).status_code == 400


def test_the_desk_tells_of_a_colleagues_change_and_keeps_what_was_typed(alice, open_round):
    desk = Desk(alice, open_round)
    bid(alice, open_round, "ON-NY", (9, 9))
    page = desk.type("ON-NY", ("5", "7")).type("ON-MICH", ("1", "1")).send()
    assert "ON-NY has changed since you read it: alice bid" in page
    assert book(open_round, alice) == {"ON-NY": [(900, 9)]}
    desk.send()
    assert book(open_round, alice) == {"ON-MICH": [(100, 1)], "ON-NY": [(500, 7)]}
    bid(alice, open_round, "ON-NY", (8, 8))
    assert "has changed" in desk.send(withdraw="ON-NY")
    assert "withdrawal received" in desk.send(withdraw="ON-NY")


def drafts(round, participant):
    return {draft.path.name: list(map(tuple, draft.laminations)) for draft in drafts_of(round, participant)}


def test_saving_one_draft_does_not_undo_a_newer_one_on_another_path(alice, open_round):
    mine, colleagues = Desk(alice, open_round), Desk(alice, open_round)
    mine.type("ON-NY", ("1", "1")).send(draft="")
    mine.get("?drafts")
    colleagues.type("ON-NY", ("2", "2")).send(draft="")
    mine.type("MICH-ON", ("3", "3")).send(draft="")
    assert drafts(open_round, alice) == {"ON-NY": [(200, 2)], "MICH-ON": [(300, 3)]}


@pytest.mark.parametrize("button", ["confirm", "draft"])
def test_an_upload_leaves_the_draft_on_a_path_that_it_does_not_change(alice, open_round, button):
    bid(alice, open_round, "ON-NY", (1, 1))
    desk = Desk(alice, open_round)
    desk.type("ON-NY", ("2", "2")).send(draft="")
    desk.upload(pasted="ON-NY,1,1\nMICH-ON,3,3")
    desk.press(button)
    assert drafts(open_round, alice)["ON-NY"] == [(200, 2)]


def test_the_desk_sends_nothing_if_a_path_that_was_filled_in_has_been_cancelled(alice, open_round):
    desk = Desk(alice, open_round).type("ON-NY", ("1", "1")).type("ON-MICH", ("2", "2"))
    cancel_paths(actor=OPERATOR, round=open_round, paths=[Path.objects.get(name="ON-MICH")], reason="A fault")
    assert '"ON-MICH" is no longer on offer' in desk.send()
    assert book(open_round, alice) == {}
    desk.send()
    assert book(open_round, alice) == {"ON-NY": [(100, 1)]}


def test_the_desk_reads_numbers_as_an_upload_does(alice, open_round):
    desk = Desk(alice, open_round)
    page = desk.type("ON-NY", ("3.500", "1"), ("2", "1,000")).send()
    assert "could be 3.5 or 3500" in page
    assert "1,000 MW is more than the 100 MW on offer" in page
    desk.type("ON-NY", ("1 250,50 $", "1"), ("125,00", "2,0")).send()
    assert book(open_round, alice) == {"ON-NY": [(125050, 1), (12500, 2)]}
