"""What docs/contributing.md asks of actions, fragments, operations and routes."""

import ast
import inspect
from pathlib import Path

import pytest
from django.conf import settings
from django.contrib import admin
from django.db import transaction
from drf_spectacular.generators import EndpointEnumerator

from auctions.fragments import locking, rounds
from deposits.fragments import commitments
from deposits.fragments import locking as participant_locking
from settlement.fragments import ledger, revisions
from tests.support import build, needs
from tra_portal import clock
from tra_portal.api.base import Resource

ROOT = Path(__file__).parents[2]
# These actions open no transaction: they do their work in one statement, several transactions, or other actions'.
SEVERAL_TRANSACTIONS = {
    "book_auction",
    "close_and_clear",
    "close_month",
    "fetch_report",
    "import_market_data",
    "migrate",
    "note_use",
    "note_uses",
    "number_revisions",
    "place_rival_bids",
    "send_queued_mail",
    "set_sample_limits",
    "simulate_bids",
    "watch_the_worker",
}


def opens_a_transaction(function):
    return "transaction.atomic" in inspect.getsource(function)


def source_nodes():
    for app in settings.PORTAL_APPS:
        for file in (ROOT / app).rglob("*.py"):
            if file.parent.name != "migrations":
                yield from ((file.relative_to(ROOT), node) for node in ast.walk(ast.parse(file.read_text())))


def test_every_action_opens_its_own_transaction():
    others = {action.__name__ for action in needs.public_functions("actions") if not opens_a_transaction(action)}
    assert others == SEVERAL_TRANSACTIONS


def test_every_fragment_says_what_it_needs_and_opens_no_transaction():
    fragments = list(needs.public_functions("fragments"))
    assert fragments
    assert [fragment.__name__ for fragment in fragments if not hasattr(fragment, "needs")] == []
    assert [fragment.__name__ for fragment in fragments if opens_a_transaction(fragment)] == []


@pytest.mark.parametrize(
    "fault", ["no transaction", "no lock", "a lock that has ended", "a shared lock", "another participant's lock"]
)
def test_a_fragment_that_is_called_without_what_it_needs_fails_the_test(alice, bob, open_round, monkeypatch, fault):
    monkeypatch.setattr(needs, "EXEMPT_CALLERS", ())

    def no_transaction():
        ledger.lock_books()

    def no_lock():
        revisions.mark_revised([])

    def ended_lock():
        with transaction.atomic():
            ledger.lock_books()
        revisions.mark_revised([])

    @transaction.atomic
    def shared_lock():
        rounds.put_on_hold(build.OPERATOR, locking.lock_round(open_round.pk, shared=True), "A test")

    @transaction.atomic
    def others_lock():
        participant_locking.lock_participant(bob.pk)
        commitments.alert_if_overcommitted(alice, today=clock.today())

    calls = {
        "no transaction": no_transaction,
        "no lock": transaction.atomic(no_lock),
        "a lock that has ended": ended_lock,
        "a shared lock": shared_lock,
        "another participant's lock": others_lock,
    }
    with pytest.raises(AssertionError, match=r"called \w+ without"):
        calls[fault]()
    needs.unmet.clear()


def test_every_operation_names_its_slug():
    calls = [(file, node) for file, node in source_nodes() if isinstance(node, ast.Call)]
    operations = [(file, node) for file, node in calls if getattr(node.func, "id", "") == "Operation"]
    assert operations
    assert [file for file, node in operations if "slug" not in {keyword.arg for keyword in node.keywords}] == []


def test_every_operation_has_a_role():
    for page in admin.site._registry.values():
        for operation in filter(None, [page.add_operation, *page.operations, *page.list_operations]):
            assert page.roles_for(operation), f"{page}: {operation.label}"


def test_every_route_that_writes_names_its_writers():
    for path, _, method, view in EndpointEnumerator().get_api_endpoints():
        if method != "GET" and issubclass(view.cls, Resource):
            assert view.cls.writers, f"{method} {path}"


def test_a_rounds_stored_key_keeps_its_released_spelling(market):
    assert build.short_term().key == "ST_20260801"
    assert build.long_term(opens="2026-07-21")[1].key == "LT_20261001 round 2"
