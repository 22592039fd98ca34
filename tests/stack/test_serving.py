"""The front and the lanes behind it, as `serve` runs them, alone and behind the project's Caddyfile."""

import json
import os
import re
import socket
import subprocess
import sys
from collections import defaultdict
from contextlib import closing, suppress
from http.client import HTTPConnection, HTTPResponse
from pathlib import Path
from urllib.parse import urlsplit

import psutil
import pytest

from tests.support.portal import eventually, running
from tests.support.programs import needed
from tra_portal.runner.web import IDLE_CONNECTION_SECONDS
from tra_portal.serving import lanes

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def portal(tmp_path_factory):
    with running("serve", tmp_path_factory.mktemp("serving") / "data", TRA_PROXY_COUNT="1") as started:
        yield started


def fetch(portal, address, method="GET", body=None, **headers):
    with closing(HTTPConnection(urlsplit(portal.url).netloc, timeout=60)) as client:
        client.request(method, address, body, headers)
        response = client.getresponse()
        return response.status, response.headers, response.read()


def send_raw(portal, message, *, hang_up=False):
    with socket.create_connection(("127.0.0.1", urlsplit(portal.url).port), timeout=30) as client:
        client.sendall(message)
        if hang_up:
            client.shutdown(socket.SHUT_WR)
            return client.recv(4096)
        with closing(HTTPResponse(client)) as response:
            response.begin()
            return response.status, json.loads(response.read())["errors"][0]["code"]


def head(address, *lines):
    return "\r\n".join([f"POST {address} HTTP/1.1", "Host: 127.0.0.1", *lines, "", ""]).encode()


def test_every_address_that_takes_a_bid_is_in_a_lane_for_bids():
    listed = (ROOT / "tests/across_apps/who_may.txt").read_text()
    addresses = [re.sub(r"{\w*(id|pk)}", "7", line.split()[0]) for line in listed.splitlines() if line.startswith("/")]
    in_lane = [address for address in addresses if lanes.lane_for("POST", address, "", has_file=False) == lanes.BIDS]
    assert sorted(in_lane) == [
        "/admin/auctions/round/7/do/enter-a-bid/",
        "/admin/auctions/round/7/do/withdraw-a-bid/",
        "/api/v1/rounds/7/bids/",
        "/api/v1/rounds/7/bids/{path}/",
        "/api/v1/rounds/7/enter-bids/",
        "/api/v1/rounds/7/enter-withdrawal/",
        "/api/v1/rounds/7/withdraw-all/",
        "/rounds/7/desk/",
        "/rounds/7/desk/upload/",
    ]


@pytest.mark.parametrize(
    ("method", "address", "has_file", "lane"),
    [
        ("GET", "/api/v1/rounds/7/bids/", False, lanes.PAGES),
        ("GET", "/rounds/7/desk/", False, lanes.PAGES),
        ("GET", "/api/v1/rounds/7/bids/?format=pdf", False, lanes.FILES),
        ("GET", "/reports/7/?%66ormat=csv", False, lanes.FILES),
        ("GET", "/reports/7/hourly/", False, lanes.FILES),
        ("POST", "/api/v1/market-data/imports/", True, lanes.FILES),
        ("POST", "/api/v1/rounds/7/bids/", True, lanes.BID_FILES),
        ("POST", "/api/v1/rounds/7/bids/?dry_run=False", True, lanes.BID_FILES),
        ("POST", "/api/v1/rounds/7/bids/?dry_run=true", True, lanes.PAGES),
        ("POST", "/rounds/7/desk/upload/", True, lanes.PAGES),
    ],
)
def test_no_reader_shares_a_lane_with_bids(method, address, has_file, lane):
    path, _, query = address.partition("?")
    assert lanes.lane_for(method, path, query, has_file=has_file, is_slow_to_read=has_file) == lane


def test_a_short_table_of_bids_waits_for_no_workbook():
    assert lanes.lane_for("POST", "/api/v1/rounds/7/bids/", "", has_file=True) == lanes.BIDS


def test_an_upload_that_is_refused_unread_gets_its_reason(portal):
    headers = {"Content-Type": "multipart/form-data; boundary=x", "Authorization": "Bearer wrong"}
    assert fetch(portal, "/api/v1/market-data/imports/", "POST", b"x" * 5 * 2**20, **headers)[0] == 401


def test_long_answers_and_files_arrive_whole(portal):
    status, headers, body = fetch(portal, "/api/v1/schema/?format=json")
    assert status == 200
    assert len(body) == int(headers["Content-Length"]) > 2**18
    assert "/api/v1/rounds/" in json.loads(body)["paths"]
    assert "x-lane-file" not in headers
    assert fetch(portal, "/static/desk.js")[2] == (ROOT / "static/desk.js").read_bytes()
    assert fetch(portal, "/static/desk.js", Range="bytes=3-9")[2] == (ROOT / "static/desk.js").read_bytes()[3:10]


