"""Price files give the same amount through `value` and through an import, or are refused by both."""

import pytest

from auctions.models import Zone
from settlement.actions.market_data import import_market_data
from settlement.models import DataImport, Reading
from settlement.rules.payouts import payout_cents
from tests.support import build
from tests.support.build import OPERATOR
from tests.support.checks import refused
from tests.support.clients import Api, browser
from tests.support.tables import as_bytes, formatted, hiding, post_file, run, upload, workbook
from tra_portal.rules.money import decimal_string
from tra_portal.rules.refusals import Refusal

HEADER = "date,hour,zone,congestion_price"
ROW = "2025-07-28,18,NY,12.50"
CELLS = (HEADER.split(","), ["2025-07-28", 18, "NY", 12.5])
TWO_PRICES = "date,hour,zone,ontario_price,zone_price\n"
TWO_CONGESTIONS = """date,hour,zone,LMP,Congestion,Loss,External Congestion
2025-07-28,18,MN.INTFALLS_MNSI,90,-542.75,-9,0.0
2025-07-28,18,PQ.OUTAOUAIS_PQAT,250,0.0,-5,-423.63
"""
GRIDSTATUS = """Interval Start,Interval End,Location,LMP,Congestion,External Congestion
2025-07-28 17:00:00-05:00,2025-07-28 18:00:00-05:00,WC.PRAIRERANGES_MISI,675.0,0.0,-7.0
2025-07-28 17:00:00-05:00,2025-07-28 18:00:00-05:00,PQ.OUTAOUAIS_PQAT,251.99999999999997,-1.0,-423.63
"""
WIDE = (
    ["Intertie Pricing Location", "Intertie LMP & Components", 1, 2, "Average"],
    ["NY.ROSETON_NYSI:LMP", "External Congestion Price", 10, 2.5, 6.25],
    ["Total", None, 10, 2.5],
)


def beside(heading, cell):
    return f"{HEADER},{heading}\n{ROW},{cell}\n"


@pytest.fixture
def value(tmp_path):
    def value_of(content, path="ON-NY"):
        (tmp_path / "prices").write_bytes(as_bytes(content))
        return run("value", tmp_path / "prices", "--path", path, "--date", "2025-07-28")

    return value_of


def load(content, **options):
    files = [("prices", as_bytes(content))]
    return import_market_data(actor=OPERATOR, files=files, delivery_date=build.day("2025-07-28"), **options)[0]


def imported_payout(content, path):
    load(content)
    zone = Zone.objects.get(code=path.removeprefix("ON-").removesuffix("-ON"))
    days = Reading.objects.filter(zone=zone, series="congestion_price").values_list("hundredths", flat=True)
    prices = [price for hours in days for price in hours if price is not None]
    return decimal_string(sum(payout_cents(price, is_export=path.startswith("ON-")) for price in prices))


