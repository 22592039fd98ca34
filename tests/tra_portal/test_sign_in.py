"""Signing in: passwords, second factors, limits on attempts, sessions and OpenID Connect."""

import json
import re
from datetime import timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread
from urllib.parse import parse_qs, urlsplit

import pytest
from django.contrib.sessions.backends import db
from django.contrib.sessions.models import Session
from django.core.management import call_command
from django.test import Client
from django.utils import timezone

from tests.support import build, clients
from tests.support.programs import free_port
from tests.support.sign_in import code, ended_at, logged, mailed_link, sign_in
from tra_portal.models import User
from tra_portal.sign_in.sessions import SessionStore

CONFIRM = "/accounts/confirm/"
SET_UP = "/accounts/sign-in/app/"
ASK = "/accounts/code/"


def set_up_two_factor(client):
    client.post(CONFIRM, {"password": build.PASSWORD})
    secret = re.search(r'id="secret"[^>]*>(\w+)', client.get(SET_UP).text)[1]
    page = client.post(SET_UP, {"code": code(secret)}, follow=True).text
    return secret, re.search(r'id="codes"[^>]*>([^<]+)', page)[1].split()


def test_two_factor_with_a_code_or_a_recovery_code_each_used_once(alice):
    first = Client()
    sign_in(first, "alice")
    secret, recovery = set_up_two_factor(first)
    assert len(recovery) == 10
    codes_page = first.get("/accounts/sign-in/codes/")
    assert codes_page.status_code == 200
    assert recovery[0] not in codes_page.text
    good = code(secret, 1)
    for given, end in (
        ("1", ASK),
        (good, "/dashboard/"),
        (good, ASK),
        (recovery[0], "/dashboard/"),
        (recovery[0], ASK),
    ):
        client = Client()
        assert ended_at(sign_in(client, "alice")) == ASK
        assert client.get("/portfolio/").status_code == 302
        assert ended_at(client.post(ASK, {"code": given}, follow=True)) == end
    assert [len(logged(action)) for action in ("sign_in", "refuse_sign_in", "use_recovery_code")] == [3, 3, 1]
    first.post(f"{SET_UP}remove/")
    assert ended_at(sign_in(Client(), "alice")) == "/dashboard/"


def test_outside_a_sandbox_an_operator_does_nothing_without_a_second_factor(operator, settings):
    settings.OPERATORS_NEED_TWO_FACTOR = True
    client, thief = Client(), Client()
    assert (
        ended_at(Client().post("/admin/login/", {"username": "olga", "password": build.PASSWORD}, follow=True))
        == "/accounts/login/"
    )
    assert {ended_at(sign_in(browser, "olga")) for browser in (client, thief)} == {SET_UP}
    assert {client.post(url).url for url in ("/admin/", "/accounts/keys/", "/admin/deposits/participant/add/")} == {
        SET_UP
    }
    set_up_two_factor(client)
    assert client.get("/admin/").status_code == 200
    assert ended_at(thief.get("/admin/", follow=True)) == "/accounts/login/"
    assert "must keep two-factor" in client.post(f"{SET_UP}remove/").text
    assert ended_at(sign_in(Client(), "olga")) == ASK
    call_command("reset_two_factor", "olga")
    assert ended_at(sign_in(Client(), "olga")) == SET_UP


def test_a_password_is_reset_by_a_link_that_works_once_and_ends_other_sessions(alice, mailoutbox):
    user = build.member(alice, "trader", "tom")
    old = clients.browser(user)
    client = Client()
    pages = [
        client.post("/accounts/reset/", {"email": address}, follow=True) for address in ("no@example.com", user.email)
    ]
    assert {ended_at(page) for page in pages} == {"/accounts/reset/sent/"}
    link = mailed_link(mailoutbox, user.email)
    client.post(client.get(link).url, dict.fromkeys(["password1", "password2"], "another long password"))
    assert "has been used" in Client().get(link, follow=True).text
    assert old.get("/portfolio/").status_code == 302
    assert ended_at(sign_in(client, "tom", "another long password")) == "/dashboard/"
    assert logged("set_password") == [("tom", "Set the password of tom")]
    assert {mail.to[0] for mail in mailoutbox} == {user.email}


def test_failed_sign_ins_are_limited_for_a_name_wherever_they_come_from(alice, bob):
    for number in range(10):
        page = sign_in(Client(), "Alice", "wrong", REMOTE_ADDR=f"192.0.2.{number}", HTTP_HOST=f"localhost:{number + 1}")
        assert "do not match" in page.text
    assert "too many failed attempts" in sign_in(Client(), "alice").text
    assert ended_at(sign_in(Client(), "bob")) == "/dashboard/"


