"""The fixtures of the tests that run the real processes."""

import fcntl
import os
import shutil
from itertools import count

import psycopg
import pytest
from playwright.sync_api import expect, sync_playwright
from psycopg.conninfo import make_conninfo

from tests.support.portal import running

BROWSERS = ["chromium-headless-shell", "chromium", "google-chrome"]  # The first has no window to draw, and is quickest.
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-gpu", "--disable-quic"]

_numbers = count()


@pytest.fixture(scope="module")
def chromium():
    """Launch the machine's Chromium. Without one the test is skipped, or in CI fails."""
    path = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, BROWSERS)), None)
    if not path:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Install Chromium, or name it in CHROMIUM.")
    expect.set_options(timeout=30_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture(scope="session")
def sample_copy(tmp_path_factory):
    """Give a function that makes a data folder with the sample market, which is built once for all the workers."""
    own = tmp_path_factory.getbasetemp()
    original = (own.parent if os.environ.get("PYTEST_XDIST_WORKER") else own) / "sample"
    with original.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (original / "logins.json").exists():
            with running("demo", original):
                pass

    def copy():
        return shutil.copytree(original, tmp_path_factory.mktemp("sample") / "data")

    return copy


@pytest.fixture
def elsewhere(servers, tmp_path):
    """The environment of a new, empty database, whose owner is no superuser."""
    name = f"restored_{next(_numbers)}"
    with psycopg.connect(servers.urls["DATABASE_URL"], autocommit=True) as server:
        server.execute(f"CREATE ROLE {name} LOGIN")
        server.execute(f"CREATE DATABASE {name} OWNER {name}")
    url = make_conninfo(servers.urls["DATABASE_URL"], dbname=name, user=name)
    return {**servers.urls, "DATABASE_URL": url, "TRA_DATA_DIR": str(tmp_path / "restored")}


@pytest.fixture
def sign_in(chromium, portal):
    """Give a function that opens a signed-in page on the module's `portal`. A script's error fails the test."""
    contexts = []
    faults = []

    def open_page(login, **options):
        contexts.append(chromium.new_context(base_url=portal.url, timezone_id="Europe/London", **options))
        page = contexts[-1].new_page()
        page.on("pageerror", faults.append)
        page.on("console", lambda line: "Content Security Policy" in line.text and faults.append(line.text))
        page.on("request", lambda request: request.url.startswith((portal.url, "data:")) or faults.append(request.url))
        page.goto("/accounts/login/")
        page.get_by_label("Username").fill(login["username"])
        page.get_by_label("Password").fill(login["password"])
        page.get_by_role("button", name="Sign in").click()
        expect(page.get_by_text(login["username"]).first).to_be_visible()
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert faults == []
