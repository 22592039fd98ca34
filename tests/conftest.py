"""The fixtures that all the tests share: the servers, an empty market, its people and its rounds."""

import os
from itertools import count
from pathlib import Path

import pytest
from django.conf import settings
from django.db import connection
from hypothesis import HealthCheck
from hypothesis import settings as hypothesis_settings
from psycopg.conninfo import conninfo_to_dict
from redis import Redis

from sandbox.actions.clock import start_clock
from sandbox.models import Clock
from settlement.queries.checks import differences
from tests.support import build, copies, needs
from tests.support.copies import remembered
from tests.support.pristine import Pristine
from tra_portal.actions.schema import migrate
from tra_portal.runner.data_dir import DataDir
from tra_portal.runner.garbage import collect_seldom
from tra_portal.runner.servers import running_servers
from tra_portal.signing import keyring

hypothesis_settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=300, suppress_health_check=list(HealthCheck)
)
hypothesis_settings.load_profile("seeded")
_seconds = count()


def pytest_sessionstart():
    """Clear the portal's variables, so that no test or child process reaches the market of the developer's shell."""
    for name in list(os.environ):
        if name.startswith("TRA_") or name in ("DATABASE_URL", "REDIS_URL", "EMAIL_URL"):
            del os.environ[name]


def pytest_collection_modifyitems(items):
    """Run the drills first. They keep time, so their neighbours should be tests that start no portal."""
    items.sort(key=lambda item: item.path.name != "test_drill.py")


def pytest_collection_finish():
    """Start checking fragments' needs, now that every test module is imported."""
    needs.watch_fragments()
    collect_seldom()


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup():
    copies.start_test()


@pytest.hookimpl(tryfirst=True)
def pytest_fixture_setup(fixturedef, request):
    if fixturedef.scope == "function" and fixturedef.func.__module__.startswith("tests."):
        copies.note_fixture((fixturedef, repr(getattr(request, "param", None))))


@pytest.fixture(autouse=True)
def every_need_is_met():
    """Fail a test in which a fragment was called without the transaction or locks that it needs."""
    needs.unmet.clear()
    yield
    assert needs.unmet == []


@pytest.fixture(autouse=True)
def a_second_between_bids(monkeypatch):
    """Have each bid read the past prices afresh. Bids in one second share them, which would leave tests to chance."""
    monkeypatch.setattr("auctions.queries.prices.monotonic", _seconds.__next__)


@pytest.fixture(scope="session")
def shared():
    """Give the folder of IESO's cases and data. Without it the test is skipped, or in CI fails."""
    folder = Path(__file__).parents[2] / "shared"
    if not folder.is_dir():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(
            "The folder of IESO's cases and data is not beside this checkout."
        )
    return folder


@pytest.fixture(scope="session")
def servers(tmp_path_factory):
    """Run a PostgreSQL and a Redis for the whole session."""
    with running_servers(DataDir(tmp_path_factory.mktemp("servers"))) as running:
        yield running
        connection.close()


@pytest.fixture(scope="session")
def migrated(servers, django_db_blocker, tmp_path_factory):
    """Migrate the database, and give what puts every table back as the migrations left it."""
    settings.SIGNING_KEYS = tmp_path_factory.mktemp("keys") / "signing-keys.pem"
    keyring.add_key({})
    options = conninfo_to_dict(servers.urls["DATABASE_URL"])
    connection.settings_dict["NAME"] = options.pop("dbname")
    connection.settings_dict["OPTIONS"].update(options, options="-c synchronous_commit=off")
    with django_db_blocker.unblock():
        migrate()
        return Pristine()


@pytest.fixture
def empty_the_market(migrated, django_db_blocker, tmp_path_factory):
    """Give a function that starts an empty market on 4 May 2026.

    Tests really commit, so other connections and deferred triggers see their work.
    """

    def empty():
        migrated.put_back()
        start_clock(at=build.est("2026-05-04 09:00"))
        Clock.objects.update(rivals_bid=False, extend_calendar_at=None, simulate_prices_at=None)

    settings.DATA_DIR = tmp_path_factory.mktemp("data")
    with django_db_blocker.unblock():
        yield empty


@pytest.fixture
def rates_counted(servers, settings, monkeypatch):
    """Have requests counted in Redis, from zero."""
    settings.REDIS_URL = servers.urls["REDIS_URL"]
    monkeypatch.setattr("tra_portal.serving.rate_limits._allowances", {})
    with Redis.from_url(settings.REDIS_URL) as redis:
        redis.flushall()


@pytest.fixture
def market(empty_the_market):
    """Start an empty market."""
    empty_the_market()
    copies.note_repeatable()


@pytest.fixture
@remembered
def alice(market):
    """Give a participant with $10,000 of cash, so $100,000 of limit."""
    return build.participant("ALICE", cash="10000")


@pytest.fixture
@remembered
def bob(market):
    """Give a participant with a $10,000 letter of credit, so $100,000 of limit."""
    return build.participant("BOB", credit="10000")


@pytest.fixture
@remembered
def open_round(alice, bob):
    """Give ST_20260801's round, with the clock in its window of 7 July 09:00 to 8 July 17:00."""
    round = build.short_term()
    build.travel("2026-07-07 10:00")
    return round


@pytest.fixture
@remembered
def operator(market):
    """Give an operator's user, named olga."""
    return build.operator()


@pytest.fixture
@remembered
def operators(market):
    """Give two operators' actors: one to propose, and one to approve."""
    return build.named_operator("first"), build.named_operator("second")


@pytest.fixture
def books(market):
    """Check after the test, whatever it did, that the ledger agrees with its records."""
    yield
    assert differences() == []


@pytest.fixture
@remembered
def august(books):
    """Schedule ST_20260801 and give its round. It closes on 8 July, is invoiced on the 20th, and is due on the 22nd."""
    return build.short_term(offers={"ON-NY": 100, "NY-ON": 100})
