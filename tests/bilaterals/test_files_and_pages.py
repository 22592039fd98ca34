"""Contract files, the operator's tables, and the seller's pages."""

import re

import pytest

from bilaterals.formats.contracts import read_contract_file
from bilaterals.formats.values import read_values
from bilaterals.models import Location, Submission
from bilaterals.rules.terms import Series
from tests.support.clients import Api, browser
from tests.support.crawl import words
from tests.support.tables import upload
from tra_portal.rules.refusals import Refusal

XML = """<BilateralBidSubmit xmlns="http://webservices.ieso.ca/emim-types/">
<ActAsMarketParticipant><Participant>ALICE</Participant><User>someone</User></ActAsMarketParticipant>
<Date><DeliveryDate>2026-05-04</DeliveryDate></Date><ParticipantSeller>ALICE</ParticipantSeller>
<ParticipantBuyer>BOB</ParticipantBuyer><MarketType>DAY-AHEAD</MarketType><PbcPercentFlag>false</PbcPercentFlag>
<ResourceName>GEN</ResourceName><Hourly><Hour>7</Hour><Quantity>25.5</Quantity>
<IogSettlementCredit>true</IogSettlementCredit></Hourly></BilateralBidSubmit>"""
TABLE = """Buyer,Location,Market,Date,Days,Hour,MWh,Whole meter,Uplift
bob,gen,Day-ahead,2026-05-04,,2,1.5,,
BOB,GEN,day_ahead,2026-05-04,,1,3,,Operating reserve credit; IogSettlementCredit
BOB,LOAD,RT,,Mon-Wed,,,yes,
"""


def send(participant, text):
    return Api(participant).post("contracts/", data={"file": upload(text, "data")}).json()


def test_the_iesos_sample_reads(shared):
    [entry] = read_contract_file("contract.xml", (shared / "cases/files/contract.xml").read_bytes()).entries
    assert (entry.seller, entry.buyer, entry.location, entry.market) == ("ALDER", "BIRCH", "EXAMPLE-LT.G1", "real_time")
    assert (entry.weekdays, str(entry.expiry_date)) == (["MON"], "2027-03-31")
    assert entry.hours == [("1", "25.5", ["OperatingReserveCredit", "IogSettlementCredit"])]


def test_xml_is_read_bare_or_in_a_soap_envelope(parties, alice):
    wrapped = f'<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body>{XML}</s:Body></s:Envelope>'
    for text in (XML, wrapped):
        [receipt] = send(alice, text)["results"]
        assert receipt["hours"] == [{"hour": 7, "mwh": "25.5", "uplift": ["IogSettlementCredit"]}]


def test_a_table_gives_a_receipt_for_each_contract_and_day(parties, alice):
    dated, standing = send(alice, TABLE)["results"]
    assert [(hour["hour"], hour["mwh"], len(hour["uplift"])) for hour in dated["hours"]] == [
        (1, "3.0", 2),
        (2, "1.5", 0),
    ]
    assert (standing["days"], standing["whole_meter"], standing["first_date"]) == (
        ["MON", "TUE", "WED"],
        True,
        "2026-05-06",
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (XML.replace("25.5", "25.55"), "BilateralBidSubmit 1, Hourly 1: The MWh must be"),
        (XML.replace("IogSettlementCredit", "IogCredit"), '"IogCredit", which is not in'),
        (XML.replace("ALICE", "CAROL"), "Only the seller submits"),
        (XML.replace("2026-05-04", "04/05/2026"), "Write a date as"),
        ("<Document/>", "no BilateralBidSubmit"),
        (TABLE.replace(",1,3,", ",2,3,"), "row 3, column hour: The hour 2 is given twice"),
        (TABLE.replace("RT", "DA"), "row 4, column market: Day-ahead data cannot be"),
        (TABLE.replace("MWh", "MWh (kWh)"), "is in another unit"),
        (TABLE.replace("Hour", "Hour (beginning)"), "is the hour's start"),
    ],
    ids=lambda value: value[-25:],
)
def test_a_faulty_file_is_refused_whole_and_the_place_is_named(parties, alice, text, cause):
    assert cause in send(alice, text)["errors"][0]["detail"]
    assert not Submission.objects.exists()


