"""A trader's day in Chromium, against the real demo. The tests run in order, and move its clock."""

import json
import re
from datetime import datetime, timedelta
from decimal import Decimal

import pytest
from playwright.sync_api import expect
from python_calamine import CalamineWorkbook

from tests.support.accessibility import violations
from tests.support.portal import running

CLIPBOARD = ["clipboard-read", "clipboard-write"]


@pytest.fixture(scope="module")
def portal(chromium, sample_copy):
    with running("demo", sample_copy()) as demo:
        yield demo


def open_round(portal):
    return portal.get("rounds/?status=open")["results"][0]


def open_desk(portal, sign_in, index):
    page = sign_in(portal.logins["participants"][index], permissions=CLIPBOARD)
    page.get_by_role("link", name="Open the desk").click()
    expect(page.locator("#submit")).to_be_disabled()
    return page


def look_again(page):
    """Have the page ask for news now, as it does when its tab comes to the front."""
    page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")


def download(page, name, folder):
    with page.expect_download() as started:
        page.get_by_role("link", name=name, exact=True).click()
    started.value.save_as(file := folder / started.value.suggested_filename)
    return file


def test_ten_paths_are_entered_with_one_paste_and_two_clicks(portal, sign_in):
    round = open_round(portal)
    paths = [offer["path"] for offer in round["offers"] if offer["offered_mw"]][:10]
    rows = [f"{path}\t{price}\t{mw}" for path in paths for price, mw in (("$3.00", 2), ("0.25", 5))]
    page = open_desk(portal, sign_in, 3)
    page.evaluate("text => navigator.clipboard.writeText(text)", "\r\n".join(["Path\tPrice ($/MWh)\tMW", *rows]))

    page.keyboard.press("Control+v")
    expect(page.locator("#outlook")).to_contain_text("If all of this wins, you have nothing to wire")
    assert violations(page) == []
    page.get_by_role("button", name="Submit 10 bids").click()
    page.get_by_role("button", name="They are right: submit").click()  # $3.00 is dear for an import.

    expect(page.get_by_text("bid received")).to_have_count(10)
    bids = portal.get(f"rounds/{round['id']}/bids/", portal.logins["participants"][3])["results"]
    assert {bid["path"]: bid["laminations"][0]["price"] for bid in bids} == dict.fromkeys(
        paths, f"{3 * round['hours']}.00"
    )
    page.get_by_role("button", name="Withdraw all").click()
    page.get_by_role("button", name="Withdraw 10 bids").click()
    expect(page.get_by_text("withdrawal received")).to_have_count(10)


def test_a_month_in_one_workbook_ties_to_its_invoice(portal, sign_in, tmp_path):
    page = sign_in(portal.logins["participants"][0])
    page.goto("/invoices/")
    page.get_by_role("row").filter(has_text="Payouts").last.get_by_role("link").click()
    invoiced = re.search(r"Net, payable to you\s+-\$([\d,.]+)", page.locator("main").inner_text())[1]
    page.get_by_role("link", name="by day, path and hour").click()
    workbook = CalamineWorkbook.from_path(download(page, "Workbook", tmp_path))
    for name in ("Invoices", "By path", "By day", "By hour"):
        rows = workbook.get_sheet_by_name(name).to_python()[1:]
        assert sum(Decimal(str(row[-1])) for row in rows) == Decimal(invoiced.replace(",", "")) > 0
    assert len(rows) >= 28 * 24


