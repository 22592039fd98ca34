"""Valuation and replay on real prices, against sums that are made here straight from the file."""

import csv
from datetime import date
from decimal import Decimal

import pytest

from auctions.actions.past_prices import import_past_prices
from auctions.formats.past_prices import read_past_prices
from settlement.actions.market_data import import_market_data
from tests.support import build
from tests.support.build import OPERATOR
from tests.support.clients import Api, errors
from tests.support.desk import Desk

PRICES = {6: "2000.00", 7: "2976.00", 8: "9000.00", 9: "2100.00", 11: "100.00"}  # By month of 2025.
SOLD_MW = 25


def cents(amount):
    return str(amount.quantize(Decimal("0.01")))


def import_prices(rows):
    table = "\n".join(["auction,round,path,sold_mw,price", *rows])
    import_past_prices(actor=OPERATOR, rows=read_past_prices("prices.csv", table.encode()))


@pytest.fixture
def hours(market, shared):
    """Import 2025's prices for New York and Michigan, and give ON-NY's hours as (day, hour, payout)."""
    header, *lines = (shared / "data/congestion-prices-2025.csv").read_text().splitlines()
    rows = list(csv.DictReader([header, *lines]))
    kept = [line for line, row in zip(lines, rows, strict=True) if row["zone"] in ("NY", "MICH")]
    import_market_data(actor=OPERATOR, files=[("prices.csv", "\n".join([header, *kept]).encode())])
    import_prices(f"ST_2025{month:02}01,1,ON-NY,{SOLD_MW},{price}" for month, price in PRICES.items())
    build.sweep()
    return [
        (date.fromisoformat(row["date"]), int(row["hour"]), max(Decimal(0), Decimal(row["congestion_price"])))
        for row in rows
        if row["zone"] == "NY" and row["congestion_price"]
    ]


def mean(hours):
    return sum(payout for _, _, payout in hours) / len(hours)


def in_month(hours, month):
    return [row for row in hours if row[0].month == month]


def length_of(month):
    return 24 * (30 if month in (6, 9, 11) else 31)


def test_the_valuation_agrees_with_the_file(hours):
    value = Api().get("paths/ON-NY/value/?month=2026-08").json()
    whole = {month: rows for month in range(5, 13) if len(rows := in_month(hours, month)) >= 0.9 * length_of(month)}
    assert len(whole) > 4
    means = sorted(map(mean, whole.values()))
    peak = [row for row in hours if row[0].isoweekday() <= 5 and 8 <= row[1] <= 23]
    assert value["trailing"]["for_term"] == cents(744 * mean([row for rows in whole.values() for row in rows]))
    assert value["same_season"]["for_term"] == cents(744 * mean(whole[8]))
    assert value["worst"]["for_term"] == cents(744 * means[0])
    assert value["best"]["for_term"] == cents(744 * means[-1])
    assert value["on_peak"]["per_mwh"] == cents(mean(peak))
    assert value["off_peak"]["per_mwh"] == cents(mean(list(set(hours) - set(peak))))
    assert value["congested_percent"] == f"{100 * sum(payout > 0 for _, _, payout in hours) / len(hours):.1f}"
    bought = [month for month in PRICES if month in whole]
    paid = sum(mean(whole[month]) * length_of(month) for month in bought)
    assert value["return_percent"] == f"{100 * (paid / sum(Decimal(PRICES[month]) for month in bought) - 1):.1f}"
    assert Api().get("paths/ON-NY/value/?kind=LT&month=2026-10").json()["worst"] is None


def test_the_hourly_download_is_the_file(hours):
    text = b"".join(Api().get("paths/ON-NY/hourly/?format=csv").streaming_content).decode()
    rows = csv.DictReader(text.splitlines())
    downloaded = [
        (date.fromisoformat(row["Date"]), int(row["Hour ending"]), Decimal(row["Payout per MW"])) for row in rows
    ]
    assert downloaded == sorted(hours)


def test_a_replay_agrees_with_the_file(hours, alice):
    laminations = [{"price_per_mwh": "4.00", "quantity": 10}, {"price_per_mwh": "2.80", "quantity": 40}]
    answer = Api(alice, "read").post("paths/ON-NY/replay/", {"month": "2026-08", "laminations": laminations}).json()
    expected_mw = {11: SOLD_MW, 9: 10, 8: 0, 7: 10, 6: SOLD_MW}
    assert [row["mw"] for row in answer["rounds"]] == list(expected_mw.values())
    assert [row["is_tie"] for row in answer["rounds"]] == [False, False, False, True, False]
    for row, (month, mw) in zip(answer["rounds"], expected_mw.items(), strict=True):
        assert row["cost"] == cents(mw * Decimal(PRICES[month]))
        assert row["payout"] == cents(mw * sum(payout for _, _, payout in in_month(hours, month)))


def test_the_desk_replays_what_is_typed_and_calls_it_history(alice, open_round):
    import_prices(["ST_20260401,1,ON-NY,100,720.00", "ST_20260301,1,ON-NY,100,9000.00"])
    build.import_hours("2026-04-01", "2026-04-30", ["NY"], 3)
    build.sweep()
    page = " ".join(Desk(alice, open_round).type("ON-NY", ("744", "10")).send(replay="ON-NY").split())
    assert "would have won in 1 of 2 past rounds" in page
    assert "cost $7,200.00 and paid $21,600.00" in page
    assert "history, not a forecast" in page
    assert errors(Api(alice).post("paths/ON-NY/replay/", {"laminations": []})) == (
        400,
        [("lamination_count", "laminations")],
    )