def test_failed_sign_ins_are_limited_for_an_address_and_no_unknown_name_is_kept(alice):
    for number in range(30):
        sign_in(Client(), f"secret{number}")
    assert "too many failed attempts" in sign_in(Client(), "alice").text
    assert set(logged("refuse_sign_in")) == {("visitor", "A wrong password was given for an unknown username")}


def test_a_session_lasts_while_it_is_used_and_ends_after_an_idle_hour(alice, monkeypatch):
    client = Client()
    sign_in(client, "alice")
    monkeypatch.setattr("tra_portal.sign_in.middleware.TOUCH_SECONDS", 0)
    Session.objects.update(expire_date=timezone.now() + timedelta(minutes=1))
    client.get("/dashboard/")
    assert timedelta(minutes=50) < Session.objects.get().expire_date - timezone.now() <= timedelta(hours=1)
    Session.objects.update(expire_date=timezone.now())
    assert ended_at(client.get("/dashboard/", follow=True)) == "/accounts/login/"


def test_a_session_that_djangos_own_store_wrote_is_read_and_an_unknown_key_is_not_kept(market):
    earlier = db.SessionStore()
    earlier["participant"] = 7
    earlier.save()
    assert SessionStore(earlier.session_key)["participant"] == 7
    chosen = SessionStore("a" * 32)
    chosen["participant"] = 7
    chosen.save()
    assert chosen.session_key != "a" * 32


def test_a_cookie_with_a_nul_is_no_session(market):
    assert Client().get("/", headers={"Cookie": r'sessionid="aaaaaaaa\000b"'}).status_code == 200


@pytest.fixture
def provider(settings, monkeypatch):
    """An identity provider on loopback, which vouches for one subject."""

    class Provider(BaseHTTPRequestHandler):
        def do_GET(self):
            self.rfile.read(int(self.headers.get("Content-Length", 0)))
            endpoints = {f"{name}_endpoint": f"{url}/{name}" for name in ("authorization", "token", "userinfo")}
            user = {"sub": "42", "email": "tom@example.com", "email_verified": True}
            body = {"/token": {"access_token": "x"}, "/userinfo": user}.get(self.path, {"issuer": url, **endpoints})
            self.send_response(200)
            self.send_header("Content-Type", "application/json")
            self.end_headers()
            self.wfile.write(json.dumps(body).encode())

        do_POST = do_GET  # noqa: N815

    with HTTPServer(("127.0.0.1", 0), Provider) as server:
        url = f"http://127.0.0.1:{server.server_port}"
        app = {
            "provider_id": "oidc",
            "name": "Acme ID",
            "client_id": "a",
            "secret": "b",
            "settings": {"server_url": url},
        }
        settings.SOCIALACCOUNT_PROVIDERS = {"openid_connect": {"APPS": [app]}}
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        Thread(target=server.serve_forever).start()
        yield
        server.shutdown()


def through_the_provider(client, **fields):
    [state] = parse_qs(urlsplit(client.post("/accounts/oidc/", fields).url).query)["state"]
    return client.get("/accounts/oidc/callback/", {"code": "c", "state": state}, follow=True)


def test_openid_connect_signs_in_only_a_linked_user_and_still_asks_for_their_code(alice, provider):
    build.member(alice, "trader", "tom")
    assert "Use Acme ID" in Client().get("/accounts/login/").text
    assert "is not linked" in through_the_provider(Client()).text
    assert User.objects.count() == 2
    client = Client()
    sign_in(client, "tom")
    client.post(CONFIRM, {"password": build.PASSWORD})
    assert "It is linked" in through_the_provider(client, process="connect").text
    assert "ALICE</strong>" in through_the_provider(Client()).text
    set_up_two_factor(client)
    assert ended_at(through_the_provider(Client())) == ASK
    assert "did not confirm" in Client().get("/accounts/oidc/callback/?code=c&state=forged").text
    client.post(
        "/accounts/sign-in/identities/", {"account": User.objects.get(username="tom").socialaccount_set.get().pk}
    )
    assert "is not linked" in through_the_provider(Client()).text


def test_a_provider_that_is_down_is_no_server_error(market, provider, settings):
    [app] = settings.SOCIALACCOUNT_PROVIDERS["openid_connect"]["APPS"]
    app["settings"]["server_url"] = f"http://127.0.0.1:{free_port()}"
    page = Client().post("/accounts/oidc/")
    assert page.status_code == 503
    assert "Your password still works" in page.text


def test_openid_connect_is_off_by_default(market):
    assert Client().post("/accounts/oidc/").status_code == 404


def test_the_password_form_cannot_be_used_to_guess(alice):
    client = clients.browser(alice)
    statuses = [client.post("/accounts/password/", {"old_password": "guess"}).status_code for _ in range(6)]
    assert statuses == [200] * 5 + [429]
    assert len(logged("refuse_password")) == 5