RIGHT = {
    "two congestion columns": (TWO_CONGESTIONS, "PQAT-ON", "423.63"),
    "internal congestion never pays": (TWO_CONGESTIONS, "MIN-ON", "0.00"),
    "two congestion prices": (TWO_CONGESTIONS.replace("Congestion", "Congestion Price"), "MIN-ON", "0.00"),
    "a lone congestion": (f"date,hour,zone,congestion\n{ROW}", "ON-NY", "12.50"),
    "external alone": ("date,hour,zone,LMP,External Congestion\n2025-07-28,18,PQAT,9,-423.63", "PQAT-ON", "423.63"),
    "gridstatus": (GRIDSTATUS, "PQAT-ON", "423.63"),
    "float noise": (f"{HEADER}\n2025-07-28,1,NY,133.80000000000001\n2025-07-28,2,NY,5.3290705e-15", "ON-NY", "133.80"),
    "noise in a workbook": (workbook(CELLS[0], ["2025-07-28", 1, "NY", 100.1 - 100]), "ON-NY", "0.10"),
    "hourly means": (f"{TWO_PRICES}2024-01-01,1,NY,34.0225,37.5025\n2024-01-01,2,NY,1.1417,54.8017", "ON-NY", "57.14"),
    "rounded once": (f"{TWO_PRICES}2024-01-01,1,NY,10.006,20.014", "ON-NY", "10.01"),
    "halves to even": (f"{TWO_PRICES}2024-01-01,1,NY,10,10.025", "ON-NY", "0.02"),
    "thousands": (f'{HEADER}\n2025-07-28,1,NY,"2,800"', "ON-NY", "2800.00"),
    "units and totals": (
        f"{HEADER}\nEST,1-24,,$/MWh\n{ROW}\n2025-07-28,Total,NY,12.50\nTotal,,,12.50",
        "ON-NY",
        "12.50",
    ),
    "a unit for an unread column": (f"{HEADER},Loss\n,-,,-,$\n{ROW},1", "ON-NY", "12.50"),
    "harmless columns": (beside("Currency,TZ,Market,HB,Status,Unit", "CAD,EST,DAM,17,Final,$/MWh"), "ON-NY", "12.50"),
    "a stamp at noon": (f"{HEADER}\n2025-07-28T12:00:00Z,18,NY,12.50", "ON-NY", "12.50"),
    "dollars as a format": (workbook(*CELLS, change=formatted("D2", 12.5, "[$$-1009]#,##0.00")), "ON-NY", "12.50"),
    "an accounting format": (workbook(*CELLS, change=formatted("D2", 12.5, 44)), "ON-NY", "12.50"),
    "a rate as a format": (workbook(*CELLS, change=formatted("D2", 12.5, '0.00" $/MWh"')), "ON-NY", "12.50"),
    "a calculated formula": (
        workbook(*CELLS, change=lambda _, sheet: sheet.write_formula("D2", "=25/2", None, 12.5)),
        "ON-NY",
        "12.50",
    ),
    "a wide table": (workbook(*WIDE), "ON-NY", "12.50"),
}
WRONG = {
    "uncalculated": (
        workbook(CELLS[0], ["2025-07-28", 1, "NY", "=40-30"]),
        "row 2, column congestion_price: .*never calculated",
    ),
    "midnight in UTC": (f"{HEADER}\n2025-08-01 00:00:00+00:00,20,NY,100", "could be 2025-08-01 or.* 2025-07-31"),
    "the stamp of an hour's end": (
        f"{HEADER}\n2025-07-28 23:00,23,NY,1\n2025-07-29 00:00,24,NY,1",
        "row 3, column date: .* is not in hour ending 24",
    ),
    "hidden": (workbook(*CELLS, change=hiding("D:D")), '"congestion_price" is hidden'),
    "a hidden hour of a wide table": (workbook(*WIDE, change=hiding("C:D")), "is hidden"),
    "a percentage": (workbook(*CELLS, change=formatted("D2", 0.12, 9)), 'row 2.*"12%" is a percentage'),
    "euros": (workbook(*CELLS, change=formatted("D2", 5, "#,##0.00 [$€-407]")), "row 2.* is in another currency"),
    "US dollars": (workbook(*CELLS, change=formatted("D2", 5, '"US$"0.00')), "row 2.* is in another currency"),
    "euros in a wide table": (workbook(*WIDE, change=formatted("C2", 5, "[$EUR] 0")), "is in another currency"),
    "a currency in the heading": (f"{HEADER} (US$/MWh)\n{ROW}", "is in another currency"),
    "a currency in the title": (f"Prices in USD\n{HEADER}\n{ROW}", "row 1.* names another currency"),
    "cents in the units": (f"{HEADER}\n,,,¢/kWh\n{ROW}", "row 2, column congestion_price: .* another unit"),
    "a currency column": (beside("Currency", "USD"), 'row 2, column "Currency": "USD" is another currency'),
    "a unit column": (beside("Unit", "$/kWh"), "is another unit"),
    "a time zone column": (beside("Time zone", "America/Toronto"), "is not market time"),
    "a time zone in the heading": (f"{HEADER}\n{ROW}".replace("hour", "hour (UTC)"), "is in another time zone"),
    "hour beginning in the heading": (f"{HEADER}\n{ROW}".replace("hour", "Hour (beginning)"), "is the hour's start"),
    "an hour beginning column": (beside("Hour beginning", 18), "is not the beginning of hour ending 18"),
    "an interval": (beside("Interval", 3), "a part of an hour"),
    "real time": (beside("Market", "RT"), "is not the market that settles that day"),
    "cancelled": (beside("Status", "Superseded"), "does not count"),
    "a title in cents": (f"Prices in cents/kWh\n{HEADER}\n{ROW}", "is in another unit"),
    "a title in UTC": (f"Times are UTC\n{HEADER}\n{ROW}", "is in another time zone"),
    "a title of hours beginning": (f"Hour beginning\n{HEADER}\n{ROW}", "is the hour's start"),
    "a comma that spills": (f"{HEADER},note\n2025-07-28,1,NY,1,250.00", "may be one number"),
    "a rival": (beside("Intertie congestion price", 3), "could each be the congestion_price"),
    "a rival date": (beside("Delivery date", "2025-07-29"), "could each be the date"),
    "an unknown congestion": ("date,hour,zone,lmp,DA congestion\n2025-07-28,1,NY,5,1", "may be the price that settles"),
    "internal alone": (f"date,hour,zone,Congestion (internal)\n{ROW}", "is not the intertie's own congestion"),
    "gridstatus with no external": (GRIDSTATUS.replace("External Congestion", "Loss"), "is internal"),
    "gridstatus by five minutes": (GRIDSTATUS.replace("18:00:00", "17:05:00"), "row 2.* not a whole hour"),
    "HOEP": ("PM,20230901,,NORMAL,DISPATCH;\n\nRTEM_HOEP;\n 1 ,20.00,DSO-RD;", "Energy Price .HOEP.*DAHourlyIntertie"),
    "a year of HOEP": ("\\\\Yearly HOEP OR Predispatch Report,,\nDate,Hour,HOEP\n2024-01-01,1,5", r"\(HOEP\)"),
    "a year of prices": (",,,Ontario\nDELIVERY_DATE,DELIVERY_HOUR,INTERVAL,ENGY\n", "RealtimeMktPriceYear"),
    "adequacy": ('<Document docID="Adequacy3"/>', "is IESO's Adequacy Report.*DAHourlyIntertieLMP"),
    "another report": ("\\\\Hourly Demand Report,,\nDate,Hour,Demand\n", 'is IESO\'s "Hourly Demand Report"'),
}


