"""Tables of bids give the same bids on the page and through the API, or are refused by both."""

import pytest

from auctions.formats.bids import read_bid_table
from tests.support import build, clients
from tests.support.clients import Api
from tests.support.desk import Desk, book
from tests.support.tables import formatted, hiding, post_file, upload, warnings_in, workbook
from tra_portal.rules.refusals import Refusal

HEADER = "path,price,quantity"
CELLS = (HEADER.split(","), ["ON-NY", 2800, 25])
BOOK = {"ON-NY": [(280000, 25)]}
WHOLE_DOLLARS = 'Path,Bid $/MW,MW\nON-NY,"$3,500",10\nON-NY,"$2,800",25\nTotal,,25\n'


def beside(heading, cell):
    return f"{HEADER},{heading}\nON-NY,2800,25,{cell}\n"


@pytest.fixture
def send(alice, open_round):
    api = Api(alice)
    return lambda content, route="bids": post_file(api, f"rounds/{open_round.pk}/{route}/", content)


RIGHT = {
    "harmless columns": beside(
        "Buy/Sell,Participant,Currency,Auction,Round,Status,Unit,Month", "BUY,alice,CAD,ST_20260801,1,OK,$/MW,Aug 2026"
    ),
    "the sender's name": beside("Company", "Alice Ltd."),
    "a rival that agrees": beside("Bid price", "2800.00"),
    "a bid's number": beside("Bid", 7),
    "commas between cells": f'{HEADER}\nON-NY,"2,800",25',
    "a leading dollar sign": "path;price;quantity\nON-NY;$2,800;25",
    "units": f"{HEADER}\n,$/MW,MW\nON-NY,2800,25",
    "totals": f"{HEADER}\nON-NY,2800,25\nON-NY Total,,25\nGrand total:,2800,25",
    "a hidden rival": workbook([*CELLS[0], "price"], [*CELLS[1], 1], change=hiding("D:D")),
    "a percentage elsewhere": workbook([*CELLS[0], "Odds"], CELLS[1], change=formatted("D2", 0.5, "0%")),
}
WRONG = {
    "a sale": (beside("Buy/Sell", "SELL"), "Rights cannot be sold here"),
    "a sale by its letter": (beside("Side", "S"), "Rights cannot be sold here"),
    "a sale under any heading": (beside("What", "sell"), "Rights cannot be sold here"),
    "a sale in a hidden column": (
        workbook([*CELLS[0], "Side"], [*CELLS[1], "SELL"], change=hiding("D:D")),
        "Rights cannot be sold here",
    ),
    "two participants": (beside("participant", "ALICE") + "ON-NY,20,30,BOB", 'row 3, column "participant": "BOB"'),
    "all another's": (beside("Bidder", "BOB"), "is another participant: you are bidding as ALICE"),
    "another round": (beside("Round", 2), "is not what you are bidding in"),
    "another month": (beside("Month", "2026-09"), "is not of this auction's term"),
    "another currency": (beside("Currency", "USD"), "is another currency"),
    "a unit column per MWh": (beside("Price unit", "$/MWh"), "is another unit"),
    "cancelled": (beside("Status", "Cancelled"), "does not count"),
    "left out": (beside("Include?", "No"), "does not count"),
    "increments": (beside("Quantity type", "Incremental"), "is not cumulative"),
    "a title per MWh": (f"Prices in $/MWh\n{HEADER}\nON-NY,2.80,25", "is per MWh"),
    "a title in thousands": (f"Bids (in $000)\n{HEADER}\nON-NY,2.80,25", "is in another unit"),
    "a title in USD": (f"Prices in USD - Alice Canada Inc.\n{HEADER}\nON-NY,2.80,25", "names another currency"),
    "a comma that spills": ("path,quantity,price,notes\nON-NY,10,$2,800.00", "may be one number"),
    "a rival": (beside("Revised price", 2900), "could each be the price"),
    "units per MWh": (f"{HEADER}\n,$/MWh,MW\nON-NY,3,25", 'row 2, column price: the unit "$/MWh" is per MWh'),
    "units above the header": (f",$/MWh,MW\n{HEADER}\nON-NY,3,25", 'row 1, column price: the unit "$/MWh"'),
    "a format per MWh": (workbook(*CELLS, change=formatted("B2", 3, '0.00"/MWh"')), "is per MWh"),
    "a hidden price": (workbook(*CELLS, change=hiding("B:B")), 'the column "price" is hidden'),
    "a percentage": (workbook(*CELLS, change=formatted("B2", 0.5, "0.0%")), '"50%" is a percentage'),
    "pounds": (workbook(*CELLS, change=formatted("B2", 5, "£#,##0")), "is in another currency"),
    "uncalculated": (workbook(CELLS[0], ["ON-NY", "=2*1400", 25]), "never calculated"),
    "a point before three digits": (f"{HEADER}\nON-NY,93.000,1", "could be 93 or 93000"),
}


