"""Every URL, as each role and as a rival, against who_may.txt."""

import re
from collections import defaultdict
from fnmatch import fnmatchcase
from pathlib import Path

import pytest
from django.apps import apps
from django.urls import resolve

from bilaterals.models import ContractStatement
from deposits.actions.members import change_role, invite
from deposits.models import ApiKey
from reports.models import Report
from settlement.actions.assignments import apply_to_assign
from settlement.actions.disagreements import file_disagreement
from settlement.actions.payments import refund_payment
from settlement.models import Default, Statement
from tests.support import banking, build, contracts
from tests.support.build import travel
from tests.support.clients import Api, browser
from tests.support.urls import Asker, routes
from tra_portal.actions.signing import ensure_signing_key

GROUPS = {
    "anyone": "visitor viewer trader administrator rival auctions finance auditor",
    "users": "viewer trader administrator rival auctions finance auditor",
    "operators": "auctions finance auditor",
    "members": "viewer trader administrator",
    "traders": "trader administrator",
    "staff": "auctions finance",
    "nobody": "",
}


def table():
    """Read who_may.txt: for each route, the methods that it takes, each with the names of those whom it lets in."""
    lines = (Path(__file__).parent / "who_may.txt").read_text().splitlines()
    rows = [line.split() for line in lines if line and not line.startswith("#")]
    return {route: _admitted_by_method(*cells) for route, *cells in rows}


def _admitted_by_method(readers, writers, write_methods="POST"):
    cells = {"get": readers} | dict.fromkeys(write_methods.lower().split("+"), writers)
    return {method: _names(cell) for method, cell in cells.items() if cell != "-"}


def _names(cell):
    return {name for group in cell.split("+") for name in GROUPS.get(group, group).split()}


def row_for(route, rows):
    return route if route in rows else next((pattern for pattern in rows if fnmatchcase(route, pattern)), None)


@pytest.fixture
def world(alice, bob, august, settings, tmp_path):
    """Make one of each private thing, all Alice's. Give the askers, those things' ids, and the public parameters."""
    settings.SIGNING_KEYS = tmp_path / "keys.pem"
    ensure_signing_key()
    contracts.open_to(alice, build.participant("CAROL"))
    contract = contracts.sell(alice, "2026-05-04", {1: 1}, buyer="CAROL")
    year, _ = build.long_term(opens="2026-08-18")
    september = build.short_term("2026-09-01", "2026-08-04")
    november = build.short_term("2026-11-01", "2026-10-06")
    build.win(alice, august, "ON-NY", 10, 10)
    build.win(alice, september, "ON-NY", 900, 100)  # Never paid for.
    build.deposit(alice, "100000")
    build.win(alice, year, "ON-NY", 1, 1)
    build.import_hours("2026-08-01", "2026-09-30", ["NY"], 1, schedule=(0, 50))
    travel(november.opens_at)
    actor = build.actor(alice)
    holding = alice.holdings.latest("month")
    statement = Statement.objects.filter(run__day__isnull=False).latest("pk")
    rights = {"auction": holding.auction, "path": holding.path, "mw": 1, "months": [holding.month]}

    askers = {"visitor": Asker(), "rival": Asker(browser(bob), Api(bob))}
    for role in ("viewer", "trader", "administrator"):  # With a full key, made before the role was set.
        user = build.member(alice, "administrator", role)
        askers[role] = Asker(browser(user), Api(alice, user=user))
        change_role(actor=actor, membership=user.memberships.get(), role=role)
    for name, role in {"auctions": "auction_operator", "finance": "finance", "auditor": "auditor"}.items():
        user = build.operator(name, roles=[role])
        askers[name] = Asker(browser(user), Api(user))
    private = {
        "receipts": build.bid(alice, november, "ON-NY", (1, 1)).reference,
        "deposits": build.declare(alice, "1").pk,
        "keys": ApiKey.objects.filter(participant=alice).first().pk,
        "invoices": alice.invoices.first().number,
        "statements": statement.pk,
        "disagreements": file_disagreement(actor=actor, statement=statement, kind="notice", reason="x").pk,
        "revocations": Default.objects.get().pk,
        "payments": build.pay(alice, "1").pk,
        "assignments": apply_to_assign(actor=actor, assignor=alice, assignee="CAROL", **rights).pk,
        "reports": Report.objects.filter(participant=alice, kind="bidder_notification").first().pk,
        "invitations": invite(actor=actor, participant=alice, email="x@example.com", role="viewer").pk,
        "members": alice.memberships.first().pk,
    }
    refund_payment(actor=build.OPERATOR, payment=alice.payments.get())
    banking.details()
    banking.account(alice)
    banking.sent_run()
    private |= {
        **dict.fromkeys(["advices", "transfers"], alice.transfers.get().pk),
        "remittances": alice.remittances.latest("pk").pk,
        "team": private["members"],
        "pay": private["invoices"],
        **dict.fromkeys(["contracts", "submissions"], contract.reference),
    }
    public = {
        "pk": november.pk,
        "id": august.pk,
        "verb": "withdraw",
        "month": "2026-08",
        "code": "NY",
        "auction_name": holding.auction.name,
        "app_label": "auctions",
    }
    return askers, private, defaultdict(lambda: "1", public | dict.fromkeys(["path", "path_name", "name"], "ON-NY"))


