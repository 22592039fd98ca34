"""The API's bids in batches: the same checks, answers, log and retries as alone, and what a failed batch does."""

import json
import logging
from io import BytesIO

import pytest
from django.core.handlers.wsgi import WSGIHandler
from django.db import OperationalError, connection
from django.test import RequestFactory

from auctions.api.batches import answer_batch
from auctions.models import BidRevision, Round
from deposits.models import ApiKey
from tests.support import build
from tests.support.checks import held_elsewhere, round_trips, row_counts
from tests.support.clients import Api
from tra_portal.database import locks
from tra_portal.models import AuditEntry, IdempotencyRecord, User
from tra_portal.rules.signatures import signature_fault
from tra_portal.serving.answers import answer_from
from tra_portal.serving.batches import Retry, is_plain_bid
from tra_portal.serving.rate_limits import COUNTED
from tra_portal.signing.keyring import keyring

BID = {"laminations": [{"price": "50.50", "quantity": 30}, {"price": "40.00", "quantity": 60}]}
PORTFOLIO = {"bids": [{"path": path, **BID} for path in ("ON-NY", "ON-MICH")]}


@pytest.fixture
def bid(open_round):
    """Give a function that makes the environ of a bid on a path, or with no path of a portfolio."""

    def make(api, path="ON-NY", body=None, *, key=None, round=open_round, **environ):
        address = f"/api/v1/rounds/{round.pk}/bids/{path and path + '/'}"
        content = body if isinstance(body, bytes) else json.dumps(body or (BID if path else PORTFOLIO)).encode()
        headers = api.headers | ({} if key is None else {"Idempotency-Key": key})
        request = RequestFactory().generic(
            "PUT" if path else "POST", address, content, "application/json", headers=headers
        )
        return request.environ | {"wsgi.input": BytesIO(content)} | environ

    return make


def together(*environs):
    assert all(map(is_plain_bid, environs))
    return answer_batch(WSGIHandler(), environs)


def alone(environ):
    return answer_from(WSGIHandler(), environ)


def statuses(outcomes):
    return [outcome if isinstance(outcome, Retry) else outcome.status for outcome in outcomes]


@pytest.mark.parametrize("path", ["ON-NY", ""], ids=["bid", "portfolio"])
@pytest.mark.parametrize("accept", ["*/*", "application/json; indent=2", "*/*; a=\"x; b*=zz''%41\""])
def test_an_answer_and_its_log_line_are_the_same_as_alone(alice, bid, caplog, path, accept):
    api = Api(alice)
    sent = {"HTTP_X_REQUEST_ID": "from-a-proxy", "HTTP_ACCEPT": accept}
    with caplog.at_level(logging.INFO, "tra_portal.requests"):
        [batched] = together(bid(api, path, **sent))
        again = alone(bid(api, path, **sent))  # The same bid keeps its receipt.
    assert (batched.status, batched.body) == (200, again.body)
    assert dict(batched.headers) == dict(again.headers)
    first_line, second_line = (record.facts | {"ms": 0} for record in caplog.records)
    assert first_line == second_line


def test_each_bidder_gets_its_own_signed_receipt_and_audit_entry(alice, bob, bid, settings):
    settings.PROXY_COUNT = 1
    answers = together(
        bid(Api(alice), HTTP_X_FORWARDED_FOR="203.0.113.1"),
        bid(Api(bob), "ON-MICH", HTTP_X_FORWARDED_FOR="203.0.113.2"),
    )
    receipts = [json.loads(answer.body) for answer in answers]
    assert [(receipt["participant"], receipt["path"]) for receipt in receipts] == [
        ("ALICE", "ON-NY"),
        ("BOB", "ON-MICH"),
    ]
    for receipt in receipts:
        assert receipt.pop("warnings") == []
        assert signature_fault(receipt, keyring().public) is None
        assert BidRevision.objects.get(reference=receipt["id"]).document == receipt
    audited = (
        AuditEntry.objects.filter(action="submit_bids").order_by("pk").values_list("actor", "participant", "address")
    )
    assert list(audited) == [("alice", "ALICE", "203.0.113.1"), ("bob", "BOB", "203.0.113.2")]
    assert not ApiKey.objects.filter(last_used_at=None).exists()


def test_bids_for_different_rounds_go_to_their_own(alice, open_round, bid):
    other_round = build.short_term("2026-09-01", "2026-08-11")
    Round.objects.filter(pk=other_round.pk).update(opens_at=open_round.opens_at, offers_final=True)
    api = Api(alice)
    answers = together(bid(api), bid(api, body={"laminations": [{"price": "1.00", "quantity": 1}]}, round=other_round))
    assert [json.loads(answer.body)["round"] for answer in answers] == [open_round.pk, other_round.pk]


def test_whoever_may_not_bid_is_turned_away_as_alone(alice, bob, operator, bid):
    revoked, reader, operators, trader = Api(alice), Api(alice, "read"), Api(operator), Api(bob)
    ApiKey.objects.filter(prefix=revoked.secret[:10]).update(revoked_at="2026-01-01T00:00Z")

    def unfit():
        yield from map(bid, (Api(), revoked, reader, operators))
        yield bid(trader, HTTP_AUTHORIZATION=f"Basic {trader.secret}")
        yield bid(trader, HTTP_HOST="elsewhere.example")
        yield bid(trader, HTTP_ACCEPT="text/html")
        yield bid(trader, body=b"{")
        yield bid(trader, body={**BID, "dry_run": True})

    *answers, last = together(*unfit(), bid(trader, "ON-MICH"))
    assert statuses([*answers, last]) == [401, 401, 403, 403, 401, 400, 406, 400, 400, 200]
    assert BidRevision.objects.count() == AuditEntry.objects.filter(action="refuse_change").count() == 1
    assert [answer.body for answer in answers] == [alone(environ).body for environ in unfit()]


