"""Setting up a market and scheduling an auction: its timeline, its rounds and the rules on its dates."""

import csv

import pytest

from auctions.actions.offers import change_offers
from auctions.actions.scheduling import unschedule_auction
from auctions.models import Auction, Round
from auctions.rules.timeline import split_offer
from tests.support import build
from tests.support.build import OPERATOR, day, est
from tests.support.checks import refused
from tests.support.clients import Api, errors
from tra_portal.actions.holidays import add_holiday
from tra_portal.queries import business_calendar

pytestmark = pytest.mark.usefixtures("market")


def test_iesos_2024_calendar(shared):
    rows = list(csv.DictReader((shared / "cases/calendar-2024.csv").read_text().splitlines()))
    assert rows
    for row in rows:
        timeline = Api().get(f"timeline/?opens={row['opens']}").json()
        assert (timeline["deposit_due"], timeline["opens_at"], timeline["closes_at"]) == (
            row["deposit_due"],
            f"{row['opens']}T09:00:00-05:00",
            f"{row['closes']}T17:00:00-05:00",
        )
        assert (timeline["invoice_date"], timeline["payment_due"]) == (row["invoice"], row["payment_due"])


@pytest.mark.parametrize(
    ("opens", "code"),
    [("2026-07-04", "not_a_business_day"), ("9999-12-31", "max_value"), ("0001-01-01", "min_value"), ("x", "invalid")],
)
def test_a_timeline_needs_a_business_day(opens, code):
    assert errors(Api().get(f"timeline/?opens={opens}")) == (400, [(code, "opens")])


def test_default_holidays_include_observed_and_optional_days():
    assert {day("2026-12-28"), day("2026-08-03"), day("2026-09-30"), day("2026-11-11")} <= business_calendar().holidays


def test_a_long_term_auction_has_two_rounds_of_a_quarter_and_the_rest():
    first, second = build.long_term(offers={"ON-NY": 103})
    assert str(second) == "LT_20261001 round 2"
    assert first.auction.end_date == day("2027-09-30")
    assert [round.offers.get().offered_mw for round in (first, second)] == [25, 78]
    assert first.deposit_due_date == day("2026-06-29")
    assert second.closes_at == est("2026-07-15 17:00")
    assert first.auction.invoice_date == day("2026-07-27")
    assert first.auction.payment_due_date == day("2026-07-29")
    assert split_offer(103, [10, 30, 60]) == [10, 31, 62]


@pytest.mark.parametrize(
    ("kind", "start", "opens", "more", "code", "rule"),
    [
        ("ST", "2026-08-01", "2026-07-15", {}, "window_out_of_range", "4.10.1"),
        ("ST", "2026-08-01", "2026-06-30", {}, "window_out_of_range", "4.10.1"),
        ("ST", "2026-08-02", "2026-07-07", {}, "invalid_start", "4.10.2"),
        ("ST", "2026-08-01", "2026-07-01", {}, "not_a_business_day", "4.13.5"),
        ("ST", "2026-07-01", "2026-06-02", {}, "too_little_notice", "4.12.1"),
        ("LT", "2026-09-01", "2026-07-07", {}, "invalid_start", "4.11.2"),
        ("LT", "2026-10-01", "2026-07-02", {}, "window_out_of_range", "4.11.1"),
        ("LT", "2026-10-01", "2026-08-25", {}, "window_out_of_range", "4.11.1"),
        ("LT", "2026-10-01", "2026-07-07", {"shares_percent": [30, 70]}, "invalid_shares", "4.11.10"),
        ("LT", "2026-10-01", "2026-07-07", {"shares_percent": [10, 50, 40]}, "invalid_shares", "4.11.10"),
        ("LT", "2026-10-01", "2026-07-07", {"round_gap": 1}, "rounds_overlap", "4.16.1"),
    ],
)
def test_a_schedule_that_breaks_a_rule_is_refused_with_the_rule(kind, start, opens, more, code, rule):
    with refused(code) as caught:
        build.auction(kind, start, opens, **more)
    assert f"({rule})" in str(caught.value)


def test_the_edges_of_the_ranges_are_allowed():
    build.short_term("2026-07-01", "2026-06-03")  # Exactly 30 days' notice.
    build.short_term("2026-08-01", "2026-07-14")
    build.long_term(opens="2026-07-03")
    assert Auction.objects.count() == 3


def test_offers_are_checked_and_an_auction_is_scheduled_once():
    build.short_term()
    with refused("already_scheduled", "unknown_path", "invalid_quantity"):
        build.short_term(offers={"ON-MARS": 5, "ON-NY": -1})


def test_published_dates_do_not_move_with_the_holidays():
    round = build.short_term()
    add_holiday(actor=OPERATOR, date=day("2026-07-08"), name="Extra")
    assert Round.objects.get().closes_at == round.closes_at == est("2026-07-08 17:00")
    assert Api().get("timeline/?opens=2026-07-07").json()["closes_at"] == "2026-07-09T17:00:00-05:00"


def test_an_auction_can_be_changed_until_it_opens():
    kept = build.short_term()
    dropped = build.long_term()[0]
    change_offers(actor=OPERATOR, auction=kept.auction, offers={"ON-MIN": 7})
    unschedule_auction(actor=OPERATOR, auction=dropped.auction)
    assert [str(offer) for offer in Round.objects.get().offers.all()] == ["7 MW of ON-MIN"]
    build.set_clock(kept.opens_at)
    with refused("already_opened"):
        change_offers(actor=OPERATOR, auction=kept.auction, offers={"ON-MIN": 8})
    with refused("already_opened"):
        unschedule_auction(actor=OPERATOR, auction=kept.auction)


def test_an_operator_sets_up_a_market(operator):
    api = Api(operator)
    assert api.post("zones/", {"code": "ohio", "name": "Ohio"}).status_code == 201
    assert api.put("paths/OHIO-ON/", {"is_active": False}).json()["description"] == "Import from Ohio"
    holiday = api.post("holidays/", {"date": "2026-07-08", "name": "Extra"}).json()
    assert holiday in Api().list("holidays/?year=2026")
    plan = {"kind": "ST", "start_date": "2026-08-01", "opens_date": "2026-07-07", "offers": {"ON-OHIO": 5}}
    assert errors(api.post("auctions/", plan | {"offers": {"OHIO-ON": 5}})) == (400, [("unknown_path", "offers")])
    assert api.post("auctions/", plan).json()["rounds"][0]["closes_at"] == "2026-07-09T17:00:00-05:00"
    changed = api.put("auctions/ST_20260801/offers/", {"offers": {"ON-NY": 9}}).json()
    assert changed["rounds"][0]["offers"] == [{"path": "ON-NY", "offered_mw": 9}]
    assert (
        api.delete(f"holidays/{holiday['id']}/").status_code == api.delete("auctions/ST_20260801/").status_code == 204
    )

    assert api.post("participants/", {"code": "acme", "name": "Acme"}).json()["status"] == "not authorised"
    assert errors(api.post("participants/", {"code": "ACME", "name": "Again"})) == (400, [("unique", "code")])
    assert api.post("participants/ACME/authorise/", {"agreement_date": "2026-05-01"}).json()["status"] == "authorised"
    assert api.post("participants/ACME/suspend/", {"reason": "x"}).json()["status"] == "suspended"
    assert api.post("participants/ACME/reinstate/").json()["status"] == "authorised"
