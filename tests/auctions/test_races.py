"""Races between bids, the close, clearing and retries, on real connections. A control runs with the lock off."""

import time
from contextlib import nullcontext
from threading import Barrier, Event

import pytest
from django.db import connection

from auctions.actions import bid_batches, bidding
from auctions.actions.bid_batches import SentBids, submit_together
from auctions.actions.rounds import clear_round, close_round
from auctions.fragments import bid_checks, locking
from auctions.models import Award, BidRevision, PathResult, StandingBid
from deposits.models import Participant
from tests.support import build, needs
from tests.support.build import bid, cents
from tests.support.checks import at_once
from tests.support.clients import Api
from tra_portal.models import AuditEntry
from tra_portal.rules.refusals import Refusal


@pytest.fixture(autouse=True)
def controls_may_lack_a_lock(request):
    """Switch off the check of fragments' locks in a control, which shows the fault with a lock taken away."""
    is_control = "locked" in request.fixturenames and not request.getfixturevalue("locked")
    with needs.unchecked() if is_control else nullcontext():
        yield


def someone_waits_for_a_lock():
    with connection.cursor() as cursor:
        cursor.execute("SELECT EXISTS (SELECT FROM pg_locks WHERE NOT granted)")
        return cursor.fetchone()[0]


def in_a_batch(participant, round, path, lamination):
    """Bid as the only submission of a batch, and give its receipt or refusal."""
    sent = SentBids(build.actor(participant), participant.pk, [build.entry(path, lamination)])
    [outcome] = submit_together(round_id=round.pk, batch=[sent])
    return outcome if isinstance(outcome, Refusal) else outcome.receipts[0]


def pause_before_writing(monkeypatch, until):
    """Stop each bid between its checks and its writes, until the other side is there too or is stuck behind a lock."""
    check = bid_checks.refuse_unless_allowed

    def paused(*args):
        check(*args)
        deadline = time.monotonic() + 20
        while not until() and not someone_waits_for_a_lock():
            assert time.monotonic() < deadline
            time.sleep(0.01)

    monkeypatch.setattr(bid_checks, "refuse_unless_allowed", paused)


@pytest.mark.parametrize(("locked", "committed"), [(True, 60_000), (False, 120_000)], ids=["locked", "control"])
def test_two_bids_cannot_together_overspend_a_limit(alice, open_round, monkeypatch, locked, committed):
    checked = set()
    pause_before_writing(monkeypatch, until=lambda: checked.add(connection.connection) or len(checked) == 2)
    if not locked:
        monkeypatch.setattr(bidding, "read_ahead", lambda *queries: None)
        monkeypatch.setattr(bidding, "lock_participant", lambda pk: Participant.objects.get(pk=pk))

    outcomes = at_once(*(lambda path=path: bid(alice, open_round, path, (600, 100)) for path in ("ON-NY", "ON-MICH")))

    assert sum(standing.revision.exposure_cents for standing in StandingBid.objects.all()) == cents(committed)
    refusals = [outcome.problems[0].code for outcome in outcomes if isinstance(outcome, Refusal)]
    assert refusals == (["limit_exceeded"] if locked else [])


@pytest.mark.parametrize("locked", [True, False], ids=["locked", "control"])
@pytest.mark.parametrize("place", [bid, in_a_batch])
def test_a_bid_stamped_before_the_close_is_in_the_book(alice, open_round, monkeypatch, place, locked):
    stamped, published = Event(), Event()
    pause_before_writing(monkeypatch, until=lambda: stamped.set() or published.is_set())
    if not locked:
        monkeypatch.setattr(locking.locks, "hold", lambda *args, **kwargs: None)

    def close():
        assert stamped.wait(20)
        build.set_clock(open_round.closes_at)
        close_round(round=open_round)
        clear_round(round=open_round)
        published.set()

    receipt, _ = at_once(lambda: place(alice, open_round, "ON-NY", (5, 10)), close)

    assert receipt.received_at < open_round.closes_at
    assert Award.objects.filter(bid=receipt).exists() is locked


@pytest.mark.parametrize(("locked", "committed"), [(True, 60_000), (False, 120_000)], ids=["locked", "control"])
def test_two_batches_cannot_together_overspend_a_limit(alice, open_round, monkeypatch, locked, committed):
    checked = set()
    pause_before_writing(monkeypatch, until=lambda: checked.add(connection.connection) or len(checked) == 2)
    if not locked:
        monkeypatch.setattr(bid_batches, "lock_participants_if_free", lambda ids: [Participant.objects.get(pk__in=ids)])

    def send(path):
        in_a_batch(alice, open_round, path, (600, 100))
        checked.add(connection.connection)

    at_once(*(lambda path=path: send(path) for path in ("ON-NY", "ON-MICH")))

    assert sum(standing.revision.exposure_cents for standing in StandingBid.objects.all()) == cents(committed)


def test_bidders_racing_the_close_are_each_in_the_book_or_refused(market):
    bidders = [build.participant(f"P{number}", cash="10000") for number in range(6)]
    round = build.short_term()
    build.travel(round.opens_at)
    all_have_bid = Barrier(len(bidders) + 1)

    def keep_bidding(participant):
        last = bid(participant, round, "ON-NY", (1, 10))
        all_have_bid.wait(20)
        for price in range(2, 5000):
            try:
                last = bid(participant, round, "ON-NY", (price, 10))
            except Refusal as refusal:
                return last, refusal.problems[0].code
        return last, "never refused"

    def close():
        all_have_bid.wait(20)
        build.travel(round.closes_at)

    *outcomes, _ = at_once(*(lambda bidder=bidder: keep_bidding(bidder) for bidder in bidders), close)

    assert {code for _, code in outcomes} == {"window_closed"}
    assert {award.bid for award in Award.objects.all()} == {last for last, _ in outcomes}
    assert not BidRevision.objects.filter(received_at__gte=round.closes_at).exists()


def test_clearing_three_times_at_once_gives_one_result(alice, open_round):
    bid(alice, open_round, "ON-NY", (5, 10))
    build.set_clock(open_round.closes_at)
    at_once(*[lambda: (close_round(round=open_round), clear_round(round=open_round))] * 3)
    assert PathResult.objects.count() == len(build.OFFERS)
    assert Award.objects.count() == 1
    assert AuditEntry.objects.filter(action__in=["close_round", "publish_round"]).count() == 2


def test_a_retry_that_overtakes_the_first_attempt_gets_its_answer(alice):
    api = Api(alice)
    body = {"kind": "cash", "amount": "5.00"}
    answers = at_once(*[lambda: api.post("deposits/", body, key="k")] * 4)
    assert {(answer.status_code, answer.content) for answer in answers} == {(201, answers[0].content)}
    assert alice.deposits.count() == 2