@pytest.mark.parametrize(
    ("series", "table", "cause"),
    [
        ("meter", "location,mwh\n2026-05-04,1,GEN,1\n2026-05-04,1,GEN,2", "row 3, column mwh: an earlier row"),
        ("meter", "location,mwh\n2026-05-04,1,GEN,-1", "must be from 0"),
        ("meter", "location,mwh\n2026-05-04,1,TIE,1", "has no meter"),
        ("real_time_price", "location,price\n2026-05-04,1,LOAD,1", "takes Ontario's zonal price"),
        ("real_time_price", "location,price,interval\n2026-05-04,1,GEN,1,13", "from 1 to 12"),
        ("real_time_price", "location,price,market\n2026-05-04,1,GEN,1,day-ahead", "is not the market"),
        ("day_ahead_price", "location,price,interval\n2026-05-04,1,GEN,1,1", "is for a whole hour"),
        ("uplift_rate", "component,rate\n2026-05-04,1,Other,1", "The uplift components are"),
    ],
)
def test_a_table_of_values_that_could_mislead_is_refused(parties, series, table, cause):
    with pytest.raises(Refusal, match=cause):
        read_values(Series(series), "values.csv", f"date,hour,{table}".encode())


def test_the_operator_keeps_the_register_by_hand_and_by_table_and_imports_values(alice, operator):
    client = browser(operator)
    client.post(
        "/admin/bilaterals/location/add/", {"name": "lt.g1", "kind": "storage", "metered_participant": alice.pk}
    )
    table = upload("Name,Kind,Metered participant,Zone\nL2,Non-dispatchable load,alice,\nT,intertie,,ny", "l.csv")
    client.post("/admin/bilaterals/location/do/import-a-table/", {"file": table})
    assert list(Location.objects.values_list("name", "kind")) == [
        ("L2", "non_dispatchable_load"),
        ("LT.G1", "storage"),
        ("T", "intertie"),
    ]
    file = upload("date,hour,location,mwh\n2026-05-04,1,lt.g1,1.5", "m.csv")
    assert Api(operator).post("contracts/values/", data={"series": "meter", "file": file}).json()["changed_count"] == 1


def test_the_grid_submits_once_and_then_revises_and_withdraws(parties, alice, bob):
    client = browser(alice)
    form = {"buyer": "bob", "location": "gen", "market": "real_time", "date": "2026-05-04", "once": "a"}
    form |= {"mwh": "10", "mwh_3": "2,5", "uplift_3": ["IogSettlementCredit"]}
    page = client.post("/contracts/new/", form | {"mwh": "1.25", "mwh_5": "x"}).text
    assert re.findall(r'<li><a href="#id_(\w+)"', page) == ["mwh", "mwh_5"]
    for _ in range(2):
        receipt_url = client.post("/contracts/new/", form)["Location"]
    assert Submission.objects.get().tenths[1:4] == [100, 25, 100]
    assert 'name="mwh_3" value="2.5"' in client.get(f"{receipt_url}revise/").text
    assert "You buy from ALICE at GEN real-time" in words(browser(bob).get("/contracts/").text)
    assert browser(bob).get(f"{receipt_url}withdraw/").status_code == 404
    client.post(f"{receipt_url}withdraw/", {"date": "2026-05-04"})
    page = words(browser(bob).get("/contracts/").text)
    assert "Nothing is sold on this day" in page
    assert "It replaced Data for Mon 4 May 2026" in page


def test_an_operator_types_in_a_sellers_data(parties, alice, operator):
    form = {"seller": alice.pk, "note": "By fax", "buyer": "BOB", "location": "GEN", "market": "day_ahead"}
    browser(operator).post("/admin/bilaterals/submission/add/", form | {"weekdays": ["MON"], "mwh": "4"})
    assert Submission.objects.get().summary == "Standing data for Mon from Wed 6 May 2026, with no expiry"
