"""Bidding through the API: from finding a round to reading the award, bad requests and retries."""

import pytest
from django.db import connection, transaction
from django.test import Client
from django.test.utils import CaptureQueriesContext

from auctions.actions.scheduling import draft_calendar
from auctions.models import BidRevision, Round
from deposits.actions.participants import suspend_participant
from tests.support import build
from tests.support.checks import round_trips
from tests.support.clients import Api, errors
from tra_portal.database import base
from tra_portal.models import AuditEntry, IdempotencyRecord

BID = {"laminations": [{"price": "40", "quantity": 60}, {"price": "50.50", "quantity": 30}]}


@pytest.fixture
def api(alice, open_round):
    return Api(alice)


@pytest.fixture
def bids(open_round):
    return f"rounds/{open_round.pk}/bids/"


def test_from_finding_the_round_to_reading_the_award(api, bob, open_round, bids):
    build.short_term("2026-09-01", "2026-08-11")
    [round] = Api().list("rounds/?status=open")
    assert (round["id"], round["auction"], round["number"]) == (open_round.pk, "ST_20260801", 1)
    assert (round["opens_at"], round["closes_at"]) == ("2026-07-07T09:00:00-05:00", "2026-07-08T17:00:00-05:00")
    assert {offer["path"]: offer["offered_mw"] for offer in round["offers"]} == build.OFFERS

    receipt = api.put(f"{bids}ON-NY/", BID).json()
    assert receipt.pop("warnings") == []
    assert receipt["laminations"] == [{"price": "50.50", "quantity": 30}, {"price": "40.00", "quantity": 60}]
    assert (receipt["path"], receipt["exposure"], receipt["received_at"][-6:]) == ("ON-NY", "2400.00", "-05:00")
    assert api.list(bids) == api.list("receipts/") == [receipt]
    assert api.get(f"receipts/{receipt['id']}/").json() == api.get(f"{bids}ON-NY/").json() == receipt
    account = api.get("account/").json()
    assert (account["code"], account["bidding_limit"], account["remaining_limit"]) == ("ALICE", "100000.00", "97600.00")

    build.bid(bob, open_round, "ON-NY", (45, 100))
    build.bid(bob, open_round, "ON-MICH", (45, 100))
    api.put(f"{bids}ON-MICH/", {"laminations": [{"price": 1, "quantity": 1}]})
    for route in ("results", "awards"):
        assert errors(api.get(f"rounds/{round['id']}/{route}/")) == (404, [("not_published", None)])
    build.travel(open_round.closes_at)

    paths = Api().get(f"rounds/{round['id']}/results/").json()["paths"]
    assert {"path": "ON-NY", "offered_mw": 100, "sold_mw": 100, "price": "45.00"} in paths
    assert {"path": "MICH-ON", "offered_mw": 100, "sold_mw": 0, "price": None} in paths
    [award] = api.list(f"rounds/{round['id']}/awards/")
    assert (award["path"], award["mw"], award["price"], award["amount"]) == ("ON-NY", 30, "45.00", "1350.00")
    assert len(api.list(f"rounds/{round['id']}/awards/?include_lost=true")) == 2
    assert errors(api.put(f"{bids}ON-NY/", BID)) == (400, [("window_closed", None)])


def test_many_paths_are_all_or_nothing(api, bids):
    good = {"path": "ON-NY", **BID}
    bad = {"path": "ON-MICH", "laminations": [{"price": "1.001", "quantity": 101}]}
    assert errors(api.post(bids, {"bids": [good, bad]})) == (
        400,
        [("invalid_price", "bids.1.laminations.0.price"), ("quantity_exceeds_offer", "bids.1.laminations.0.quantity")],
    )
    checked = api.post(f"{bids}?dry_run=true", {"bids": [good]}).json()
    assert checked["results"][0]["id"] is None
    assert checked["remaining_limit"] == "97600.00"
    assert api.list(bids) == []
    placed = api.post(bids, {"bids": [{"path": "MICH-ON", **BID}, good]}).json()["results"]
    assert placed == api.list(bids)
    assert api.delete(f"{bids}ON-NY/").json()["kind"] == "withdrawal"
    assert api.list(bids) == placed[:1]


def test_a_json_number_is_never_a_float(api, bids):
    receipt = api.put(f"{bids}ON-NY/", '{"laminations": [{"price": 0.29, "quantity": 25.0}]}').json()
    assert receipt["laminations"] == [{"price": "0.29", "quantity": 25}]


def one(price='"5"', quantity="5"):
    return f'{{"laminations": [{{"price": {price}, "quantity": {quantity}}}]}}'


@pytest.mark.parametrize(
    ("body", "status", "code"),
    [
        *((one(price=price), 400, "invalid_price")
          for price in ["NaN", '"NaN"', "-Infinity", "1e999", '"1e999"', "0.001",
                        '"5\\u0000"', '"\\ud800"', "null", "[]"]),
        *((one(quantity=quantity), 400, "invalid_quantity") for quantity in ["2.5", "1e999", "NaN", "true", "9" * 400]),
        (one(price="1e" + "9" * 30), 400, "parse_error"),
        (one(quantity="9" * 5000), 400, "parse_error"),
        (one(price='"5", "price": "6"'), 400, "parse_error"),
        (one(price="[" * 20 + "]" * 20), 400, "parse_error"),
        ("[" * 100_000, 400, "parse_error"),
        (b"\xff\xfe{", 400, "parse_error"),
        (b'{"a": "\x00"}', 400, "parse_error"),
        ("[]", 400, "parse_error"),
        ("", 400, "lamination_count"),
        ("{}", 400, "lamination_count"),
        ('{"laminations": [5]}', 400, "invalid"),
        ('{"laminations": "5"}', 400, "invalid"),
        (" " * 2**21, 413, "too_large"),
    ],
    ids=lambda value: repr(value)[:60],
)  # fmt: skip
def test_bad_bodies_get_a_clear_refusal(api, bids, body, status, code):
    response = api.put(f"{bids}ON-NY/", body, key="k")
    assert response.status_code == status
    assert [error["code"] for error in response.json()["errors"]] == [code]
    assert not BidRevision.objects.exists()


