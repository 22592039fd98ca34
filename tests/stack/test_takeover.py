"""A real, empty `serve` is taken over by the guide in Chromium, and then fetches prices from a site on loopback."""

from datetime import date, datetime
from pathlib import Path
from threading import Event

import pytest
from playwright.sync_api import expect

from tests.support import report_site
from tests.support.accessibility import violations
from tests.support.portal import eventually, run, running
from tests.support.sign_in import code
from tests.support.takeovers import as_workbook
from tra_portal.rules.market_time import DAY, EST, month_start

GUIDE = (Path(__file__).parents[2] / "docs/takeover.md").read_text()
STEPS = " ".join(GUIDE.split("## From an empty portal")[1].split("\n## ")[0].split())
PASSWORD = "a long enough password"
CODES = [f"P{number:02}" for number in range(40)]
TODAY = datetime.now(EST).date()
CUT_OVER = month_start(TODAY - 2 * DAY)  # So that a day is late.
QUARTER = date(CUT_OVER.year, CUT_OVER.month - (CUT_OVER.month - 1) % 3, 1)
TABLES = {
    "participants": "\n".join(["code,name,agreement_date", *(f"{code},Simulated {code},2020-01-15" for code in CODES)]),
    "users": "\n".join(["participant,email,role", *(f"{code},{code}@example.com,administrator" for code in CODES)]),
    "deposits": "\n".join(
        ["participant,kind,amount,received_date", *(f"{code},cash,50000,2020-02-14" for code in CODES)]
    ),
    "holdings": "\n".join(
        ["participant,auction,path,mw,price", *(f"{code},LT_{QUARTER:%Y%m%d},ON-NY,2,30000" for code in CODES)]
    ),
    "balances": "path,rents,payouts,adjustments,upper_limit_mw\nON-NY,900000,800000,0,1600",
    "capabilities": "path,summer_mw,winter_mw\nON-NY,1600,1600",
}


class Operators:
    """Counts the clicks of two operators. Typing, and moving between a form's fields, takes none."""

    def __init__(self):
        self.clicks = 0

    def click(self, page, role, name):
        self.clicks += 1
        page.get_by_role(role, name=name).first.click()

    def follow(self, page, name, role="link"):
        assert f"**{name}**" in STEPS
        self.click(page, role, name)

    def choose_the_workbook(self, page):
        [(name, data)] = as_workbook(TABLES)
        self.clicks += 2  # To open the file chooser, and to choose.
        page.get_by_label("Workbook or tables").set_input_files(
            {"name": name, "mimeType": "application/zip", "buffer": data}
        )

    def sign_in(self, page, username):
        page.goto("/admin/")
        page.get_by_label("Username").fill(username)
        page.get_by_label("Password").fill(PASSWORD)
        self.click(page, "button", "Sign in")
        page.get_by_label("Authenticator code").fill(code(page.locator("#secret").inner_text()))
        self.click(page, "button", "Turn it on")
        self.follow(page, "Continue")


@pytest.fixture
def site():
    with report_site.serving() as serving:
        yield serving


def test_forty_participants_and_next_years_calendar_take_under_thirty_clicks_and_prices_then_come(
    chromium, tmp_path, site
):
    released = Event()
    # The site hangs throughout, which must hold nothing up. It then answers, or that report would wait a minute.
    site.trouble = lambda handler: released.wait(300) and handler.do_GET()
    run("create_operator", "first", TRA_DATA_DIR=str(tmp_path / "data"), TRA_OPERATOR_PASSWORD=PASSWORD)
    with running("serve", tmp_path / "data", TRA_REPORTS_URL=site.url, no_proxy="*") as portal:
        first, second = (chromium.new_context(base_url=portal.url).new_page() for _ in range(2))
        operators = Operators()
        operators.sign_in(first, "first")
        assert violations(first) == []

        operators.follow(first, "Add a second operator")
        first.get_by_label("Username").fill("second")
        first.get_by_label("Password").fill(PASSWORD)
        operators.click(first, "checkbox", "Finance")
        operators.click(first, "button", "Add an operator")
        operators.follow(first, "Home")

        operators.follow(first, "Take over a running market")
        with first.expect_download():
            operators.follow(first, "Download the template")
        operators.choose_the_workbook(first)
        first.get_by_label("First month").fill(f"{CUT_OVER:%Y-%m}")
        first.get_by_label("TR clearing account").fill("21,000,000")
        operators.follow(first, "Dry run", "button")
        expect(first.get_by_text("No fault was found")).to_be_visible()
        operators.choose_the_workbook(first)
        operators.follow(first, "Propose a takeover", "button")

        operators.sign_in(second, "second")
        operators.click(second, "link", "Approve or reject takeover")
        expect(second.get_by_role("row", name="Cash that the bank should hold")).to_contain_text("$23,000,000.00")
        operators.follow(second, "Approve and load")
        assert violations(second) == []
        second.get_by_label("To go on, type").fill("Takeover 1")
        operators.follow(second, "Approve and load", "button")
        expect(second.get_by_text("Approve and load: done")).to_be_visible()

        operators.follow(first, "Home")
        operators.follow(first, "Draft a year")
        first.get_by_label("Year").fill(str(TODAY.year + 1))
        operators.follow(first, "Draft a year", "button")
        operators.follow(first, "Publish the drafts")
        operators.follow(first, "Publish the drafts", "button")
        operators.follow(first, "Home")
        operators.follow(first, "Invite the users")
        operators.follow(first, "Invite the users", "button")
        expect(first.get_by_text("40 user(s) are invited")).to_be_visible()
        assert operators.clicks < 30
        assert len(portal.get(f"calendar/?year={TODAY.year + 1}")["results"]) > 70

        def late_days():
            first.goto("/admin/")
            return int(first.get_by_role("row", name="Days that are late").locator("td").inner_text())

        def mails():
            return "".join(file.read_text() for file in (portal.folder / "mail").glob("*"))

        eventually(lambda: mails().count("] Join P") == 40)
        eventually(lambda: late_days() > 0)

        for offset in range(-1, (TODAY - CUT_OVER).days + 1):
            site.put_day(TODAY - offset * DAY)
        site.trouble = None
        released.set()
        first.goto("/admin/settlement/fetch/")
        first.locator("#result_list tbody a").last.click()
        first.get_by_role("link", name="Fetch it now").click()
        first.get_by_role("button", name="Fetch it now").click()
        eventually(lambda: late_days() == 0, 300)
        assert portal.manage("check_books").returncode == 0
