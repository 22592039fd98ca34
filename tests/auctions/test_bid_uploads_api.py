"""Files of bids sent to the API: the variants that are read, refusals, dry runs and exports sent back."""

import io

import pytest
import xlsxwriter
from django.test.client import MULTIPART_CONTENT

from tests.support.clients import Api, errors
from tests.support.desk import Desk, book
from tests.support.tables import upload

CLEAN = "path,price,quantity\nON-NY,1250.50,25\nON-NY,900.00,60\nMICH-ON,3.00,7\n"
BOOK = {"MICH-ON": [(300, 7)], "ON-NY": [(125050, 25), (90000, 60)]}


def workbook(*rows, change=None):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as xlsx_file:
        xlsx_file.add_worksheet("Notes").write(0, 0, "Nothing here")
        sheet = xlsx_file.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
        if change:
            change(sheet)
    return file.getvalue()


def spoilt(change):
    return workbook(["path", "price", "mw"], ["ON-NY", 2, 1], ["ON-NY", 1, 2], change=change)


@pytest.fixture
def send(alice, open_round):
    api = Api(alice)
    return lambda content, query="": api.post(
        f"rounds/{open_round.pk}/bids/{query}", {"file": upload(content)}, content_type=MULTIPART_CONTENT
    )


@pytest.mark.parametrize(
    "variant",
    [
        CLEAN.encode("utf-16"),
        'MW,Price ($/MW),Path\n60,900,on-ny\n7,$3,mich-on\n25.0,"$1,250.50",ON \N{EN DASH} NY\n',
        "Mes\n\nPath;Prix;Quantité\nON-NY;1\u00a0250,50 $;25\nON-MICH;;\nON-NY;900;60\nMICH-ON;3,00;7,0".encode(
            "cp1252"
        ),
        CLEAN.replace(",", "\t").replace("\n", "\r\n"),
        workbook(
            ["Bids"],
            [],
            ["Qty", "Path", "Bid price"],
            [25, "ON-NY", 1250.4 + 0.1],
            [7.0, " mich-on", "$3.00"],
            [60, "ON-NY", 900],
        ),
    ],
    ids=["utf-16", "reordered", "french", "tabs", "xlsx"],
)
def test_variants_of_a_bid_file_give_the_same_bids(send, alice, open_round, variant):
    assert send(variant, "?dry_run=true").json()["remaining_limit"] == "45979.00"
    assert book(open_round, alice) == {}
    send(variant)
    assert book(open_round, alice) == BOOK