def test_bad_addresses_get_a_clear_refusal(api, bids):
    assert (
        errors(api.put(f"{bids}ON-MARS/", BID)) == errors(api.delete(f"{bids}x/")) == (400, [("unknown_path", "path")])
    )
    assert errors(api.put(f"{bids}ON%00NY/", BID)) == (400, [("null_character", None)])
    assert errors(api.post(bids, {"bids": [{"path": "\x00", **BID}]})) == (400, [("unknown_path", "bids.0.path")])
    assert errors(api.post(bids, {"bids": []})) == (400, [("bid_count", "bids")])
    for route in (
        "nothing/",
        f"rounds/{10**30}/bids/",
        "rounds/0/results/",
        f"receipts/{'-' * 36}/",
        f"account/?round={10**30}",
    ):
        assert errors(api.get(route)) == (404, [("not_found", None)])
    assert errors(api.get("rounds/?status=x&page=1")) == (400, [("invalid_choice", "status")])
    assert errors(api.get("rounds/?page=0")) == (400, [("min_value", "page")])
    assert api.put(f"{bids}ON-NY/", "a=b", content_type="text/plain").status_code == 415


def test_a_suspended_participant_is_told_so(api, alice, bids):
    suspend_participant(actor=build.OPERATOR, participant=alice, reason="x")
    assert errors(api.put(f"{bids}ON-NY/", BID)) == (403, [("suspended", None)])


def test_a_retry_gets_the_first_answer_and_changes_nothing(api, bob, open_round, bids):
    first = api.put(f"{bids}ON-NY/", BID, key="one")
    withdrawn = api.delete(f"{bids}ON-NY/", key="two")
    assert api.put(f"{bids}ON-NY/", BID, key="one").content == first.content
    assert api.list(bids) == []
    assert errors(api.put(f"{bids}ON-MICH/", BID, key="one")) == (409, [("idempotency_key_reused", None)])
    assert Api(bob).put(f"{bids}ON-NY/", BID, key="one").json()["participant"] == "BOB"
    build.travel(open_round.closes_at)
    assert api.delete(f"{bids}ON-NY/", key="two").content == withdrawn.content


def test_a_refusal_leaves_its_key_unused(api, bids):
    assert api.put(f"{bids}ON-NY/", {}, key="k").status_code == 400
    assert errors(api.put(f"{bids}ON-NY/", BID, key="k" * 256)) == (400, [("invalid_idempotency_key", None)])
    assert not IdempotencyRecord.objects.exists()
    assert api.put(f"{bids}ON-NY/", BID, key="k").status_code == 200


@pytest.mark.parametrize("key", [None, "k"])
def test_a_round_that_is_a_draft_or_is_not_there_is_not_found_by_any_write(api, key):
    draft = Round.with_drafts.filter(auction=draft_calendar(actor=build.OPERATOR, year=2027)[0]).first()
    keyed = {"key": key} if key else {}
    for round in (f"rounds/{draft.pk}/", "rounds/999999/", f"rounds/{10**30}/"):
        answers = [
            api.put(f"{round}bids/ON-NY/", BID, **keyed),
            api.put(f"{round}bids/ON-NY/?dry_run=true", BID),
            api.post(f"{round}bids/", {"bids": "no list"}, **keyed),
            api.post(f"{round}withdraw-all/", {}, **keyed),
            Client().post(f"/api/v1/{round}bids/", {"no file": ""}, headers=api.headers),
        ]
        assert [(answer.status_code, draft.key in answer.text) for answer in answers] == [(404, False)] * 5
    assert not AuditEntry.objects.filter(action="refuse_bid").exists()


@pytest.mark.parametrize("keeps_to_indexes", [True, False], ids=["as served", "control"])
def test_a_bid_planned_on_empty_tables_scans_none_that_bids_fill(api, bids, monkeypatch, keeps_to_indexes):
    monkeypatch.setattr(base, "_SETTINGS", dict(base._SETTINGS))
    if keeps_to_indexes:
        base.keep_to_indexes()
    api.put(f"{bids}NY-ON/", BID, key="first")
    connection.cursor().execute("VACUUM ANALYZE auctions_bidrevision, tra_portal_idempotencyrecord")
    connection.close()
    with transaction.atomic(), connection.cursor() as cursor:
        assert api.put(f"{bids}ON-NY/", BID, key="second").status_code == 200
        cursor.execute("SET CONSTRAINTS ALL IMMEDIATE")
        cursor.execute("SELECT relname FROM pg_stat_xact_user_tables WHERE seq_scan > 0 AND n_tup_ins > 0")
        scanned = cursor.fetchall()
    connection.close()
    assert (scanned == []) is keeps_to_indexes


def test_a_submission_takes_the_same_queries_and_round_trips_however_many_paths_it_has(api, bids, monkeypatch):
    monkeypatch.setattr("auctions.queries.prices.monotonic", lambda: 0)
    counts = []
    api.put(f"{bids}ON-NY/?dry_run=true", BID)  # It notes the key's use, and reads the past prices for this second.
    for paths in (["ON-NY"], ["ON-MICH", "MICH-ON"]):
        with CaptureQueriesContext(connection) as queries, round_trips() as trips:
            api.post(bids, {"bids": [{"path": path, **BID} for path in paths]})
        counts.append((len(queries), len(trips)))
    assert counts == [(18, 3), (18, 3)]
