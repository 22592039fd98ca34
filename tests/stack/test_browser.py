"""Chromium against the real demo. The tests share one market, whose clock they leave alone."""

import re

import pytest
from playwright.sync_api import expect

from tests.support.accessibility import violations
from tests.support.portal import running


@pytest.fixture(scope="module")
def portal(chromium, sample_copy):
    """Run the demo, with a contract of the first login's for today."""
    with running("demo", sample_copy()) as demo:
        contract = {"buyer": "BIRCH", "location": "DEMO-GEN", "market": "real_time", "whole_meter": True}
        today = demo.get("clock/")["now"][:10]
        assert demo.call("POST", "contracts/", contract | {"date": today}, who=demo.logins["participants"][0])[0] == 201
        yield demo


def type_bid(page, path, *cells):
    page.get_by_label(f"{path} price 1", exact=True).focus()
    for cell in cells:
        page.keyboard.type(str(cell))
        page.keyboard.press("Enter")


def test_bidding_on_a_phone_without_javascript(portal, sign_in):
    page = sign_in(portal.logins["participants"][3], java_script_enabled=False, viewport={"width": 375, "height": 700})
    page.get_by_role("link", name="Open the desk").click()
    page.get_by_label("NY-ON price 1").fill("123.45")
    page.get_by_label("NY-ON quantity 1").fill("40")
    page.get_by_label("NY-ON quantity 1").press("Enter")  # Which sends nothing.
    page.get_by_role("button", name="Submit changes").click()
    expect(page.get_by_text("NY-ON: bid received")).to_be_visible()
    page.get_by_role("link", name="Upload or copy").click()
    page.get_by_label("cells pasted").fill("mich-on\t150\t5")
    page.get_by_role("button", name="Preview").click()
    page.get_by_role("button", name="Submit 1 bid").click()
    expect(page.get_by_text("MICH-ON: bid received")).to_be_visible()


def test_the_editor_grows_to_twenty_rows_and_withdraws(portal, sign_in):
    page = sign_in(portal.logins["participants"][4])
    page.get_by_role("link", name="Open the desk").click()
    type_bid(page, "MICH-ON", *(cell for row in range(1, 21) for cell in (100 - row, row)))
    expect(page.locator("#MICH-ON input.number")).to_have_count(60)
    page.get_by_role("button", name="Submit MICH-ON").first.click()
    expect(page.locator("#MICH-ON .standing")).to_contain_text("Up to 20 MW at $99.00 to $80.00")
    page.once("dialog", lambda dialog: dialog.accept())
    page.get_by_role("button", name="Withdraw MICH-ON").click()
    expect(page.get_by_text("MICH-ON: withdrawal received")).to_be_visible()


def test_upload_preview_conflict_and_confirm(portal, sign_in):
    login = portal.logins["participants"][2]
    page = sign_in(login)
    [round] = portal.get("rounds/?status=open")["results"]
    page.goto(f"/rounds/{round['id']}/desk/upload/")
    for table in (b"MW;Path;Price\n30;on-ny;x", b"MW;Path;Price\n30;on-ny;2 500,50\n5;NY-ON;9000"):
        page.get_by_label("A CSV or Excel file").set_input_files(
            {"name": "b.csv", "mimeType": "text/csv", "buffer": table}
        )
        page.get_by_role("button", name="Preview").click()
        expect(page.get_by_text(re.compile("row 2, column price|Preview: nothing is sent")).first).to_be_visible()
        assert violations(page) == []
    expect(page.locator(".ticker")).to_contain_text("$3,879,985.00")
    colleagues = {"laminations": [{"price": "2000.00", "quantity": 1}]}
    portal.call("PUT", f"rounds/{round['id']}/bids/ON-NY/", colleagues, who=login)
    for outcome in ("ON-NY has changed since you read it", "NY-ON: bid received"):
        page.get_by_label("I have checked this").check()
        page.get_by_role("button", name="Submit 2 bids").click()
        expect(page.get_by_text(outcome).first).to_be_visible()

    page.get_by_label("ON-NY price 1", exact=True).fill("2600")
    portal.call("PUT", f"rounds/{round['id']}/bids/ON-NY/", colleagues, who=login)
    for outcome in ("ON-NY has changed since you read it", "30 MW at .2,600.00"):
        page.locator("#submit").click()
        expect(page.get_by_text(re.compile(outcome)).first).to_be_visible()
        assert violations(page) == []


