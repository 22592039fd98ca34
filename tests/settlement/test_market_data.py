"""Importing prices and schedules, which version of a value is in force, and the `value` command."""

import io
import json

import pytest
from django.core.management import CommandError, call_command

from auctions.actions.paths import name_zone
from auctions.models import Zone
from settlement.actions.market_data import import_market_data
from settlement.models import DataImport, Reading
from settlement.queries.market_data import market_day
from tests.support.build import OPERATOR, day
from tests.support.checks import refused
from tests.support.tables import run
from tra_portal.rules.refusals import Refusal

XML = "constructed_DAHourlyIntertieLMP_20250728.xml"
WORKBOOK = "workbooks/ieso_lmp_final_20250728_231502.xlsx"
TABLE = "date,hour,zone,congestion_price\n2025-07-28,1,NY,1250.50\n2025-07-28,2,NY,-3.00\n"


def value(*arguments):
    return run("value", *arguments)


def load(*contents, **options):
    files = [
        (f"file{number}", content.encode() if isinstance(content, str) else content)
        for number, content in enumerate(contents)
    ]
    return import_market_data(actor=OPERATOR, files=files, **options)


def series(date, zone, name="congestion_price"):
    return list(market_day(day(date)).series(Zone.objects.get(code=zone).pk, name))


def report(price, *, made="2025-07-27T12:00:00", kind="DAHourlyIntertieLMP", hour="DeliveryHour", date="2025-07-28"):
    return f"""<Document docID="{kind}" xmlns="http://www.ieso.ca/schema"><DocHeader><CreatedAt>{made}</CreatedAt></DocHeader>
        <DocBody><DeliveryDate>{date}</DeliveryDate><IntertieLMPrice><IntertiePLName>NY.ROSETON_NYSI:LMP</IntertiePLName>
        <Components><LMPComponent>External Congestion Price</LMPComponent>
        <HourlyLMP><{hour}>1</{hour}><LMP>{price}</LMP></HourlyLMP><HourlyLMP><{hour}>2</{hour}><LMP/></HourlyLMP>
        <HourlyLMP><{hour}>3</{hour}></HourlyLMP></Components></IntertieLMPrice></DocBody></Document>"""


def test_value_gives_the_shared_cases(shared, tmp_path):
    data = shared / "data"
    old, one_day, july = json.loads((shared / "cases/payouts.json").read_text()).values()
    rows = (data / "congestion-prices-2025.csv").read_text().splitlines()
    for name, prefix in (("day.csv", "2025-07-28"), ("summer.csv", ("2025-06-30", "2025-07", "2025-08-01"))):
        (tmp_path / name).write_text("\n".join([rows[0], *(row for row in rows if row.startswith(prefix))]))
    for path, payout in old.items():
        assert value(data / "prices-2019", "--path", path)[0] == {"path": path, "mw": 1, "hours": 10, "payout": payout}
    for path, payout in one_day.items():
        for file in (data / XML, data / WORKBOOK, tmp_path / "day.csv"):
            assert value(file, "--path", path, "--date", "2025-07-28")[0]["payout"] == payout
    for path, figures in july.items():
        found, warnings = value(tmp_path / "summer.csv", "--path", path, "--month", "2025-07")
        assert found["payout"] == figures["payout_per_mw"]
        assert found["hours"] == 744
        assert warnings == ""


def test_value_warns_and_refuses(shared):
    data = shared / "data"
    assert "2019-04-13 hours 1 to 8, 19 to 24" in value(data / "prices-2019", "--path", "ON-NY")[1]
    assert "pre-dispatch" in value(data / WORKBOOK, "--path", "on-ny", "--date", "2025-07-28")[1]
    with pytest.raises(Refusal, match="holds no delivery date"):
        value(data / WORKBOOK, "--path", "ON-NY")
    with pytest.raises(CommandError, match=r"Ontario Zonal Price.*DAHourlyIntertieLMP"):
        value(data / "da_hourly_ontario_zonal_price_report_20260528.xml", "--path", "ON-NY")
    with pytest.raises(CommandError, match="is not a path"):
        value(data / XML, "--path", "NY-MICH")
    with pytest.raises(CommandError, match="no congestion price for NY in August 2025"):
        value(data / XML, "--path", "ON-NY", "--month", "2025-08")


def test_value_takes_the_workbooks_two_prices(tmp_path):
    (tmp_path / "t.csv").write_text("date,hour,zone,ontario_price,zone_price\n2023-02-01,1,Michigan,50,60\n")
    payouts = [value(tmp_path / "t.csv", "--path", path, "--mw", 100)[0]["payout"] for path in ("ON-MICH", "MICH-ON")]
    assert payouts == ["1000.00", "0.00"]


@pytest.mark.parametrize(
    "variant",
    [
        TABLE.encode("utf-16"),
        TABLE.replace(",", "\t").replace("NY", "new-york").encode("utf-8-sig"),
        "Prix é\n\nZone;Date;HE;Congestion ($/MWh)\nNYSI;28/07/2025;1;1 250,50\n;;;\nNYSI;28/07/2025;2;-3,00\n".encode(
            "cp1252"
        ),
        b'date,hour,zone,congestion_price\r\n"Jul 28, 2025",1.0,NY,"$1,250.50"\r\n7/28/2025,02,NY,(3.00)\r\n',
    ],
)
def test_variants_of_a_price_table_read_alike(market, variant):
    load(variant)
    assert series("2025-07-28", "NY")[:3] == [125050, -300, None]