@pytest.mark.parametrize(("content", "path", "payout"), RIGHT.values(), ids=RIGHT)
def test_the_right_amount_is_valued_and_imported(market, value, content, path, payout):
    assert value(content, path)[0]["payout"] == payout
    assert imported_payout(content, path) == payout


@pytest.mark.parametrize(("content", "cause"), WRONG.values(), ids=WRONG)
def test_what_could_mean_something_else_is_refused(market, value, content, cause):
    with pytest.raises(Refusal, match=cause):
        value(content)
    with pytest.raises(Refusal, match=cause):
        load(content)
    assert not DataImport.objects.exists()


@pytest.mark.parametrize(
    ("name", "path", "payout"),
    [
        ("two-congestion-columns", "PQAT-ON", "423.63"),
        ("two-congestion-columns", "MIN-ON", "0.00"),
        ("external-congestion", "PQAT-ON", "423.63"),
        ("gridstatus", "PQAT-ON", "423.63"),
        ("float-noise", "ON-NY", "133.80"),
        ("hourly-means", "ON-NY", "57.14"),
    ],
)
def test_the_shared_price_files_give_their_amounts(market, shared, value, name, path, payout):
    content = (shared / f"cases/files/prices-{name}.csv").read_bytes()
    assert value(content, path)[0]["payout"] == payout
    assert imported_payout(content, path) == payout


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("cases/files/prices-uncalculated.xlsx", "never calculated"),
        ("cases/files/prices-utc-stamp.csv", "is ambiguous"),
        ("data/not-read/PUB_DispUnconsHOEP_20230901.csv", "HOEP"),
        ("data/not-read/adequacy_report_20250228.xml", "Adequacy Report"),
    ],
)
def test_the_shared_files_that_must_be_refused(market, shared, value, name, cause):
    content = (shared / name).read_bytes()
    with pytest.raises(Refusal, match=cause):
        value(content)
    with pytest.raises(Refusal, match=cause):
        load(content)


