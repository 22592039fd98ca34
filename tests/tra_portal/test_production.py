"""Production's settings and guards: checks at start, headers, proxies, the rate limit and discreet logs."""

import logging
import os
import secrets
import subprocess
import sys
import time
from contextlib import suppress

import pytest
from django.conf import settings as project
from django.test import Client

from tests.support import build
from tests.support.checks import at_once
from tests.support.clients import Api, browser, errors
from tests.support.portal import run
from tests.support.sign_in import sign_in
from tra_portal.actors import Actor
from tra_portal.models import AuditEntry
from tra_portal.monitoring import counters
from tra_portal.monitoring.logs import Discreet
from tra_portal.rules.refusals import TooMany
from tra_portal.serving import rate_limits

BID = {"laminations": [{"price": "731.19", "quantity": 37}]}
PRODUCTION = {
    "DJANGO_SETTINGS_MODULE": "tra_portal.settings",
    "TRA_PUBLIC_URL": "https://tra.example",
    "TRA_SECRET_KEY": secrets.token_urlsafe(50),
}


def test_the_deployment_check_is_clean():
    checked = run("check", "--deploy", "--fail-level", "WARNING", **PRODUCTION)
    assert checked.returncode == 0
    assert checked.stderr == ""
    without_https = run("check", "--deploy", "--fail-level", "WARNING", TRA_SECRET_KEY=PRODUCTION["TRA_SECRET_KEY"])
    assert without_https.returncode
    assert "(security.W" in without_https.stderr


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ({"TRA_SECRET_KEY": ""}, "TRA_SECRET_KEY must be set"),
        ({"TRA_SIGNING_KEYS": "absent.pem"}, "TRA_SIGNING_KEYS"),
        ({}, "sample logins"),
    ],
)
@pytest.mark.parametrize("process", ["-m tra_portal.wsgi", "-m celery --quiet --app tra_portal.celery worker"])
def test_production_refuses_to_start(market, servers, process, fault, cause):
    """The tests' database is a sandbox."""
    environment = os.environ | PRODUCTION | servers.urls | {"TRA_SIGNING_KEYS": str(project.SIGNING_KEYS)} | fault
    ended = subprocess.run(
        [sys.executable, *process.split()], env=environment, capture_output=True, text=True, timeout=40
    )
    assert ended.returncode == 1
    assert cause in ended.stderr
    assert "Traceback" not in ended.stderr


def test_every_kind_of_answer_has_the_content_policy(operator):
    client = browser(operator)
    [policy] = {client.get(url)["Content-Security-Policy"] for url in ("/", "/admin/", "/nothing/", "/api/v1/docs/")}
    assert policy.startswith("default-src 'none'; script-src 'self';")
    assert "unsafe" not in policy


@pytest.mark.parametrize(("proxies", "address"), [(0, "127.0.0.1"), (1, "192.0.2.7")])
def test_a_client_cannot_choose_its_address(alice, settings, proxies, address):
    settings.PROXY_COUNT = proxies
    sign_in(Client(), "alice", headers={"X-Forwarded-For": "192.0.2.66, 192.0.2.7"})
    assert AuditEntry.objects.get(action="sign_in").address == address


@pytest.mark.parametrize(
    ("forwarded", "address"),
    [("192.0.2.7:51000", "192.0.2.7"), ("[2001:db8::7]:443", "2001:db8::7"), ("2001:db8::7", "2001:db8::7")],
)
def test_a_proxy_may_add_the_clients_port(alice, settings, forwarded, address):
    settings.PROXY_COUNT = 1
    sign_in(Client(), "alice", headers={"X-Forwarded-For": forwarded})
    assert AuditEntry.objects.get(action="sign_in").address == address


def test_an_issuer_may_end_in_a_slash():
    script = "from tra_portal.settings import SOCIALACCOUNT_PROVIDERS as providers; print(providers)"
    client = {"TRA_OIDC_ISSUER": "https://id.example/tenant/", "TRA_OIDC_CLIENT_ID": "a", "TRA_OIDC_SECRET": "b"}
    printed = subprocess.check_output([sys.executable, "-c", script], env=os.environ | client, text=True)
    assert "'server_url': 'https://id.example/tenant'" in printed


def test_the_rate_limit_is_per_participant_and_spares_its_desk(alice, bob, rates_counted, settings):
    settings.REQUESTS_A_MINUTE = 4
    answers = [api.get("account/") for api in [Api(alice), Api(alice)] * 3]
    assert [answer.status_code for answer in answers] == [200] * 4 + [429] * 2
    assert errors(answers[-1])[1] == [("throttled", None)]
    assert 0 < int(answers[-1]["Retry-After"]) <= 61
    assert Api(bob).get("account/").status_code == 200
    client = browser(alice)
    pages = [client.get("/deposits/") for _ in range(5)]
    assert [page.status_code for page in pages] == [200] * 4 + [429]
    assert "Retry-After" in pages[-1]


def test_a_high_rate_limit_holds_though_redis_is_seldom_asked(alice, rates_counted, settings, monkeypatch):
    settings.REQUESTS_A_MINUTE = 1000
    actor = Actor("alice", "API", participant_id=alice.pk)
    asked = []
    ask = counters.ask
    monkeypatch.setattr(counters, "ask", lambda commands: asked.append(commands) or ask(commands))
    for _ in range(1000):
        rate_limits.count(actor)
    assert len(asked) < 100
    for _ in range(2):
        with pytest.raises(TooMany):
            rate_limits.count(actor)


def test_threads_that_count_together_lose_no_request(alice, rates_counted, settings):
    settings.REQUESTS_A_MINUTE = 1000
    actor = Actor("alice", "API", participant_id=alice.pk)
    admitted = []

    def ask_until_refused():
        with suppress(TooMany):
            while len(admitted) < 2000:
                admitted.append(rate_limits.count(actor))
                time.sleep(0.001)

    at_once(*[ask_until_refused] * 8)
    assert 1000 <= len(admitted) <= 1010


def test_without_redis_people_still_sign_in_and_bid(alice, open_round, settings, tmp_path):
    settings.REDIS_URL = f"unix://{tmp_path}/gone.sock"
    settings.REQUESTS_A_MINUTE = 1
    api = Api(alice)
    assert [api.put(f"rounds/{open_round.pk}/bids/ON-NY/", BID).status_code for _ in range(3)] == [200] * 3
    assert "Open the desk" in sign_in(Client(), "alice").text


def test_no_bid_key_or_password_reaches_the_log_when_things_fail(alice, open_round, monkeypatch):
    def fail(*args, **kwargs):
        raise ValueError(f"{args} {kwargs}")

    [handler] = [candidate for candidate in logging.root.handlers if isinstance(candidate.formatter, Discreet)]
    lines = []
    api = Api(alice)
    client = Client(raise_request_exception=False)
    monkeypatch.setattr(handler, "emit", lambda record: lines.append(handler.format(record)))
    for name in (
        "auctions.api.bids.submit_bids",
        "allauth.account.adapter.authenticate",
        "deposits.views.joining.invitation_with",
    ):
        monkeypatch.setattr(name, fail)
    client.put(f"/api/v1/rounds/{open_round.pk}/bids/ON-NY/", BID, "application/json", headers=api.headers)
    sign_in(client, "alice")
    client.get("/join/an-invitations-secret/")
    logging.getLogger("any").warning("A key: %s", api.secret)
    log = "\n".join(lines)
    assert log.count("builtins.ValueError") == 3
    assert not [
        secret for secret in ("731.19", build.PASSWORD, api.secret[10:], "an-invitations-secret") if secret in log
    ]
