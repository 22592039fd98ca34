"""What a seller may submit, and when, and who then sees it."""

from datetime import date, timedelta

import pytest
from django.db import DatabaseError

from bilaterals.actions.register import register_locations, set_leave
from bilaterals.actions.suspensions import give_notice_of_intent
from bilaterals.models import Location, Submission
from deposits.actions.participants import suspend_participant
from tests.support import build
from tests.support.build import OPERATOR, travel
from tests.support.checks import at_once, refused
from tests.support.clients import Api, browser, errors
from tests.support.contracts import sell

pytestmark = pytest.mark.usefixtures("parties")
BODY = {
    "buyer": "bob",
    "location": "gen",
    "market": "real_time",
    "date": "2026-05-04",
    "hours": [{"hour": 1, "mwh": "2.5"}],
}


def sold(participant, day):
    return {row["hour"]: row["mwh"] for row in Api(participant).list(f"contracts/quantities/?date={day}")}


def test_both_ends_of_the_window_across_victoria_day(alice):
    """Six business days after Thursday 14 May end on Monday the 25th, since the 18th is a holiday."""
    travel("2026-05-06 23:59:30")
    with refused("too_early"):
        sell(alice, "2026-05-14", {1: 1})
    travel("2026-05-07 00:00")
    sell(alice, "2026-05-14", {1: 1})
    travel("2026-05-25 23:59:30")
    sell(alice, "2026-05-14", {1: 2})
    travel("2026-05-26 00:00")
    with refused("too_late"):
        sell(alice, "2026-05-14", {1: 3})
    with refused("too_late"):
        sell(alice, "2026-05-14", is_withdrawal=True)
    assert sold(alice, "2026-05-14") == {1: "2.0"}


def test_standing_data_starts_on_the_second_day_and_runs_through_its_expiry(alice):
    sell(alice, "MON TUE WED THU FRI SAT SUN", {1: 5}, until="2026-05-08")
    days = [date(2026, 5, 4) + timedelta(days=offset) for offset in range(6)]
    assert [bool(sold(alice, day)) for day in days] == [False, False, True, True, True, False]
    with refused("expires_before_start"):
        sell(alice, "MON", {1: 5}, until="2026-05-05")


def test_a_withdrawal_of_standing_data_takes_two_days_and_leaves_dated_data(alice):
    sell(alice, "THU FRI SAT SUN", {1: 5})
    travel("2026-05-07")
    sell(alice, "2026-05-10", {2: 7})
    sell(alice, "THU FRI SAT SUN", is_withdrawal=True)
    assert [sold(alice, f"2026-05-{day:02}") for day in (7, 8, 9, 10, 14)] == [
        {1: "5.0"},
        {1: "5.0"},
        {},
        {2: "7.0"},
        {},
    ]
    with refused("nothing_to_withdraw"):
        sell(alice, "THU", is_withdrawal=True)


def test_dated_data_replaces_the_whole_of_one_day_and_says_what_it_replaced(alice, bob):
    standing = sell(alice, "WED", {1: 5, 2: 5})
    dated = sell(alice, "2026-05-06", {3: "0.0"})
    [row] = Api(bob).list("contracts/quantities/?date=2026-05-06")
    assert (row["hour"], row["mwh"], row["submission"], row["replaced"]) == (
        3,
        "0.0",
        str(dated.reference),
        str(standing.reference),
    )
    assert sold(bob, "2026-05-13") == {1: "5.0", 2: "5.0"}
    assert bob.notices.filter(kind="contract").count() == 2


