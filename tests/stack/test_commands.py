"""The `demo`, `serve`, `create_operator` and `clear` commands, as real processes and from a wheel."""

import compileall
import json
import os
import subprocess
import sys
import zipfile
from datetime import datetime, timedelta
from decimal import Decimal
from pathlib import Path

import psutil
import pytest

from tests.support.portal import COMMAND, eventually, run, running

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """The environment in which the wheel's files, not the checkout's, are the ones imported."""
    folder = tmp_path_factory.mktemp("wheel")
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder], cwd=ROOT, check=True)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as archive:
        archive.extractall(folder / "site")
    compileall.compile_dir(folder / "site", quiet=1)  # As pip does.
    return {"PYTHONPATH": str(folder / "site")}


def test_the_demo_from_a_wheel_clears_by_itself_stops_cleanly_and_carries_on(tmp_path, wheel):
    with running("demo", tmp_path / "data", "--no-rivals", **wheel) as portal:
        logins = portal.logins
        trader = logins["participants"][0]
        accounts = [portal.get("account/", who) for who in logins["participants"]]
        assert len(accounts) >= 6
        assert all(
            Decimal(account["remaining_limit"]) == Decimal(account["bidding_limit"]) >= 10**6 for account in accounts
        )
        kinds = [
            {deposit["kind"] for deposit in portal.get("deposits/", who)["results"]}
            for who in logins["participants"][:2]
        ]
        assert kinds == [{"cash"}, {"letter_of_credit"}]
        [round] = portal.get("rounds/?status=open")["results"]
        offers = {offer["path"]: offer["offered_mw"] for offer in round["offers"]}
        assert min(offers[path] for path in ("MICH-ON", "ON-MICH", "NY-ON", "ON-NY")) >= 200
        assert all(portal.page(url) for url in ("/", "/static/desk.js", "/admin/login/", "/api/v1/docs/"))

        assert {invoice["status"] for invoice in portal.get("invoices/", trader)["results"]} == {"paid"}
        assert len(portal.get("revocations/", logins["operator"])["results"]) == 1
        assert run("check_books", TRA_DATA_DIR=str(portal.folder)).stdout.startswith("The books agree")

        route = f"rounds/{round['id']}/"
        assert portal.call("PUT", f"{route}bids/ON-NY/", b" " * 20_000_000, who=trader)[0] == 413
        portal.call("PUT", f"{route}bids/ON-NY/", {"laminations": [{"price": "0.05", "quantity": 7}]}, who=trader)
        # Short of the close, so that it is the passing of time that the scheduler and the worker act on.
        closes_at = datetime.fromisoformat(round["closes_at"])
        portal.call("POST", "sandbox/clock/", {"now": str(closes_at - timedelta(seconds=2))}, who=logins["operator"])
        [award] = eventually(lambda: portal.get(f"{route}awards/", trader))["results"]
        assert award["mw"] == 7
        assert award["amount"] == "0.35"
        assert datetime.fromisoformat(portal.get(route)["published_at"]) >= closes_at

        second = run("demo", "--port", "0", "--data-dir", portal.folder)
        assert second.returncode == 1
        assert second.stderr == f"The portal is already running on {portal.folder}.\n"
        children = psutil.Process(portal.process.pid).children(recursive=True)
        listening = [connection for child in children if child.is_running() for connection in child.net_connections()]
        assert {connection.laddr.ip for connection in listening if connection.status == "LISTEN"} == {"127.0.0.1"}
    assert not psutil.wait_procs(children, timeout=10)[1]

    assert "is a sandbox" in run("serve", "--port", "0", "--data-dir", portal.folder).stderr
    with running("demo", portal.folder, **wheel) as again:
        assert again.logins | {"url": None} == logins | {"url": None}
        eventually(lambda: again.get(f"{route}awards/", trader)["results"] == [award | {"status": "issued"}])
        assert again.get("rounds/?status=scheduled")["results"]

        def payout_invoices():
            return sum(invoice["kind"] == "payouts" for invoice in again.get("invoices/", trader)["results"])

        before = payout_invoices()
        again.call("POST", "sandbox/clock/", {"now": str(closes_at + timedelta(days=20))}, who=logins["operator"])
        eventually(lambda: again.get("sandbox/clock/", logins["operator"])["caught_up"])
        assert payout_invoices() == before + 1


@pytest.mark.parametrize("name", ["DATABASE_URL", "TRA_RENEWED_MARKET_DATE"])
def test_a_bad_setting_is_one_message(tmp_path, name):
    result = run("serve", "--port", "0", "--data-dir", tmp_path / "data", **{name: "nonsense"})
    assert result.returncode == 1
    assert len(result.stderr.splitlines()) == 1
    assert name in result.stderr


