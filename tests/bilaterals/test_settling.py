"""Statements and the day's amounts: values, uplift, what is missing, and revisions."""

import csv
from decimal import Decimal

import pytest

from bilaterals.models import ContractDay
from settlement.actions.market_data import import_market_data
from settlement.models import Entry
from tests.support import build
from tests.support.build import OPERATOR, travel
from tests.support.clients import Api, browser
from tests.support.contracts import load_values, sell
from tests.support.crawl import words
from tests.support.state import alerts
from tra_portal.actions.holidays import add_holiday
from tra_portal.database import locks

pytestmark = pytest.mark.usefixtures("parties")
DAY = "2026-05-04"
WINDOW_ENDS = "2026-05-13 00:00"


def statement(participant, day=DAY):
    api = Api(participant)
    return api.get(f"contracts/statements/{api.list(f'contracts/statements/?date={day}')[0]['id']}/").json()


def figures(participant, *names):
    return [tuple(hour[name] for name in names) for hour in statement(participant)["hours"]]


def test_a_contract_at_a_load_is_worth_the_real_zonal_price(alice, bob, shared):
    travel("2026-05-29")
    sell(alice, "2026-05-28", dict.fromkeys(range(1, 25), "25.5"), location="LOAD")
    report = shared / "data/da_hourly_ontario_zonal_price_report_20260528.xml"
    import_market_data(actor=OPERATOR, files=[(report.name, report.read_bytes())])
    travel("2026-06-06")
    bought = statement(bob, "2026-05-28")
    assert (bought["total"], bought["hours"][0]["value"], bought["hours"][3]["value"]) == (
        "21881.51",
        "452.88",
        "371.02",
    )
    assert statement(alice, "2026-05-28")["total"] == "-21881.51"


def test_an_hour_is_spread_over_its_intervals_and_rounded_once_halves_to_even(alice, bob):
    sell(alice, DAY, {1: "25.5", 2: "25.5", 3: "0.1"})
    intervals = [f"{DAY},3,{interval},GEN,{'0.66' if interval < 12 else '-4.26'}" for interval in range(1, 13)]
    load_values("real_time_price", f"{DAY},1,,GEN,14.55", f"{DAY},2,,GEN,14.57", *intervals)
    travel("2026-05-12 23:59")
    assert Api(bob).list("contracts/statements/") == []
    travel(WINDOW_ENDS)
    assert figures(bob, "price", "value") == [("14.55", "371.02"), ("14.57", "371.54"), ("0.25", "0.02")]


def test_a_meter_is_used_as_metered_and_uplift_moves_from_buyer_to_seller(alice, bob):
    sell(alice, DAY, is_whole_meter=True, uplift=["IogSettlementCredit", "DamSettlementCredit"])
    first_hour = [f"{DAY},1,{interval},GEN,{12 if interval == 1 else 0}" for interval in range(1, 13)]
    load_values("meter", *first_hour, *(f"{DAY},{hour},,GEN,0" for hour in range(2, 25)))
    load_values(
        "real_time_price", *(f"{DAY},1,{interval},GEN,{100 if interval == 1 else 1}" for interval in range(1, 13))
    )
    load_values("uplift_rate", f"{DAY},1,,IogSettlementCredit,0.123456", f"{DAY},1,,DamSettlementCredit,-0.5")
    travel(WINDOW_ENDS)
    assert figures(alice, "mwh", "value", "uplift") == [("12.000", "-1200.00", "4.52")]
    assert statement(bob)["total"] == "1195.48"


def test_a_missing_value_holds_up_only_its_contract_and_a_revision_gives_a_new_version(alice, bob, carol, operator):
    sell(alice, DAY, {1: 10, 2: 10}, market="day_ahead")
    sell(alice, DAY, {1: 1}, buyer="CAROL", location="TIE", market="day_ahead")
    load_values("day_ahead_price", f"{DAY},1,,GEN,30")
    import_market_data(actor=OPERATOR, files=[("lmp.csv", f"date,hour,zone,lmp\n{DAY},1,NY,50".encode())])
    travel(WINDOW_ENDS)
    assert statement(alice)["held"] == ["ALICE to BOB at GEN, day-ahead: no price for hour 2."]
    assert [statement(party)["total"] for party in (alice, bob, carol)] == ["-50.00", "0.00", "50.00"]
    assert alerts() == ["1 contract(s) for Mon 4 May 2026 are held up"]

    load_values("day_ahead_price", f"{DAY},2,,GEN,40")
    build.sweep()
    assert alerts() == []
    import_market_data(actor=OPERATOR, files=[("lmp.csv", f"date,hour,zone,lmp\n{DAY},1,NY,55".encode())])
    load_values("day_ahead_price", f"{DAY},2,,GEN,40")
    build.sweep()
    versions = [(statement(party)["version"], statement(party)["total"]) for party in (alice, bob, carol)]
    assert versions == [(3, "-755.00"), (2, "700.00"), (2, "55.00")]

    admin_file = browser(operator).get(
        f"/admin/bilaterals/contractday/{ContractDay.objects.get().pk}/change/?format=csv"
    )
    for answer in (admin_file, Api(operator).get(f"contracts/amounts/?date={DAY}&format=csv")):
        rows = csv.DictReader(b"".join(answer.streaming_content).decode().splitlines())
        assert [Decimal(row["amount"]) for row in rows] == [-700, 700, -55, 55]
    assert not Entry.objects.filter(at__gte=build.est("2026-05-05")).exists()
    first = Api(bob).list("contracts/statements/")[-1]["id"]
    assert "Version 2 has replaced this" in words(browser(bob).get(f"/contracts/statements/{first}/").text)
    assert browser(bob).get(f"/contracts/statements/{first}/?format=pdf").content.startswith(b"%PDF")


def test_standing_data_is_settled_on_each_of_its_days_without_the_books_lock(alice, bob, monkeypatch):
    sell(alice, "WED SAT", {1: 1}, until="2026-05-13")
    build.sweep()
    held = []
    hold = locks.hold
    monkeypatch.setattr(locks, "hold", lambda name, **options: (held.append(name), hold(name, **options)))
    load_values("real_time_price", "2026-05-06,1,,GEN,30")
    travel("2026-07-01")
    assert [row["date"] for row in Api(bob).list("contracts/statements/")] == ["2026-05-13", "2026-05-09", "2026-05-06"]
    assert not ContractDay.objects.exclude(due_at=None).exists()
    assert "books" not in held


def test_a_new_holiday_puts_the_statement_off_with_the_deadline(alice, bob):
    sell(alice, DAY, {1: 1})
    add_holiday(actor=OPERATOR, date=build.day("2026-05-11"), name="A day off")
    travel("2026-05-13 12:00")
    sell(alice, DAY, is_withdrawal=True)
    travel("2026-05-15")
    assert Api(bob).list("contracts/statements/") == []
