"""Every list takes a pinned number of queries, with a little data and with several times as much."""

from django.db import connection
from django.test.utils import CaptureQueriesContext

from auctions.actions.advisories import issue_advisory
from deposits.actions.members import invite
from settlement.actions.assignments import apply_to_assign
from tests.support import build
from tests.support.build import OPERATOR, travel
from tests.support.clients import Api, browser
from tra_portal import clock

PAGES = {
    "/dashboard/": 26,
    "/rounds/": 17,
    "/rounds/{round}/": 20,
    "/rounds/{round}/desk/": 29,
    "/calendar/": 17,
    "/calendar.ics": 6,
    "/advisories/": 16,
    "/paths/": 19,
    "/paths/ON-NY/": 20,
    "/reports/": 16,
    "/clearing-account/": 18,
    "/portfolio/": 26,
    "/holdings/": 19,
    "/receipts/": 16,
    "/invoices/": 22,
    "/statements/": 19,
    "/deposits/": 20,
    "/accounts/keys/": 15,
    "/accounts/team/": 16,
    "/accounts/audit/": 19,
    "/notices/": 27,
}
ROUTES = {
    "rounds/": 3,
    "auctions/": 4,
    "calendar/": 3,
    "advisories/": 2,
    "paths/": 2,
    "zones/": 2,
    "paths/ON-NY/history/": 5,
    "reports/": 2,
    "account/": 5,
    "rounds/{round}/bids/": 3,
    "rounds/{round}/drafts/": 3,
    "receipts/": 2,
    "deposits/": 6,
    "keys/": 2,
    "members/": 2,
    "invitations/": 2,
    "audit/": 5,
    "notices/": 2,
    "events/": 7,
    "portfolio/": 12,
    "holdings/": 2,
    "assignments/": 2,
    "statements/": 2,
    "disagreements/": 2,
    "invoices/": 4,
    "payments/": 3,
    "transfers/": 2,
    "revocations/": 2,
    "limits/capabilities/": 2,
    "limits/upper/": 2,
    "past-prices/": 2,
}


def live_through(alice, bob, rounds, paths):
    for round in rounds:
        if clock.now() < round.opens_at:
            travel(round.opens_at)
        for trader in (alice, bob):
            build.submit(trader, round, *(build.entry(path, (2, 5), (1, 9)) for path in paths))
        issue_advisory(actor=OPERATOR, subject="News", text="x", shown_until=build.est("2030-01-01"))
        build.deposit(alice, "5")
        build.member(alice, "viewer", f"viewer{round.pk}")
        invite(actor=OPERATOR, participant=alice, email=f"{round.pk}@example.com", role="viewer")
        travel(round.closes_at)
    build.pay(alice, len(paths))
    holding = alice.holdings.latest("month")
    rights = {"auction": holding.auction, "path": holding.path, "mw": 1, "months": [holding.month]}
    apply_to_assign(actor=build.actor(alice), assignor=alice, assignee="BOB", **rights)


def counts(client, urls, round):
    found = {}
    for url in urls:
        with CaptureQueriesContext(connection) as queries:
            response = client.get(url.format(round=round.pk))
            assert response.status_code == 200, url
            assert response.getvalue(), url
        found[url] = len(queries)
    return found


def test_query_counts_are_pinned(alice, bob, monkeypatch):
    """Without the two writes that come once a minute, whatever is asked for."""
    monkeypatch.setattr("deposits.api.authentication.note_use", lambda key: None)
    monkeypatch.setattr("tra_portal.sign_in.middleware.TOUCH_SECONDS", 3600)
    paths = ["ON-NY", "ON-MICH", "MICH-ON"]
    dates = [
        ("2026-07-01", "2026-06-09"),
        ("2026-08-01", "2026-07-07"),
        ("2026-09-01", "2026-08-11"),
        ("2026-10-01", "2026-09-09"),
    ]
    rounds = [build.short_term(*start_and_opening, dict.fromkeys(paths, 50)) for start_and_opening in dates]
    build.import_hours("2026-07-01", "2026-09-30", ["NY", "MICH"], 1, schedule=(0, 99))
    client = browser(alice)
    api = Api(alice)
    client.get("/notices/")
    for past, current, bid_on in ((rounds[:1], rounds[1], paths[:1]), (rounds[1:3], rounds[3], paths)):
        live_through(alice, bob, past, bid_on)
        travel(current.opens_at)
        build.submit(alice, current, *(build.entry(path, (1, 1)) for path in bid_on))
        client.get("/notices/")
        client.get("/calendar.ics")
        api.get("events/")
        assert counts(client, PAGES, current) == PAGES
        assert counts(api, ROUTES, current) == ROUTES