@pytest.mark.parametrize("moment", ["logs/postgres.log", "output"], ids=["starting the servers", "preparing"])
def test_a_start_that_is_interrupted_stops_quietly(tmp_path, moment):
    line = [*COMMAND, "serve", "--port", "0", "--data-dir", str(tmp_path)]
    output = tmp_path / "output"
    with output.open("w") as file, subprocess.Popen(line, stdout=file, stderr=file) as runner:
        eventually(lambda: (tmp_path / moment).exists() and (tmp_path / moment).stat().st_size)
        children = psutil.Process(runner.pid).children(recursive=True)
        runner.terminate()
    assert runner.returncode == 0, output.read_text()
    assert output.read_text().splitlines()[-1] == f"Stopped. The data stays in {tmp_path}"
    assert not psutil.wait_procs(children, timeout=10)[1]


def test_serve_is_empty_has_no_sandbox_and_takes_a_first_operator(tmp_path):
    folder = tmp_path / "data"
    environment = {"TRA_DATA_DIR": str(folder), "TRA_OPERATOR_PASSWORD": "a long enough password"}
    assert run("create_operator", "first", **environment).stdout == "first can now sign in at /admin/.\n"
    with running("serve", folder) as portal:
        assert "already exists" in run("create_operator", "first", **environment).stderr
        assert portal.get("rounds/") == {"results": [], "next": None}
        assert portal.call("POST", "sandbox/clock/", {"now": "2090-01-01T00:00:00-05:00"})[0] == 404
        assert portal.status("/sandbox/skip/") == 404  # A sandbox answers a GET with 405.
        assert "andbox" not in portal.page("/")
        asked = (
            "from django.db import connection as c; print([t for t in c.introspection.table_names() if 'sandbox' in t])"
        )
        assert run("shell", "--no-imports", "-c", asked, **environment).stdout == "[]\n"
    assert "holds a real market" in run("demo", "--port", "0", "--data-dir", folder).stderr


@pytest.fixture
def clear(tmp_path):
    def command(bids, *flags):
        (tmp_path / "bids.csv").write_text(f"participant,path,price,quantity,submitted_at\n{bids}")
        (tmp_path / "offers.csv").write_text("path,offered_mw\nEast,100\nWest,5\n")
        return run("clear", "bids.csv", "offers.csv", *flags, cwd=tmp_path)

    return command


BIDS = "A,East,40,60,2026-07-07 10:00\nB,East,45.00,1000e-1,2026-07-07 10:00\nA,East,50,30,2026-07-07 10:00\n"


def test_clear_prints_tables_or_json(clear):
    assert json.loads(clear(BIDS, "--json").stdout)["paths"] == [
        {"path": "East", "offered_mw": 100, "sold_mw": 100, "price": "45.00", "awards": {"A": 30, "B": 70}},
        {"path": "West", "offered_mw": 5, "sold_mw": 0, "price": None, "awards": {}},
    ]
    assert clear(BIDS).stdout.splitlines()[-2:] == ["East  A       30  $1,350.00", "East  B       70  $3,150.00"]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("C,North,1,1,2026-07-07 10:00", 'row 5, column path: "North" is not in the offers.'),
        ("C,East,1e999,1,2026-07-07 10:00", "row 5, column price: is too large"),
        ("C,West,1,6,2026-07-07 10:00", "row 5, column quantity: 6 MW is more than the 5 MW on offer"),
        ("A,East,30,50,2026-07-07 10:00", "row 5, column quantity: Quantities are cumulative"),
    ],
)
def test_clear_refuses_with_one_message(clear, row, message):
    result = clear(BIDS + row)
    assert result.returncode == 1
    assert result.stdout == ""
    assert len(result.stderr.splitlines()) == 1
    assert f"bids.csv, {message}" in result.stderr


def test_from_a_wheel_the_admins_template_is_found_once(wheel):
    """It extends Django's own of the same name. Found twice, it extended itself, and showed its banners twice."""
    script = (
        "import django; django.setup(); from django.template import engines; "
        "sources = engines['django'].engine.template_loaders[0].get_template_sources('admin/base_site.html'); "
        "print(*(source.name for source in sources), sep='\\n')"
    )
    environment = os.environ | wheel | {"DJANGO_SETTINGS_MODULE": "tra_portal.settings"}
    places = subprocess.check_output([sys.executable, "-P", "-c", script], env=environment, text=True).splitlines()
    ours = str(Path(wheel["PYTHONPATH"]) / "tra_portal/templates/admin/base_site.html")
    assert places.count(ours) == 1
