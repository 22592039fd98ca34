"""The health probes, the request log and the metrics, also while the database or Redis is unavailable."""

import json
import logging
from contextlib import contextmanager
from datetime import timedelta

import pytest
from django.db import connection
from django.test import Client
from prometheus_client.parser import text_string_to_metric_families
from redis import Redis

from tests.support import build
from tests.support.clients import Api, browser, errors
from tra_portal.monitoring import timings
from tra_portal.monitoring.logs import Structured

BID = {"laminations": [{"price": "731.19", "quantity": 37}]}


@contextmanager
def database_away(tmp_path):
    options = connection.settings_dict["OPTIONS"]
    host = options["host"]
    options["host"] = str(tmp_path)
    connection.close()
    try:
        yield
    finally:
        options["host"] = host


@pytest.fixture
def metrics(operator, servers, settings):
    settings.REDIS_URL = servers.urls["REDIS_URL"]

    def read():
        families = text_string_to_metric_families(Api(operator).get("metrics/").text)
        return {
            (sample.name, *sample.labels.values()): sample.value for family in families for sample in family.samples
        }

    return read


@pytest.fixture
def log():
    lines = []
    logger = logging.getLogger("tra_portal")
    handler = logging.Handler()
    handler.emit = lambda record: lines.append(json.loads(Structured().format(record)))
    level = logger.level
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    yield lines
    logger.removeHandler(handler)
    logger.setLevel(level)


def probe(path):
    response = Client().get(path, headers={"Host": "10.0.0.7"})
    return response.status_code, response.json()["faults"]


def test_ready_means_able_to_take_a_bid_and_healthy_only_alive(market, tmp_path, settings, monkeypatch):
    assert probe("/health/") == probe("/ready/") == (200, [])
    with database_away(tmp_path):
        assert probe("/health/") == (200, [])
        assert probe("/ready/") == (503, ["The database is not answering."])
    with monkeypatch.context() as patch:
        patch.setitem(connection.settings_dict["OPTIONS"], "options", "-c default_transaction_read_only=on")
        assert probe("/ready/") == (503, ["The database is read-only."])
    settings.SIGNING_KEYS = tmp_path / "lost.pem"
    status, [fault] = probe("/ready/")
    assert status == 503
    assert "signing keys" in fault


def test_without_the_database_routes_and_pages_say_when_to_try_again(alice, open_round, tmp_path):
    headers = Api(alice).headers
    signed_in = browser(alice)
    signed_in.raise_request_exception = False
    with database_away(tmp_path):
        address = f"/api/v1/rounds/{open_round.pk}/bids/ON-NY/"
        route = Client(raise_request_exception=False).put(address, BID, "application/json", headers=headers)
        page = signed_in.get("/dashboard/")
    assert errors(route) == (503, [("unavailable", None)])
    assert route["Retry-After"] == "2"
    assert page.status_code == 503
    assert page["Retry-After"] == "2"
    assert "Idempotency-Key" in route.text
    assert "Idempotency-Key" not in page.text
    assert "Reload this page" in page.text


def test_a_request_is_logged_under_its_id_without_its_bid(alice, open_round, log):
    api = Api(alice)
    answer = api.put(f"rounds/{open_round.pk}/bids/ON-NY/", BID)
    [line] = [entry for entry in log if entry.get("request_id") == answer["X-Request-ID"]]
    assert line["method"] == "PUT"
    assert line["status"] == answer.status_code
    assert "/bids/" in line["route"]
    assert not any(secret in json.dumps(log) for secret in ("731.19", "ON-NY", api.secret))


@pytest.mark.parametrize(("given", "is_kept"), [("from-the-proxy", True), ('x" forged="1', False), ("a" * 65, False)])
def test_a_proxys_request_id_is_kept_if_it_is_fit_for_a_log(market, given, is_kept):
    assert (Client().get("/", headers={"X-Request-ID": given})["X-Request-ID"] == given) is is_kept


def test_metrics_count_bids_apart_from_other_requests(alice, open_round, metrics):
    api = Api(alice)
    before = metrics()
    for body in (BID, BID, {"laminations": []}):
        api.put(f"rounds/{open_round.pk}/bids/ON-NY/", body)
    api.get("account/")
    after = metrics()
    series = [("tra_bid_seconds_count", "2xx"), ("tra_bid_seconds_count", "4xx"), ("tra_request_seconds_count", "2xx")]
    assert [after[key] - before.get(key, 0) for key in series] == [2, 1, 2]  # The first reading was a request too.
    assert after["tra_bid_seconds_sum", "2xx"] > before.get(("tra_bid_seconds_sum", "2xx"), 0)


def test_the_series_of_server_errors_is_there_before_the_first_one(metrics, servers):
    timings.share()
    with Redis.from_url(servers.urls["REDIS_URL"]) as redis:
        redis.flushall()
    assert metrics()["tra_bid_seconds_count", "5xx"] == 0


def test_metrics_show_a_close_that_no_worker_has_run(open_round, metrics):
    lag = ("tra_sweep_lag_seconds", "clearing")
    overdue = ("tra_overdue_steps", "clearing")
    build.set_clock(open_round.closes_at + timedelta(minutes=5))
    late = metrics()
    assert late[lag] >= 300
    assert late[overdue] == 1
    build.sweep()
    assert metrics()[lag] == 0
    assert metrics()[overdue] == 0


def test_metrics_are_given_while_redis_is_away(metrics, settings, tmp_path):
    assert metrics()[("tra_redis_up",)] == 1
    settings.REDIS_URL = f"unix://{tmp_path}/none"
    assert metrics()[("tra_redis_up",)] == 0