def address(route, private, public):
    """Fill a route in, and say whether it names something of Alice's, in which case a 404 is a refusal too."""
    if model := re.match(r"/admin/(\w+)/(\w+)/\{object_id", route):
        row = apps.get_model(*model.groups())._default_manager.first()
        return route.format(object_id=row.pk if row else 1), False
    if "/contracts/statements/{" in route:
        return re.sub("{.*?}", str(ContractStatement.objects.earliest("pk").pk), route), True
    if route.endswith("/{code}/leave/"):
        return route.format(code="ALICE"), True
    if route.endswith("/hourly/") and "/reports/" in route:
        return re.sub("{.*?}", str(Report.objects.filter(kind="pre_auction").first().pk), route), True
    if (kind := re.search(r"(\w+)/\{(\w+)\}", route)) and kind[1] in private and "/bank/statements/" not in route:
        return route.format_map(public | {kind[2]: private[kind[1]]}), True
    return route.format_map(public | ({"name": "ST_20261101"} if "/auctions/" in route else {})), False


def faults_of(route, methods, admitted_by_method, askers, private, public):
    """Try the route's own methods and the table's as every asker, and say how the answers differ from the table."""
    url, is_private = address(route, private, public)
    resolve(url)  # Or the 404 of an address that matches nothing would pass for a welcome.
    refusals = (401, 403, 404) if is_private else (401, 403)
    for method in sorted({*methods, *admitted_by_method}):
        statuses = {name: asker.ask(method, url) for name, asker in askers.items()}
        admitted = {name for name, status in statuses.items() if status not in refusals}
        expected = admitted_by_method.get(method)
        if expected is None:
            # Some are refused, or redirected by the admin's sign-out, before the method is looked at.
            if set(statuses.values()) - {302, 401, 403} != {405}:
                yield f"{method} {route}: the table does not give it this method, but it answers {statuses}"
        elif method not in methods or 405 in statuses.values():
            yield f"{method} {route}: the table gives it this method, but it does not take it"
        elif admitted != expected:
            yield f"{method} {route}: also {admitted - expected}, but not {expected - admitted}"


def test_the_table_has_every_route_and_no_others():
    rows = table()
    assert [route for route in routes() if row_for(route, rows) is None] == []
    assert set(rows) == {row_for(route, rows) for route in routes()}


def test_every_url_lets_in_whom_the_table_says(world, monkeypatch):
    monkeypatch.setattr("tra_portal.sign_in.middleware.TOUCH_SECONDS", 3600)
    rows = table()
    faults = []
    for route, methods in routes().items():
        faults += faults_of(route, methods, rows[row_for(route, rows)], *world)
    assert not faults, "\n".join(faults)