@pytest.mark.parametrize(
    ("changes", "codes"),
    [
        ({"buyer": "ALICE"}, ["same_parties"]),
        ({"buyer": "NOBODY"}, ["unknown_buyer"]),
        ({"seller": "CAROL"}, ["not_the_seller"]),
        ({"location": "NOWHERE"}, ["unknown_location"]),
        ({"location": "LOAD", "market": "day_ahead"}, ["day_ahead_at_load"]),
        ({"whole_meter": True}, ["two_forms"]),
        ({"whole_meter": True, "hours": [], "market": "day_ahead"}, ["whole_meter_day_ahead"]),
        ({"whole_meter": True, "hours": [], "location": "TIE"}, ["whole_meter_at_intertie"]),
        ({"whole_meter": True, "hours": [], "location": "LOAD", "buyer": "CAROL"}, ["not_metered_participant"]),
        ({"hours": []}, ["no_quantity"]),
        ({"standing": {"days": ["MON"]}}, ["date_or_standing"]),
        ({"date": None}, ["date_or_standing"]),
        ({"hours": [{"hour": 1, "mwh": mwh} for mwh in ("1", "1")]}, ["invalid_hour"]),
        (
            {
                "date": "2026-06-01",
                "hours": [{"hour": 25, "mwh": "0.05"}, {"hour": 2, "mwh": "10000"}, {"hour": 3, "mwh": -1}],
            },
            ["too_early", "invalid_quantity", "invalid_hour", "invalid_quantity", "invalid_quantity"],
        ),
    ],
)
def test_each_forbidden_combination_is_refused_with_every_reason(alice, changes, codes):
    status, reasons = errors(Api(alice).post("contracts/", BODY | changes))
    assert (status, [code for code, _ in reasons]) == (400, codes)
    assert not Submission.objects.exists()


def test_the_whole_meter_may_be_the_buyers_and_a_seller_needs_only_leave(alice, carol):
    sell(carol, "2026-05-04", location="LOAD", is_whole_meter=True)
    assert sold(carol, "2026-05-04") == dict.fromkeys(range(1, 25))
    set_leave(actor=OPERATOR, participant=carol, is_in_force=False)
    with refused("no_leave"):
        sell(carol, "2026-05-04", {1: 1})
    with refused("unknown_buyer"):
        sell(alice, "2026-05-04", {1: 1}, buyer="CAROL")
    sell(carol, "2026-05-04", location="LOAD", is_withdrawal=True)
    assert sold(carol, "2026-05-04") == {}


def test_a_retry_is_safe_and_history_cannot_change(alice):
    api = Api(alice)
    first, second = at_once(*[lambda: api.post("contracts/", BODY, key="once").json()] * 2)
    assert first == second
    assert Submission.objects.count() == 1
    with pytest.raises(DatabaseError):
        Submission.objects.update(note="changed")


def test_nobody_else_sees_it_and_those_without_leave_see_no_menu(alice, carol, operator):
    receipt = sell(alice, "2026-05-04", {1: 5})
    assert sold(carol, "2026-05-04") == {}
    assert Api(carol).list("contracts/") == []
    assert browser(carol).get(receipt.get_absolute_url()).status_code == 404
    assert sold(operator, "2026-05-04") == {1: "5.0"}
    assert "/contracts/" in browser(carol).get("/dashboard/").text
    assert "/contracts/" not in browser(build.participant("DAVE")).get("/dashboard/").text


def test_an_operator_enters_data_for_a_seller_and_both_parties_hear(alice, bob, operator):
    api = Api(operator)
    assert errors(api.post("contracts/", BODY | {"seller": "ALICE"})) == (400, [("required", "note")])
    assert api.post("contracts/", BODY | {"seller": "ALICE", "note": "By phone"}).json()["is_by_operator"]
    assert [party.notices.filter(subject__endswith="by the operator").count() for party in (alice, bob)] == [1, 1]


def test_counterparties_hear_of_an_intent_and_a_suspension_but_not_the_reason(alice, bob, carol):
    sell(alice, "MON", {1: 5})
    give_notice_of_intent(actor=OPERATOR, participant=alice, reason="A secret")
    suspend_participant(actor=OPERATOR, participant=bob, reason="A secret")
    build.sweep()
    assert "secret" not in bob.notices.get(subject="The operator intends to suspend ALICE").text
    assert "secret" not in alice.notices.get(subject="The operator has suspended BOB").text
    assert not carol.notices.filter(subject__contains="suspend").exists()


def test_a_location_that_contracts_use_cannot_change(alice, carol):
    sell(alice, "MON", is_whole_meter=True)
    with refused("in_use"):
        register_locations(actor=OPERATOR, rows=[Location(name="GEN", kind="generator", metered_participant=carol)])
    register_locations(actor=OPERATOR, rows=[Location(name="LOAD", kind="storage", metered_participant=carol)])
    assert Location.objects.get(name="LOAD").kind == "storage"
