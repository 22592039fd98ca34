"""The offer guarantee: its rules, command, page and route."""

import json
from decimal import Decimal

import pytest

from guarantees.rules import INPUTS, Transaction, settle
from tests.support.clients import Api, browser, errors
from tests.support.crawl import words
from tests.support.portal import run
from tests.support.tables import upload

HEADER = ",".join(INPUTS)
TABLE = f"ship,{HEADER}\n=first,10,42,42,32,10,0\nsecond,10,42,37,50,10,0\n"


def cents(*figures):
    return settle(Transaction(*map(Decimal, figures))).cents


def test_the_shared_cases_pass_through_the_command(shared, tmp_path):
    cases = json.loads((shared / "cases/guarantee.json").read_text())
    lines = [",".join([case["case"], *(case[name] for name in INPUTS)]) for case in cases]
    (tmp_path / "cases.csv").write_text("\n".join([f"case,{HEADER}", *lines]))
    answer = json.loads(run("guarantee", "cases.csv", "--json", cwd=tmp_path).stdout)
    for case, row in zip(cases, answer["rows"], strict=True):
        assert {name: row[name] for name in case["gives"]} == case["gives"]
        assert row["labels"] == {"case": case["case"]}
    assert Decimal(answer["total"]) == sum(Decimal(case["gives"]["total"]) for case in cases)
    assert "MR-00323" in run("guarantee", "cases.csv", cwd=tmp_path).stdout


@pytest.mark.parametrize(
    ("figures", "before", "after"),
    [
        ((10, 42, 42, 32, 10, 0), 520_00, 420_00),
        ((10, 42, 37, 50, 10, 0), 370_00, 420_00),
        ((10, 42, 37, 30, 6, 10), 224_00, 252_00),
        ((10, 42, 37, 30, 20, 20), 740_00, 740_00),
        ((10, 42, 37, 50, 0, 10), 130_00, 130_00),
    ],
)
def test_totals_before_and_after_the_amendment(figures, before, after):
    amounts = cents(*figures)
    assert (amounts["total_before"], amounts["total"], amounts["overpayment"]) == (before, after, before - after)


def test_each_amount_is_rounded_halves_to_even_before_the_next_uses_it():
    amounts = cents("0.5", "0.08", "0.06", "0.05", "0.5", "0")  # Energy 2.5, CMSC 0.5 and shortfall 1.5 cents.
    assert (amounts["energy"], amounts["cmsc"], amounts["day_ahead_guarantee"]) == (2, 0, 2)


def test_the_page_shows_formulas_and_which_rule_it_is(alice):
    client = browser(alice)
    page = words(client.post("/guarantee/", dict(zip(INPUTS, (10, 42, 37, 50, 10, 0), strict=True))).text)
    assert "Underpaid before $50.00" in page
    assert "(r - p) * (C - U) -$130.00" in page
    assert "Later amendments (MR-00323, MR-00349)" in page
    assert "After it $840.00" in words(client.post("/guarantee/", {"table": "", "file": upload(TABLE, "t.csv")}).text)
    download = client.post("/guarantee/?format=csv", {"table": "", "file": upload(TABLE, "t.csv")})
    assert b"'=first" in b"".join(download.streaming_content)


def test_the_route_takes_one_hour_or_a_table_and_names_each_fault(alice):
    api = Api(alice, "read")
    assert (
        api.post("guarantee/", dict(zip(INPUTS, (10, 42, 42, "-32", 10, 0), strict=True))).json()["total"] == "420.00"
    )
    assert api.post("guarantee/", data={"file": upload(TABLE, "t.csv")}).json()["overpayment"] == "50.00"
    bad = dict.fromkeys(INPUTS, "1") | {"day_ahead_mw": "-1", "real_time_price": None}
    assert errors(api.post("guarantee/", bad)) == (400, [("invalid", "day_ahead_mw"), ("invalid", "real_time_price")])
    answer = api.post("guarantee/", data={"file": upload(TABLE.replace("37", "US$37"), "t.csv")})
    assert "row 3, column real_time_offer" in answer.json()["errors"][0]["detail"]