def test_a_refused_bid_is_handed_back_with_nothing_written(alice, bob, bid):
    apis = Api(alice), Api(bob)
    before = row_counts()
    too_much = {"laminations": [{"price": "5000.00", "quantity": 100}]}
    outcomes = together(bid(apis[0], body=too_much, key="k"), bid(apis[1], body={"laminations": "no list"}))
    assert outcomes == [Retry.ALONE, Retry.ALONE]
    assert row_counts() == before


def test_a_request_that_is_tried_again_counts_once_against_the_rate_limit(alice, bid, rates_counted, settings):
    settings.REQUESTS_A_MINUTE = 1
    api = Api(alice)
    assert statuses(together(bid(api), bid(api, "ON-MICH"))) == [200, 429]
    assert alone(bid(api) | {COUNTED: True}).status == 200


@pytest.mark.parametrize("path", ["ON-NY", ""], ids=["bid", "portfolio"])
def test_a_key_that_was_used_in_a_batch_gets_its_answer_again_after_the_close(alice, open_round, bid, path):
    api = Api(alice)
    [first] = together(bid(api, path, key="k"))
    build.travel(open_round.closes_at)
    assert together(bid(api, path, key="k")) == [Retry.ALONE]
    again = alone(bid(api, path, key="k"))
    assert (again.status, again.body, dict(again.headers)["ETag"]) == (200, first.body, dict(first.headers)["ETag"])
    assert alone(bid(api, "MICH-ON", key="k")).status == 409


def test_a_key_that_is_used_in_use_or_invalid_is_left_for_the_request_alone(alice, bob, bid):
    api = Api(alice)
    alone(bid(api, key="used"))
    keys = ["used", "in use", "", "new", "new"]
    with held_elsewhere(lambda: locks.hold(f"idempotency:participant:{alice.pk}:in use")):
        outcomes = together(*(bid(api, "ON-MICH", key=key) for key in keys), bid(Api(bob), key="used"))
    assert statuses(outcomes) == [Retry.ALONE, Retry.ALONE, Retry.ALONE, 200, Retry.ALONE, 200]
    assert IdempotencyRecord.objects.count() == BidRevision.objects.count() == 3


def test_a_bid_that_is_passed_over_leaves_its_key_unused(alice, bid):
    api = Api(alice)
    dearer = {"laminations": [{"price": "60.00", "quantity": 30}]}
    assert statuses(together(bid(api, key="a"), bid(api, body=dearer, key="b"))) == [200, Retry.IN_A_BATCH]
    assert statuses(together(bid(api, body=dearer, key="b"))) == [200]
    assert BidRevision.objects.get(standing__isnull=False).prices_cents == [60_00]


def test_a_batch_that_cannot_commit_soon_is_rolled_back_and_handed_back(alice, bob, bid):
    apis = Api(alice), Api(bob)
    before = row_counts()
    with held_elsewhere(lambda: User.objects.select_for_update().get(username="alice")):  # Its audit entry names it.
        outcomes = together(*(bid(api, key="k") for api in apis))
    assert outcomes == [Retry.ALONE, Retry.ALONE]
    assert row_counts() == before


def test_a_batch_whose_commit_may_have_gone_through_is_not_handed_back(alice, bid, monkeypatch):
    environ = bid(Api(alice))
    commit = connection._commit

    def commit_unheard():
        commit()
        raise OperationalError("The connection was lost.")

    monkeypatch.setattr(connection, "_commit", commit_unheard)
    fault, turned_away = together(environ, bid(Api()))
    assert isinstance(fault, OperationalError)
    assert turned_away.status == 401
    assert BidRevision.objects.count() == 1


def test_a_batch_takes_the_same_round_trips_however_many_bids_it_has(alice, bob, bid, monkeypatch):
    apis = Api(alice), Api(bob)
    monkeypatch.setattr("auctions.queries.prices.monotonic", lambda: 0)
    together(*(bid(api, "MICH-ON") for api in apis))  # It notes the keys' use, and reads the past prices.
    counts = []
    for batch in ([bid(apis[0], key="a")], [bid(apis[0], "ON-MICH", key="b"), bid(apis[1], "", key="c")]):
        with round_trips() as trips:
            assert set(statuses(together(*batch))) == {200}
        counts.append(len(trips))
    assert counts == [6, 6]


@pytest.mark.parametrize(
    "other",
    [
        {"QUERY_STRING": "dry_run=true"},
        {"HTTP_IF_MATCH": '"none"'},
        {"HTTP_IF_NONE_MATCH": "*"},
        {"REQUEST_METHOD": "DELETE"},
        {"REQUEST_METHOD": "POST"},
        {"CONTENT_TYPE": "multipart/form-data; boundary=x"},
        {"CONTENT_TYPE": "application/json; charset*=utf8x''%41"},
        {"PATH_INFO": "/api/v1/rounds/1/drafts/ON-NY/"},
    ],
    ids=str,
)
def test_a_request_that_a_batch_would_misread_is_kept_out_of_one(other):
    plain = {
        "REQUEST_METHOD": "PUT",
        "PATH_INFO": "/api/v1/rounds/1/bids/ON-NY/",
        "QUERY_STRING": "",
        "CONTENT_TYPE": "application/json",
        "wsgi.input": BytesIO(),
    }
    assert is_plain_bid(plain)
    assert not is_plain_bid(plain | other)
