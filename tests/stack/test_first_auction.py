"""Follows "From nothing to a first auction" in docs/running-auctions.md, and touches nothing that it does not name."""

import re
from pathlib import Path

from playwright.sync_api import expect

from tests.support.portal import eventually, run, running
from tests.support.sign_in import code

GUIDE = (Path(__file__).parents[2] / "docs/running-auctions.md").read_text()
STEPS = " ".join(GUIDE.split("## From nothing to a first auction")[1].split("\n## ")[0].split())
PASSWORD = "a long enough password"


def test_an_empty_serve_gets_to_a_published_first_auction_by_the_guide(chromium, tmp_path):
    run("create_operator", "first", TRA_DATA_DIR=str(tmp_path / "data"), TRA_OPERATOR_PASSWORD=PASSWORD)
    with running("serve", tmp_path / "data") as portal, chromium.new_context(base_url=portal.url) as context:
        page = context.new_page()

        def follow(*names):
            for name in names:
                assert f"**{name}**" in STEPS
                page.get_by_role("link", name=re.compile(rf"^\s*{name}\s*$", re.I)).last.click()

        def submit(**fields):
            for label, text in fields.items():
                page.get_by_label(label.replace("_", " ")).fill(text)
            page.locator("input[type=submit]").last.click()

        page.goto("/admin/")
        page.get_by_label("Username").fill("first")
        page.get_by_label("Password").fill(PASSWORD)
        page.get_by_role("button", name="Sign in").click()
        page.get_by_label("Authenticator code").fill(code(page.locator("#secret").inner_text()))
        page.get_by_role("button", name="Turn it on").click()
        follow("Continue")
        follow("Holidays")
        expect(page.get_by_text("Canada Day").first).to_be_visible()

        page.goto("/admin/")
        follow("Path capabilities", "Add path capability")
        page.get_by_label("Path", exact=True).select_option(label="ON-NY")
        submit(Summer_capability="1600", Summer_reliability_margin="100", Winter_capability="1700")

        page.goto("/admin/")
        follow("Auctions", "Draft a year")
        submit(Year="2090")
        follow("Publish the drafts")
        submit()
        page.get_by_role("link", name="ST_20900201").click()
        follow("Set the offers")
        expect(page.locator("#binds-ON-NY")).to_have_text("Lower seasonal ATC: 1,500 MW in Feb 2090")
        submit()

        def all_parts_are_alive():
            page.goto("/admin/")
            return page.locator("#health .alive").count() == 4

        eventually(all_parts_are_alive)
        context.clear_cookies()
        page.goto("/")
        follow("Calendar")
        expect(page.locator("tbody tr")).to_have_count(20)
        page.get_by_role("link", name="February 2090, monthly").click()
        expect(page.get_by_role("row", name="ON-NY")).to_contain_text("1,500")
