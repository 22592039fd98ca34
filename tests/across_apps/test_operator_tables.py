"""The operator's tables and `clear`'s name what they pass over, and refuse what could change their meaning."""

from html import unescape

import pytest

from auctions.formats.limits import read_capabilities, read_restrictions, read_shared_limits
from auctions.formats.past_prices import read_past_prices
from settlement.formats.recipients import read_recipients
from tests.settlement.test_ledger import credit_the_account
from tests.support.clients import Api, browser
from tests.support.tables import post_file, run, upload, warnings_in
from tra_portal.rules.refusals import Refusal

CAPABILITIES = "path,summer_mw,winter_mw\nON-NY,1600,1700"
RESTRICTIONS = "path,kind,from,until,available_mw,reason\nON-NY,outage,2026-08-03 07:00,2026-08-09 16:00,900,Work"
SHARED_LIMITS = "name,weights,limit_mw\nTotal exports,ON-MICH + ON-NY,600"
PAST_PRICES = "auction,path,sold_mw,price\nST_20260301,ON-NY,10,744.00"
RECIPIENTS = "name,class,transmission_charges,mwh\nTotal Energy,load,600,1"
BIDS = "participant,path,price,quantity,submitted_at\nTotal,East,5,10,2026-07-07 10:00"
OFFERS = "path,offered_mw\nEast,100"
NOT_READ = 'table.csv: These columns were not read: "Memo".'


def beside(table, heading, cell):
    header, row = table.split("\n")
    return f"{header},{heading}\n{row},{cell}"


@pytest.mark.parametrize(
    ("model", "route", "table"),
    [
        ("capability", "limits/capabilities", CAPABILITIES),
        ("restriction", "limits/restrictions", RESTRICTIONS),
        ("sharedlimit", "limits/shared", SHARED_LIMITS),
        ("pastprice", "past-prices", PAST_PRICES),
    ],
    ids=["capabilities", "restrictions", "shared limits", "past prices"],
)
def test_an_import_names_what_it_passed_over(operator, model, route, table):
    content = beside(table, "Memo", "x") + "\nTotal"
    expected = ['table.csv: These totals were passed over: row 3 ("Total").', NOT_READ]
    assert warnings_in(post_file(Api(operator), f"{route}/import/", content)) == expected
    url = f"/admin/auctions/{model}/do/import-a-table/"
    page = unescape(browser(operator).post(url, {"file": upload(content)}, follow=True).text)
    assert expected[0] in page
    assert expected[1] in page


def test_a_disbursement_names_what_it_passed_over(operators, operator):
    credit_the_account(operators, 20_000_150)
    content = beside(RECIPIENTS, "Memo", "x")
    assert warnings_in(
        post_file(Api(operator), "clearing-account/disbursements/", content, amount="1.00", reason="x")
    ) == [NOT_READ]
    form = {"amount_cents": "1", "reason": "x", "recipients": upload(content)}
    page = browser(operator).post("/admin/settlement/disbursement/add/", form, follow=True).text
    assert NOT_READ in unescape(page)


@pytest.mark.parametrize(
    ("read", "content", "cause"),
    [
        (read_capabilities, CAPABILITIES.replace("\n", "\n,kW,kW\n"), "row 2, column summer_mw: .* another unit"),
        (read_capabilities, beside(CAPABILITIES, "Summer TTC", 1500), "could each be the summer_mw"),
        (read_capabilities, beside(CAPABILITIES, "Dead-band low (USD)", -5), "another currency"),
        (read_restrictions, beside(RESTRICTIONS, "Time zone", "UTC"), "is not market time"),
        (read_restrictions, RESTRICTIONS.replace("from", "from (EDT)"), "another time zone"),
        (read_restrictions, beside(RESTRICTIONS, "Status", "Cancelled"), "does not count"),
        (read_shared_limits, beside(SHARED_LIMITS, "Sense", ">="), "a lower limit"),
        (read_shared_limits, beside(SHARED_LIMITS, "end_date", "2026-08-01T00:00Z"), "is ambiguous"),
        (read_past_prices, beside(PAST_PRICES, "Status", "Void"), "does not count"),
        (read_past_prices, beside(PAST_PRICES, "MCP", 700), "could each be the price"),
        (read_past_prices, PAST_PRICES.replace("744.00", "1.00/MWh"), "row 2, column price: .* is per MWh"),
        (read_past_prices, beside(PAST_PRICES, "valid_from,valid_to", "2026-04-01,2026-04-30"), "whole term"),
        (read_recipients, beside(RECIPIENTS, "Currency", "EUR"), "another currency"),
        (read_recipients, RECIPIENTS.replace("mwh", "Energy (GWh)"), "another unit"),
        (read_recipients, RECIPIENTS + "\nTotal,load,600,2", "row 3, column name: .* the total of its class"),
    ],
    ids=range(15),
)
def test_what_could_mean_something_else_is_refused(market, read, content, cause):
    with pytest.raises(Refusal, match=cause):
        read("table.csv", content.encode())


@pytest.fixture
def clear(tmp_path):
    def cleared(bids, offers=OFFERS):
        (tmp_path / "bids.csv").write_text(bids)
        (tmp_path / "offers.csv").write_text(offers)
        return run("clear", tmp_path / "bids.csv", tmp_path / "offers.csv")

    return cleared


def test_clear_names_what_it_passed_over_and_a_bidder_may_be_called_total(clear):
    result, warnings = clear(beside(BIDS, "Side", "Buy") + "\nTotal,,,10", "path,offered_mw\n,MW\nEast,100")
    assert result["paths"][0]["awards"] == {"Total": 10}
    assert warnings.splitlines() == [
        "offers.csv: Row 2 gives units, and was passed over.",
        'bids.csv: These totals were passed over: row 3 ("Total").',
        'bids.csv: These columns were not read: "Side".',
    ]


@pytest.mark.parametrize(
    ("bids", "cause"),
    [
        (beside(BIDS, "Side", "Sell"), "cannot be sold"),
        (BIDS.replace("price", "Price ($/MWh)"), "is per MWh"),
        (beside(BIDS, "Round", 1) + "\nB,East,5,10,2026-07-07 10:00,2", "more than one round"),
        (beside(BIDS, "TZ", "EST") + "\nB,East,5,10,2026-07-07 10:00,UTC", "more than one time zone"),
    ],
    ids=["a sale", "per MWh", "two rounds", "two time zones"],
)
def test_clear_refuses_what_could_mean_something_else(clear, bids, cause):
    with pytest.raises(Refusal, match=cause):
        clear(bids)


@pytest.mark.parametrize(
    ("last_rows", "names"),
    [
        ("Total loads,load,3000,600\nC,exporter,5,5", "ABC"),
        ("Load Total,load,3000,600\nC,exporter,5,5\nTotal,exporter,3005,605", "ABC"),
        ("Total Energy,load,3001,601", "ABT"),
    ],
)
def test_a_whole_row_that_totals_recipients_is_no_recipient(last_rows, names):
    table = f"name,class,transmission_charges,mwh\nA,load,1000,500\nB,load,2000,100\n{last_rows}"
    recipients = read_recipients("recipients.csv", table.encode())
    assert "".join(recipient.name[0] for recipient in recipients) == names
    assert any("totals were passed over" in warning for warning in recipients.warnings) is (names == "ABC")