@pytest.mark.parametrize(
    ("content", "code", "cause"),
    [
        ("path;price;quantity\nON-NY;1,250;5", "invalid_price", 'row 2, column price: "1,250" could be 1.25 or 1250'),
        ("path;price;quantity\nON-NY;1.250;5", "invalid_price", "could be 1.25 or 1250"),
        (CLEAN.replace("3.00", "3.00/MWh"), "invalid_price", "row 4, column price: is per MWh"),
        (CLEAN.replace("3.00", "3.005"), "invalid_price", "row 4, column price: The price must be in whole cents"),
        (CLEAN.replace(",7", ","), "invalid_quantity", "row 4, column quantity: the cell is empty"),
        (CLEAN.replace(",60", ",20"), "lamination_order", "row 3, column quantity"),
        (CLEAN.replace(",7", ",101"), "quantity_exceeds_offer", "row 4, column quantity"),
        (CLEAN.replace("MICH-ON", "ON-MARS"), "unknown_path", "row 4, column path"),
        (CLEAN.replace("1250.50", "1,250.50"), "unreadable_file", "row 2 has more cells than the header"),
        ("path,price,quantity\nON-NY,,", "unreadable_file", "holds no bids"),
        (workbook(*[[]] * 9000, [*[None] * 300, "x"]), "unreadable_file", "spans more than"),
        ("path,Price (last cleared),Bid price,MW\nON-NY,1,2,3", "unreadable_file", "could each be the price"),
        ("path,price,Quantity,Cumulative MW\nON-NY,1,2,3", "unreadable_file", "could each be the quantity"),
        ("path,price,MW (offered)\nON-NY,1,2", "unreadable_file", "may not be the bid's quantity"),
        (CLEAN.replace("price", "Price (k$/MW)"), "unreadable_file", "may not be the bid's price"),
        (CLEAN.replace("price", "Price ($/MW-month)"), "unreadable_file", "may not be the bid's price"),
        (CLEAN.replace("3.00", "12$50"), "invalid_price", '"12$50" is not a number'),
        (CLEAN.replace("3.00", "25 MW"), "invalid_price", "row 4, column price"),
        (CLEAN.replace(",7", ",$7"), "invalid_quantity", "row 4, column quantity"),
        (CLEAN.replace(",7", ",3000000000"), "invalid_quantity", "100,000 MW or less"),
        ("round,path,price,mw\n1,ON-NY,2,1\n2,ON-NY,1,2", "unreadable_file", "more than one round"),
        (spoilt(lambda sheet: sheet.set_row(2, None, None, {"hidden": True})), "hidden_row", "row 3"),
        (spoilt(lambda sheet: sheet.write_formula("B3", "=NA()", None, "#N/A")), "invalid_price", '"#N/A" is not'),
        (spoilt(lambda sheet: sheet.write_formula("B3", "=1", None, "")), "invalid_price", "never calculated"),
        (spoilt(lambda sheet: sheet.hide()), "unreadable_file", "the header lacks"),
    ],
    ids=range(25),
)
def test_a_bad_file_names_its_cause_and_changes_nothing(send, alice, open_round, content, code, cause):
    response = send(content)
    assert errors(response) == (400, [(code, "file")])
    assert book(open_round, alice) == {}
    assert cause in response.json()["errors"][0]["detail"]


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_an_export_comes_back_unchanged(send, alice, open_round, kind):
    receipts = send(CLEAN).json()["results"]
    desk = Desk(alice, open_round)
    for exported in (
        Api(alice).get(f"rounds/{open_round.pk}/bids/?format={kind}"),
        desk.client.get(f"{desk.url}table/?format={kind}"),
    ):
        content = exported.getvalue()
        assert sorted(receipt["id"] for receipt in send(content).json()["results"]) == sorted(
            receipt["id"] for receipt in receipts
        )
        assert "nothing to send" in desk.upload(file=upload(content))
    template = desk.client.get(f"{desk.url}table/?blank&format=csv").getvalue()
    assert template.split() == [b"path,price,quantity", b"MICH-ON,,", b"ON-MICH,,", b"ON-NY,,"]


def test_columns_that_are_not_read_are_named(send):
    [warning] = send("path,price,quantity,note\nON-NY,1250,5,hedge", "?dry_run=true").json()["warnings"]
    assert warning["detail"] == 'These columns were not read: "note".'


def test_a_dry_run_in_the_body_is_refused_and_one_in_the_query_leaves_its_key_unused(alice, open_round):
    api = Api(alice)
    route = f"rounds/{open_round.pk}/bids/"
    bids = {"bids": [{"path": "ON-NY", "laminations": [{"price": "1.00", "quantity": 1}]}]}
    refused = [
        api.post(route, bids | {"dryRun": True}),
        api.post(route, {"file": upload(CLEAN), "dry_run": "true"}, content_type=MULTIPART_CONTENT),
    ]
    assert [errors(response) for response in refused] == [(400, [("unknown_parameter", None)])] * 2
    assert api.post(f"{route}?dry_run=True", bids, key="one").status_code == 200
    assert book(open_round, alice) == {}
    tags = [api.post(route, bids, key="one")["ETag"] for _ in range(2)]
    assert tags == [api.get(route)["ETag"], api.get(f"{route}?format=csv")["ETag"]]
    assert api.delete(f"{route}ON-NY/")["ETag"] == '"none"'