def test_pasting_into_the_editor_the_what_if_and_a_draft(portal, sign_in):
    page = sign_in(portal.logins["participants"][5], permissions=["clipboard-read", "clipboard-write"])
    page.get_by_role("link", name="Open the desk").click()
    type_bid(page, "ON-MICH")
    page.evaluate("navigator.clipboard.writeText('5000\\t10\\r\\n4000\\t20\\r\\n3000\\t40\\r\\n')")
    page.keyboard.press("Control+v")
    expect(page.locator("#exposure")).to_have_text("$120,000.00")
    page.locator("#ON-MICH summary").click()
    expect(page.locator("#ON-MICH .what-if rect")).to_have_count(3)
    hours = portal.get("rounds/?status=open")["results"][0]["hours"]
    expect(page.get_by_label("ON-MICH per MWh 1")).to_have_attribute("placeholder", f"{5000 / hours:.2f}")
    for price, outcome in (
        ("3500", "you win 20 MW and pay $70,000.00."),
        ("4000", "you win up to 20 MW"),
        ("5000.01", "nothing"),
    ):
        page.get_by_label("If ON-MICH clears at").fill(price)
        expect(page.locator("#ON-MICH output")).to_contain_text(outcome)
    page.get_by_role("button", name="Save as draft").click()
    page.get_by_role("link", name="Load it to review and submit").click()
    page.locator("#submit").click()
    expect(page.get_by_text("ON-MICH: bid received")).to_be_visible()


@pytest.mark.parametrize("width", [1160, 1280])
def test_a_replay_stays_clear_of_the_chart_beside_it(portal, sign_in, width):
    page = sign_in(portal.logins["participants"][1], viewport={"width": width, "height": 800})
    page.get_by_role("link", name="Open the desk").click()
    type_bid(page, "ON-NY", 20000, 100)
    page.locator("#ON-NY summary").click()
    page.locator("#ON-NY").get_by_role("button", name="Replay this bid").click()
    expect(page.locator("#ON-NY .replay table")).to_be_visible()
    expect(page.locator("#ON-NY .what-if")).to_be_visible()
    table = page.locator("#ON-NY .replay table").bounding_box()
    chart = page.locator("#ON-NY .what-if").bounding_box()
    assert table["x"] + table["width"] <= chart["x"]
    assert chart["x"] + chart["width"] <= width


@pytest.mark.parametrize(
    ("width", "scheme", "is_signed_in"), [(1280, "light", True), (375, "dark", True), (375, "light", False)]
)
def test_every_page_passes_axe_and_fits_its_width(portal, sign_in, width, scheme, is_signed_in):
    """One of each kind of page that links lead to, with everything on it unfolded."""
    page = sign_in(portal.logins["participants"][0], viewport={"width": width, "height": 800}, color_scheme=scheme)
    if not is_signed_in:
        page.context.clear_cookies()
    queue = ["/", "/nothing-here/"]
    seen = set()
    faults = {}
    while queue:
        page.goto(queue.pop())
        page.evaluate("document.querySelectorAll('details').forEach((details, index) => details.open ||= index < 4)")
        if found := violations(page) + ["too wide"] * (page.evaluate("document.documentElement.scrollWidth") > width):
            faults[page.url] = found
        for url, text in page.evaluate("[...document.links].map(link => [link.pathname + link.search, link.text])"):
            shape = re.sub(r"[\w-]*[0-9A-Z][\w-]*", "*", url) + (
                text.partition(":")[0] if url.startswith("/reports/") and ":" in text else ""
            )
            shape += "open" * ("desk" in text)
            if shape not in seen and not re.search(r"format=|\.ics|/api/|/seal/|hourly|\?(kind|page|year|next)", url):
                seen.add(shape)
                queue.append(url)
    assert faults == {}
    assert len(seen) > (30 if is_signed_in else 12)


def test_the_countdown_ignores_this_machines_clock(portal, sign_in):
    page = sign_in(portal.logins["participants"][5])
    page.clock.install(time="2031-01-01T00:00:00Z")
    page.get_by_role("link", name="Open the desk").click()
    expect(page.locator(".ticker")).to_contain_text(re.compile(r"17:00 EST.*2[23]:00 \S+ your time"))
    shown = page.get_by_role("timer").inner_text()
    expect(page.get_by_role("timer")).not_to_have_text(shown)
    expect(page.get_by_role("timer")).to_have_text(re.compile(r"\dd 06:\d\d:\d\d"))


def test_the_operator_sees_dates_as_they_are_entered_and_the_api_docs_load_offline(portal, sign_in):
    page = sign_in(portal.logins["operator"])
    page.goto("/admin/auctions/auction/add/")
    page.get_by_label("Rights start on").fill("2060-08-01")
    page.get_by_label("First window opens on").fill("2060-07-06")
    expect(page.locator("#dates")).to_contain_text("Wed 7 Jul 2060, 17:00 EST")
    expect(page.locator("#binds-ON-NY")).to_contain_text("MW in Aug 2060")
    page.goto("/api/v1/docs/")
    expect(page.get_by_text("Place or replace your bid on one path")).to_be_visible()
