"""Uploading or pasting bids at the desk: the preview, confirming it, and keeping bids over a sign-in."""

import pytest
from django.urls import reverse

from tests.support.build import bid
from tests.support.desk import Desk, book
from tests.support.tables import upload
from tra_portal.models import User

CLEAN = "path,price,quantity\nON-NY,1250.50,25\nON-NY,900.00,60\nMICH-ON,3.00,7\n"
BOOK = {"MICH-ON": [(300, 7)], "ON-NY": [(125050, 25), (90000, 60)]}


def test_the_preview_shows_changes_and_the_limit_and_confirming_sends_all_or_nothing(alice, open_round):
    bid(alice, open_round, "ON-NY", (1, 1))
    bid(alice, open_round, "ON-MICH", (10, 10))
    desk = Desk(alice, open_round)
    page = desk.upload(file=upload(CLEAN, "bids.csv"))
    assert all(
        text in page for text in (">changed<", ">new<", "$45,879.00", "Left as they stand: ON-MICH", "Submit 2 bids")
    )
    bid(alice, open_round, "ON-NY", (2, 2))
    assert "ON-NY has changed since you read it" in desk.press("confirm")
    assert "MICH-ON" not in book(open_round, alice)
    assert "MICH-ON: bid received" in desk.press("confirm")
    assert book(open_round, alice) == BOOK | {"ON-MICH": [(1000, 10)]}


def test_pasted_cells_need_no_headings_and_their_rows_are_named(alice, open_round):
    desk = Desk(alice, open_round)
    page = desk.upload(pasted="on-ny\t5\t10\nON-NY\tfour\t20")
    assert "Pasted cells, row 2, column price" in page
    assert "ON-NY\tfour" in page
    assert "Pasted cells, row 2, column quantity: Quantities are cumulative" in desk.upload(
        pasted="on-ny\t5\t10\nON-NY\t4\t9"
    )
    assert "no headings" in desk.upload(pasted="on-ny\t$1,250.50\t10\n")
    assert "one of the three" in desk.upload(pasted=" ")


@pytest.mark.parametrize("page", ["", "upload/"])
def test_bids_that_are_kept_over_a_sign_in_come_back_for_the_participant_that_they_were_for(
    alice, bob, open_round, page
):
    user = User.objects.get(username="alice")
    desk = Desk(alice, open_round)
    bob.memberships.create(user=user, role="trader", joined_at=open_round.opens_at)
    desk.client.post(reverse("switch"), {"participant": "BOB"})
    desk.upload(pasted=CLEAN) if page else desk.get()
    desk.client.logout()
    desk.press("confirm") if page else desk.type("ON-NY", ("1250.50", "25")).send()
    desk.client.force_login(user)
    assert "1250.50" in desk.get(page)
    assert desk.fields["participant"] == ["BOB"]


def test_a_file_that_names_another_auction_is_refused(alice, open_round):
    page = Desk(alice, open_round).upload(pasted="auction,path,price,quantity\nST_20200101,ON-NY,5,7")
    assert '"ST_20200101" is not what you are bidding in, which is round 1 of ST_20260801' in page


def test_a_preview_confirmed_after_signing_out_is_kept(alice, open_round):
    desk = Desk(alice, open_round)
    desk.upload(pasted=CLEAN)
    desk.client.logout()
    assert "were not sent" in desk.press("confirm")
    desk.client.force_login(User.objects.get(username="alice"))
    assert "ON-NY,1250.50,25" in desk.get("upload/")
    assert book(open_round, alice) == {}