@pytest.mark.parametrize("content", RIGHT.values(), ids=RIGHT)
def test_a_harmless_table_is_taken(send, alice, open_round, content):
    assert send(content).status_code == 200
    assert book(open_round, alice) == BOOK
    assert "nothing to send" in Desk(alice, open_round).upload(file=upload(content))


@pytest.mark.parametrize(("content", "cause"), WRONG.values(), ids=WRONG)
def test_what_could_mean_something_else_is_refused(send, alice, open_round, content, cause):
    assert cause in send(content).json()["errors"][0]["detail"]
    assert cause in send(content, "drafts").json()["errors"][0]["detail"]
    assert cause in Desk(alice, open_round).upload(file=upload(content))
    assert book(open_round, alice) == {}


def test_whole_dollars_are_thousands_and_the_total_is_named(send, alice, open_round):
    named = 'These totals were passed over: row 4 ("Total").'
    assert named in Desk(alice, open_round).upload(file=upload(WHOLE_DOLLARS))
    assert warnings_in(send(WHOLE_DOLLARS, "drafts")) == [named]
    assert warnings_in(send(WHOLE_DOLLARS)) == [named]
    assert book(open_round, alice) == {"ON-NY": [(350000, 10), (280000, 25)]}


def test_the_shared_whole_dollars_are_taken(shared, alice, open_round):
    desk = Desk(alice, open_round)
    assert "passed over: row 4" in desk.upload(
        file=upload((shared / "cases/files/bids-whole-dollars.csv").read_bytes())
    )
    desk.press("confirm")
    assert book(open_round, alice) == {"ON-NY": [(350000, 10), (280000, 25)]}


@pytest.mark.parametrize(
    ("name", "cause"), [("sell-row", "cannot be sold"), ("two-participants", '"BIRCH" is another')]
)
def test_the_shared_bid_files_that_must_be_refused(shared, open_round, name, cause):
    alder = build.participant("ALDER", cash="10000", received="2026-05-04")
    content = (shared / f"cases/files/bids-{name}.csv").read_bytes()
    assert cause in post_file(Api(alder), f"rounds/{open_round.pk}/bids/", content).json()["errors"][0]["detail"]
    assert cause in Desk(alder, open_round).upload(file=upload(content))


def test_with_no_sender_known_two_participants_are_refused():
    with pytest.raises(Refusal, match="more than one participant"):
        read_bid_table("bids.csv", (beside("participant", "ALICE") + "ON-NY,20,30,BOB").encode())


@pytest.mark.parametrize("cells", ["ON-NY\t2,800\t25\nTotal\t\t25", "path\tprice\tmw\nON-NY\t2,800\t25"])
def test_pasted_thousands(alice, open_round, cells):
    desk = Desk(alice, open_round)
    desk.upload(pasted=cells)
    desk.press("confirm")
    assert book(open_round, alice) == BOOK


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ("ON-NY\t93.000\t1", "could be 93 or 93000"),
        ("ON-NY\t2,800\t1\nON-NY\t2,50\t2", "could be 2.8 or 2800"),
        ("path\tprice\tmw\tparticipant\nON-NY\t5\t1\tBOB", "is another participant"),
    ],
)
def test_pasted_cells_in_doubt_are_refused(alice, open_round, cells, cause):
    assert cause in Desk(alice, open_round).upload(pasted=cells)


def test_thousands_typed_at_the_desk(alice, open_round):
    Desk(alice, open_round).type("ON-NY", ("2,800", "25")).send()
    assert book(open_round, alice) == BOOK


def test_json_takes_no_lone_thousands_separator(alice, open_round):
    body = {"laminations": [{"price": "2,800", "quantity": 25}]}
    response = Api(alice).put(f"rounds/{open_round.pk}/bids/ON-NY/", body)
    assert clients.errors(response) == (400, [("invalid_price", "laminations.0.price")])


@pytest.mark.parametrize(
    "content",
    [
        beside("Side", "Import"),
        beside("Notes", "offer"),
        f"Limit $500,000; last month paid $4.10/MWh (in 744 hours)\n{HEADER}\nON-NY,2800,25",
    ],
)
def test_words_that_change_nothing_refuse_nothing(send, content):
    assert send(content).status_code == 200