@pytest.mark.parametrize("content", [GRIDSTATUS, GRIDSTATUS.replace("17:00:00-05", "22:00:00+00")], ids=["EST", "UTC"])
def test_a_gridstatus_interval_is_booked_to_its_hour_ending(market, content):
    load(content)
    reading = Reading.objects.get(series="congestion_price")
    assert str(reading.date) == "2025-07-28"
    assert reading.hundredths[18 - 1] == -42363


@pytest.mark.parametrize(
    ("content", "named"),
    [
        (beside("Note", "x"), 'These columns were not read: "Note".'),
        (f",{HEADER}\n0,{ROW}", "not read: column 1 (no heading)."),
        (beside("zone_price", 5), 'as the congestion price is given: "zone_price".'),
        (f"{HEADER}\n,,,$/MWh\n{ROW}", "Row 2 gives units, and was passed over."),
        (f"{HEADER}\n{ROW}\nTotal,,,12.50", 'These totals were passed over: row 3 ("Total").'),
        (f"{HEADER}\n{ROW}\n2025-07-28,18,EC.MARITIMES_NYSI,1", 'no zone settles on them: "EC.MARITIMES_NYSI"'),
        (workbook(*WIDE), 'These columns were not read: "Average".'),
        (workbook(*CELLS, change=lambda _, sheet: sheet.set_row(1, options={"hidden": True})), "rows are hidden"),
    ],
    ids=["column", "no heading", "unused price", "units", "total", "location", "wide", "hidden row"],
)
def test_what_is_passed_over_is_named(market, value, content, named):
    assert named in value(content)[1]
    assert named in str(load(content))


def test_a_year_of_schedules_names_its_totals(market):
    outcome = load(",,NEW-YORK,NEW-YORK,Total,Total\nDate,Hour,Imp,Exp,Imp,Exp\n2025-01-01,1,5,0,5,0")
    assert 'not read: "Total Imp", "Total Exp".' in str(outcome)


def test_the_page_and_the_route_name_what_an_import_passed_over(operator):
    [imported] = post_file(Api(operator), "market-data/imports/", beside("Note", "x")).json()["results"]
    assert imported["record"]["notes"][0] == 'table.csv: These columns were not read: "Note".'
    form = {"files": upload(beside("Memo", "x"))}
    assert "Memo" in browser(operator).post("/admin/settlement/dataimport/add/", form, follow=True).text


def test_a_table_that_says_it_is_pre_dispatch_is_treated_as_such(market, value):
    content = beside("Market", "Pre-dispatch")
    assert "holds pre-dispatch prices" in value(content)[1]
    with refused("pre_dispatch"):
        load(content)
    assert load(content, accept_pre_dispatch=True).record.is_pre_dispatch


def test_a_real_market_takes_tomorrows_prices_and_no_later_ones(market, settings):
    settings.SANDBOX = False
    assert load(f"{HEADER}\n2026-05-05,1,NY,1").record.new_count == 1
    with refused("future_date"):
        load(f"{HEADER}\n2026-05-05,2,NY,1\n2026-05-06,1,NY,1")


def test_a_sandbox_takes_prices_ahead_of_its_clock(market):
    assert load(f"{HEADER}\n2027-01-01,1,NY,1").record.new_count == 1


@pytest.mark.parametrize(
    "content",
    [
        beside("Congestion direction", "Export"),
        beside("Congestion flag", 1),
        f"date,hour,zone,Congestion Price (Day-Ahead Energy Market)\n{ROW}",
        f"Prices in $/MWh; hours ending, times in EST (UTC-5)\n{HEADER}\n{ROW}",
    ],
)
def test_words_that_change_nothing_refuse_nothing(market, content):
    load(content)
    assert DataImport.objects.get().new_count == 1