def test_an_oversize_body_is_refused_although_its_sender_has_stalled(portal):
    message = head("/api/v1/rounds/1/bids/", f"Content-Length: {2 * 2**20}") + b"x" * 1000
    assert send_raw(portal, message) == (413, "too_large")


@pytest.mark.parametrize("address", ["/api/v1/rounds/1/bids/", "/api/v1/contracts/"])
def test_a_content_type_that_cannot_be_read_is_refused(portal, address):
    message = head(address, "Content-Type: application/json; charset*=utf8x''%41", "Content-Length: 2") + b"{}"
    assert send_raw(portal, message) == (400, "bad_request")


def test_a_body_in_chunks_is_refused(portal):
    message = head("/api/v1/rounds/1/bids/", "Transfer-Encoding: chunked") + b"2\r\n{}\r\n0\r\n\r\n"
    assert send_raw(portal, message) == (411, "length_required")


@pytest.mark.parametrize("length", [1000, 500_000])
def test_a_body_that_is_cut_short_reaches_no_view(portal, length):
    before = portal.log.read_text().count('"status":408')
    send_raw(portal, head("/api/v1/rounds/1/bids/", f"Content-Length: {length}") + b"{}", hang_up=True)
    assert eventually(lambda: portal.log.read_text().count('"status":408') == before + 1, 30)


def test_a_form_reaches_the_pages_with_its_senders_address(portal):
    token = "a" * 32
    form = f"csrfmiddlewaretoken={token}&login=nobody&password={'x' * 100_000}"
    headers = {"Cookie": f"csrftoken={token}", "Content-Type": "application/x-www-form-urlencoded"}
    forged = {"X-Lane-Client": "192.0.2.66", "X_Forwarded_For": "192.0.2.66"}
    assert fetch(portal, "/accounts/login/", "POST", form, **headers, **forged)[0] == 200
    assert (
        fetch(portal, "/accounts/login/", "POST", form, **headers, **{"X-Forwarded-For": "192.0.2.7:51000"})[0] == 200
    )
    script = (
        "from tra_portal.models import *; print(*AuditEntry.objects.order_by('pk').values_list('address', flat=True))"
    )
    assert portal.manage("shell", "--no-imports", "-c", script).stdout.split() == ["127.0.0.1", "192.0.2.7"]


def test_bids_and_probes_are_answered_while_every_reader_is_frozen(portal):
    children = psutil.Process(portal.process.pid).children(recursive=True)
    readers = [child for child in children if "tra_portal.serving.loading:back" in child.cmdline()]
    assert readers
    for reader in readers:
        reader.suspend()
    try:
        assert fetch(portal, "/api/v1/rounds/1/bids/ON-NY/", "PUT", "{}")[0] == 401
        assert fetch(portal, "/ready/")[0] == 200
    finally:
        for reader in readers:
            reader.kill()
    assert eventually(lambda: fetch(portal, "/")[0] == 200)


def adapt_caddyfile(public_url):
    environment = os.environ | {"TRA_PUBLIC_URL": public_url, "PORTALS": "127.0.0.1:1"}
    command = [needed("caddy"), "adapt", "--config", ROOT / "deploy/Caddyfile"]
    return subprocess.run(command, env=environment, capture_output=True, text=True)


def test_caddy_does_not_start_on_an_address_that_would_answer_bids_with_nothing():
    assert adapt_caddyfile("https://tra.example/").returncode == 1
    assert adapt_caddyfile("https://tra.example").returncode == 0


def test_caddy_lets_go_of_an_idle_connection_before_the_portal_does():
    [nanoseconds] = re.findall(r'"idle_timeout":(\d+)', adapt_caddyfile("https://tra.example").stdout)
    assert int(nanoseconds) / 10**9 <= IDLE_CONNECTION_SECONDS / 2


def test_a_header_that_is_not_ascii_is_not_taken_for_one_that_was_never_sent(portal):
    assert fetch(portal, "/api/v1/rounds/", Authorization="Bearer clé")[0] == 401


def test_every_thread_that_serves_readers_gives_way_to_bids(portal):
    niceness = defaultdict(set)
    for process in psutil.Process(portal.process.pid).children(recursive=True):
        with suppress(psutil.Error, ProcessLookupError):
            line = process.cmdline()
            if "tra_portal.serving.run_granian" in line:
                lane = Path(line[line.index("--uds") + 1]).name if "--uds" in line else "front"
                ids = [thread.id for thread in process.threads()] if sys.platform == "linux" else [process.pid]
                niceness[lane] |= {os.getpriority(os.PRIO_PROCESS, id) - os.nice(0) for id in ids}
    assert niceness == {"front": {0}, "pages": {lanes.PAGES.niceness}, "files": {lanes.FILES.niceness}}