def test_each_of_iesos_formats_is_imported_once(market, shared):
    data = shared / "data"
    arguments = [data / "prices-2019", data / XML, data / "full_IntertieScheduleFlow_20170630.xml", data / WORKBOOK]
    with refused("pre_dispatch"):
        call_command("import_market_data", *arguments, "--date", "2025-07-28")
    outputs = [io.StringIO(), io.StringIO()]
    for output in outputs:
        call_command("import_market_data", *arguments, "--date", "2025-07-28", "--accept-pre-dispatch", stdout=output)
        assert DataImport.objects.count() == 13
        assert Reading.objects.count() == 10 * 29 + 2 * 28 + 42
    assert "2025-07-28 to 2025-07-28, 14 zones. 0 new values, 0 revised, 672 unchanged." in outputs[0].getvalue()
    assert outputs[1].getvalue().count("so nothing changed") == 13
    assert series("2017-06-30", "MAN", "import_mw")[6:10] == [0, 2000, 10000, 6500]
    assert sum(series("2019-04-13", "NY")[8:18]) == 26217


def test_a_revision_keeps_the_earlier_values_and_an_older_version_does_not_undo_it(market):
    load(report("1.00"))
    load(report("3.00", made="2025-07-27T14:00:00"))
    assert "a later version" in str(load(report("2.00", made="2025-07-27T13:00:00"))[0])
    assert load(report("1.00"))[0].is_repeat
    assert series("2025-07-28", "NY")[:3] == [300, None, None]
    assert [reading.hundredths[0] for reading in Reading.objects.order_by("pk")] == [100, 300]


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        (TABLE.replace(",2,", ",25,"), "row 3, column hour: must be an hour ending, from 1 to 24"),
        (TABLE.replace(",2,", ",1,"), "two values of congestion_price for NY in hour 1"),
        (TABLE.replace("NY,-", "Ohio,-"), 'row 3, column zone: "Ohio" is not'),
        (TABLE.replace("-3.00", "0.001"), "row 3, column congestion_price: must have two decimals at most"),
        (TABLE.replace("-3.00", "1e12"), "row 3, column congestion_price: is too large"),
        (TABLE.replace("2025-07-28", "03/04/2025"), "could be 2025-03-04 or 2025-04-03"),
        (TABLE.replace("congestion_price", "price"), "lacks congestion_price"),
        (report("NaN"), "NY, hour 1: LMP must be a number"),
        (report(1, date="2025-04-30"), "is not the report that settles 2025-04-30"),
        (report(1, kind="PredispHourlyIntertieLMP", hour="Hour"), "pre-dispatch"),
        (report(1)[:-5], "not well-formed"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "has a DOCTYPE"),
        ("<a>" * 100_000, "nested more than"),
    ],
    ids=lambda text: text[-30:],
)
def test_one_bad_file_stops_the_whole_import_with_its_cause(market, bad, cause):
    with pytest.raises(Refusal, match=f"file1.*{cause}"):
        load(TABLE, bad)
    assert not DataImport.objects.exists()


def test_the_operator_can_give_a_zone_another_name(market):
    name_zone(actor=OPERATOR, zone=Zone.objects.get(code="NY"), name="New York", aliases=["Empire"])
    load(TABLE.replace("NY", "EMPIRE"))
    assert series("2025-07-28", "NY")[0] == 125050
    with refused("name_taken"):
        name_zone(actor=OPERATOR, zone=Zone.objects.get(code="MICH"), name="Michigan", aliases=["empire"])


def test_a_version_that_confirms_a_value_defends_it(market):
    for price, hour in (("10", 12), ("10", 14), ("99", 13)):
        load(report(price, made=f"2025-07-27T{hour}:00:00"))
    assert series("2025-07-28", "NY")[0] == 1000


@pytest.mark.parametrize("order", [1, -1])
def test_day_ahead_prices_beat_pre_dispatch_ones_made_later(market, order):
    stand_in = report("7", made="2025-07-28T01:00:00", kind="PredispHourlyIntertieLMP", hour="Hour")
    for file in [stand_in, report("1")][::order]:
        load(file, accept_pre_dispatch=True)
    assert series("2025-07-28", "NY")[0] == 100


def test_a_table_that_confirms_a_pre_dispatch_price_defends_it(market):
    def stand_in(price, made):
        load(report(price, made=made, kind="PredispHourlyIntertieLMP", hour="Hour"), accept_pre_dispatch=True)

    stand_in("0", "2025-07-27T20:00:00")
    load("date,hour,zone,congestion_price\n2025-07-28,1,NY,0\n")
    stand_in("7", "2025-07-27T21:00:00")
    assert series("2025-07-28", "NY")[0] == 0


def test_a_table_may_give_flows_in_either_direction(market):
    load("date,hour,zone,flow_mw\n2025-07-28,1,NY,-12.5\n2025-07-28,2,NY,40\n")
    assert series("2025-07-28", "NY", "flow_mw")[:3] == [-1250, 4000, None]


def test_a_wrong_correction_is_undone_by_applying_the_first_file_again(market):
    load(TABLE, TABLE.replace("-3.00", "99"))
    assert "1 of its values are not in force" in str(load(TABLE)[0])
    assert [load(TABLE, apply_again=True)[0].is_repeat for _ in range(2)] == [False, True]
    assert series("2025-07-28", "NY")[1] == -300