def test_an_open_desk_keeps_its_edits_through_a_colleagues_bid_an_extension_and_the_close(portal, sign_in):
    login, operator = portal.logins["participants"][1], portal.logins["operator"]
    round = open_round(portal)
    page = open_desk(portal, sign_in, 1)
    page.get_by_label("ON-NY per MWh 1").fill("12.5")
    page.get_by_label("ON-NY quantity 1").fill("30")
    typed_price = f"{12.5 * round['hours']:.2f}"
    expect(page.get_by_label("ON-NY price 1")).to_have_value(typed_price)
    expect(page.locator("#outlook")).to_contain_text(f"you wire at most ${30 * 12.5 * round['hours']:,.2f} by")

    for path in ("ON-NY", "ON-MICH"):
        bid = {"laminations": [{"price": "9000.00", "quantity": 20}]}
        assert portal.call("PUT", f"rounds/{round['id']}/bids/{path}/", bid, who=login)[0] == 200
    look_again(page)
    expect(page.locator("#news")).to_contain_text("ON-MICH, ON-NY was changed elsewhere. Your edits are kept")
    expect(page.get_by_label("ON-MICH price 1")).to_have_value("9000.00")
    expect(page.locator("#ON-NY .standing")).to_contain_text("20 MW at $9,000.00")
    expect(page.locator("#ON-NY .standing")).not_to_contain_text("not sent")
    expect(page.locator("#ON-NY .editor")).to_contain_text("these edits are not sent")

    closes_at = (datetime.fromisoformat(round["closes_at"]) + timedelta(hours=1)).isoformat()
    extension = {"closes_at": closes_at, "reason": "A test"}
    assert portal.call("POST", f"rounds/{round['id']}/extend/", extension, who=operator)[0] == 200
    look_again(page)
    expect(page.locator(".time-left")).to_contain_text("18:00 EST")
    expect(page.locator("#news")).to_contain_text("The close has moved")

    portal.call("POST", "sandbox/clock/", {"now": closes_at}, who=operator)
    expect(page.locator("#news")).to_contain_text("Your edits on ON-NY were not sent")  # It asks by itself.
    expect(page.get_by_label("ON-NY price 1")).to_have_value(typed_price)
    expect(page.locator("#submit")).to_be_hidden()
    assert violations(page) == []
    page.get_by_role("button", name="Copy my edits").click()
    assert page.evaluate("navigator.clipboard.readText()") == f"path\tprice\tquantity\nON-NY\t{typed_price}\t30"


def test_the_browser_verifies_a_receipt_and_its_seal_and_sends_nothing(portal, sign_in, tmp_path):
    page = sign_in(portal.logins["participants"][1])
    page.goto("/receipts/")
    page.get_by_role("row").nth(1).get_by_role("link").click()
    receipt, seal = (download(page, name, tmp_path) for name in ("Signed receipt", "Seal"))
    forged, doubled = tmp_path / "forged.json", tmp_path / "doubled.json"
    forged.write_text(json.dumps(json.loads(receipt.read_text()) | {"exposure": "1.00"}))
    doubled.write_text(receipt.read_text().replace("{", '{"exposure": "1.00",', 1))
    page.get_by_role("link", name="verify them in your browser").click()
    page.wait_for_load_state("networkidle")
    requests = []
    page.on("request", requests.append)

    page.get_by_label("Receipts and seals").set_input_files([receipt, seal, forged, doubled])
    expect(page.locator("#findings .success")).to_have_text(
        [re.compile("20 MW at .9000.00.* was in the book"), re.compile("seal")]
    )
    expect(page.locator("#findings .error")).to_have_text(
        [re.compile("not what was signed"), re.compile("appears twice")]
    )
    assert requests == []
    assert violations(page) == []


def test_a_newcomer_who_only_skips_ahead_is_offered_to_pay_and_its_deposit_arrives(portal, sign_in):
    login = portal.logins["participants"][1]
    page = sign_in(login)
    page.get_by_role("row").filter(has_text="2 of 2").first.get_by_role("link").click()
    expect(page.locator("#awards")).to_contain_text("You won 40 MW")
    wire = re.search(r"you wire (\$[\d,.]+) by", page.locator("#awards").inner_text())[1]
    contract = {"buyer": "ALDER", "location": "DEMO-LOAD", "market": "real_time", "whole_meter": True}
    portal.call("POST", "contracts/", contract | {"date": portal.get("clock/")["now"][:10]}, who=login)
    page.goto("/deposits/new/")
    page.get_by_label("Amount").fill("1000")
    page.get_by_role("button", name="Declare").click()

    skip = page.get_by_role("button", name="Skip ahead")
    for _ in range(8):
        page.wait_for_load_state()
        if not skip.count():
            break
        with page.expect_navigation(timeout=60_000):
            skip.click()
    page.get_by_role("button", name=f"Pay {wire} on").click()
    expect(page.get_by_text("Nothing is due on this invoice.")).to_be_visible()
    assert portal.get("revocations/", login)["results"] == []
    page.goto("/contracts/statements/")
    page.locator("tbody a").first.click()
    expect(page.get_by_text("Net debit").first).to_be_visible()
    assert violations(page) == []
    assert {deposit["status"] for deposit in portal.get("deposits/", login)["results"]} == {"confirmed"}
