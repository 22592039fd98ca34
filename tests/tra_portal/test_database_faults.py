"""A database that answers, but will not or cannot do the work."""

import gc
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from threading import Thread

import psycopg
import pytest
from django.db import OperationalError, connection
from django.db.backends.signals import connection_created
from django.test import Client

from auctions.models import Award
from tests.support import build
from tests.support.clients import Api, errors
from tests.support.portal import eventually
from tests.support.state import status
from tra_portal import clock
from tra_portal.actions import pulses
from tra_portal.database import standby
from tra_portal.models import Alert, Pulse, StepFailure
from tra_portal.scheduling import schedule
from tra_portal.signing.keyring import NoSigningKey

BID = {"laminations": [{"price": "5.00", "quantity": 7}]}


@pytest.fixture
def other(market, servers):
    """A connection of its own."""
    with psycopg.connect(servers.urls["DATABASE_URL"], autocommit=True) as database:
        yield database
    connection.close()


def put_bid(headers, round, **more):
    client = Client(raise_request_exception=False)
    return client.put(f"/api/v1/rounds/{round.pk}/bids/ON-NY/", BID, "application/json", headers=headers | more)


def test_a_threads_connection_ends_with_the_thread(other):
    pids = []

    def work():
        clock.now()
        pids.append(connection.connection.info.backend_pid)

    gc.disable()  # As good as off in the portal's own processes.
    try:
        thread = Thread(target=work)
        thread.start()
        thread.join()
        assert eventually(lambda: not other.execute("SELECT FROM pg_stat_activity WHERE pid = %s", pids).rowcount, 10)
    finally:
        gc.enable()


@pytest.mark.parametrize(("limit", "cause"), [("statement", "QueryCanceled"), ("lock", "LockNotAvailable")])
def test_a_step_that_a_timeout_cancels_is_a_failure_with_an_alert(alice, open_round, other, limit, cause):
    build.bid(alice, open_round, "ON-NY", (5, 7))
    build.set_clock(open_round.closes_at)
    with other.transaction():
        other.execute(f"LOCK {Award._meta.db_table}")
        connection.cursor().execute(f"SET {limit}_timeout = '500ms'")
        schedule.run_due(schedule.Queue.CLEARING)
    assert [str(failure) for failure in StepFailure.objects.all()] == ["ST_20260801 clears"]
    assert cause in Alert.objects.get(key="failed:ST_20260801 clears").detail


def test_a_step_that_finds_the_database_read_only_is_left_for_the_next_sweep(open_round, other):
    build.set_clock(open_round.closes_at)
    connection.cursor().execute("SET default_transaction_read_only = on")
    with pytest.raises(OperationalError):
        schedule.run_due(schedule.Queue.CLEARING)
    connection.close()
    build.sweep()
    assert status(open_round) == "published"


def test_a_read_only_primary_gives_a_bid_503_and_the_next_request_a_new_connection(alice, open_round, other):
    headers = Api(alice).headers
    connection.cursor().execute("SET default_transaction_read_only = on")
    answer = put_bid(headers, open_round)
    assert errors(answer) == (503, [("unavailable", None)])
    assert answer["Retry-After"] == "2"
    connection.close_if_unusable_or_obsolete()  # As a web server does between requests.
    assert put_bid(headers, open_round).status_code == 200


def test_there_is_no_pulse_while_the_database_cannot_write_a_file(other):
    connection.cursor().execute("SET temp_file_limit = 0")
    with pytest.raises(OperationalError):
        pulses.record_web_pulse()
    assert not Pulse.objects.exists()
    connection.close()
    pulses.record_web_pulse()
    assert Pulse.objects.get().part == "web"


def test_there_is_no_pulse_without_the_signing_key(market, settings, tmp_path):
    settings.SIGNING_KEYS = tmp_path / "lost.pem"
    with pytest.raises(NoSigningKey):
        pulses.record_web_pulse()
    assert not Pulse.objects.exists()


def test_a_database_that_takes_no_more_connections_is_not_ready(other, monkeypatch):
    other.execute("CREATE ROLE crowded_out LOGIN CONNECTION LIMIT 0")
    clock.now()  # This connection still works.
    monkeypatch.setitem(connection.settings_dict["OPTIONS"], "user", "crowded_out")
    answer = Client().get("/ready/")
    monkeypatch.undo()
    assert answer.status_code == 503


@contextmanager
def no_standby(other):
    """Gives a function that runs work on a new, durable connection, and says that its commit is waiting."""

    def durably(work):
        try:
            return work()
        finally:
            connection.close()

    def waiting():
        return other.execute("SELECT pid FROM pg_stat_activity WHERE wait_event = 'SyncRep'").fetchall()

    def start(work):
        outcome = threads.submit(durably, work)
        eventually(lambda: outcome.done() or waiting())
        assert not outcome.done(), "It did not wait for the standby."
        return outcome

    def configure(statement):
        other.execute(statement)
        other.execute("SELECT pg_reload_conf()")

    def has_taken_effect():
        with other.transaction(force_rollback=True):
            return other.execute("SHOW synchronous_standby_names").fetchone() == ("absent",)

    with ThreadPoolExecutor() as threads, pytest.MonkeyPatch.context() as patch:
        patch.setitem(connection.settings_dict["OPTIONS"], "options", "-c synchronous_commit=on")
        configure("ALTER SYSTEM SET synchronous_standby_names = 'absent'")
        try:
            eventually(has_taken_effect)
            other.execute("CHECKPOINT")  # The process that does these is the one that makes commits wait.
            yield start
        finally:
            configure("ALTER SYSTEM RESET synchronous_standby_names")


@pytest.mark.parametrize("key", [{"Idempotency-Key": "one"}, {}], ids=["with a key", "the same bid again"])
def test_a_retry_gets_its_receipt_only_once_a_standby_has_it(alice, open_round, other, key):
    """The first attempt stands for one that a restart of the primary has made visible."""
    headers = Api(alice).headers | key
    receipt = put_bid(headers, open_round).json()
    with no_standby(other) as start:
        retry = start(lambda: put_bid(headers, open_round))
    assert retry.result().json()["id"] == receipt["id"]


def test_a_new_connection_shows_nothing_until_a_standby_has_caught_up(alice, open_round, other):
    api = Api(alice)
    api.put(f"rounds/{open_round.pk}/bids/ON-NY/", BID)
    standby.wait_for_standby_on_connecting()
    try:
        with no_standby(other) as start:
            refused = start(lambda: Client(raise_request_exception=False).get("/api/v1/receipts/", headers=api.headers))
            faults = eventually(lambda: Client().get("/ready/").json()["faults"])
            assert refused.result(30).status_code == 503
            receipts = start(lambda: api.list("receipts/"))
    finally:
        connection_created.disconnect(standby._wait_for_standby)
    assert len(receipts.result()) == 1
    assert faults == ["No synchronous standby is answering."]


def test_a_commit_whose_wait_for_the_standby_is_cancelled_gives_no_receipt(alice, open_round, other):
    api = Api(alice)
    api.get("account/")  # So that noting the key's use is not the commit that waits.
    with no_standby(other) as start:
        attempt = start(lambda: put_bid(api.headers, open_round))
        other.execute("SELECT pg_cancel_backend(pid) FROM pg_stat_activity WHERE wait_event = 'SyncRep'")
        assert attempt.result(30).status_code == 503
