"""The queue that gathers bids into batches: their order and size, further tries, and a batch that fails."""

import asyncio
import json
from io import BytesIO
from itertools import starmap

import pytest
from django.db import OperationalError
from django.test import RequestFactory

from tra_portal.serving.answers import Answer
from tra_portal.serving.batches import MOST_BYTES, MOST_REQUESTS, PAUSES_SECONDS, BatchQueue, Retry
from tra_portal.serving.lanes import Lane
from tra_portal.serving.queues import LaneQueue
from tra_portal.serving.rate_limits import COUNTED
from tra_portal.serving.turns import Turns


def run(bodies, outcome_of, keyed=()):
    """Send all the bodies at once. Give the answers, and each batch as its bodies with whether they were counted.

    Those in `keyed` have the same API key.
    """
    batches = []

    def respond(environs):
        batches.append([(environ["wsgi.input"].read(), COUNTED in environ) for environ in environs])
        return [outcome_of(body) for body, _ in batches[-1]]

    async def send():
        alone = LaneQueue(
            Lane("test", 1), lambda environ: Answer(201 + (COUNTED not in environ), [], environ["wsgi.input"].read())
        )
        queue = BatchQueue(respond, alone)
        environ = RequestFactory().put("/api/v1/rounds/1/bids/ON-NY/").environ
        turns = Turns()

        async def answer(received_at, body):
            request = environ | {"wsgi.input": BytesIO(body), "HTTP_AUTHORIZATION": "key" if body in keyed else None}
            async with turns.turn(request):
                return await queue.answer(request, received_at)

        sent = starmap(answer, enumerate(bodies))
        return await asyncio.gather(*sent)

    return asyncio.run(send()), batches


@pytest.fixture(autouse=True)
def _no_database(monkeypatch):
    monkeypatch.setattr("tra_portal.serving.batches.close_old_connections", lambda: None)


def echo(body):
    return Answer(200, [], body)


def test_each_request_gets_its_own_answer_in_batches_of_bounded_length():
    bodies = [str(number).encode() for number in range(MOST_REQUESTS + 2)]
    answers, batches = run(bodies, echo)
    assert [answer.body for answer in answers] == [body for batch in batches for body, _ in batch] == bodies
    assert list(map(len, batches)) == [MOST_REQUESTS, 2]


def test_long_bodies_make_short_batches():
    _, batches = run([bytes(MOST_BYTES // 4)] * 5, echo)
    assert list(map(len, batches)) == [4, 1]


def test_a_busy_request_goes_first_in_a_few_more_batches_and_then_alone():
    answers, batches = run(
        [b"busy", *[b"other"] * 5 * MOST_REQUESTS], lambda body: Retry.IN_A_BATCH if body == b"busy" else echo(body)
    )
    tries = [batch[0] for batch in batches if b"busy" in dict(batch)]
    assert tries == [(b"busy", False), *[(b"busy", True)] * len(PAUSES_SECONDS)]
    assert answers[0] == Answer(201, [], b"busy")


def test_a_request_that_waited_for_its_turn_goes_first_in_the_very_next_batch():
    keyed = [b"first", b"second", b"third"]
    _, batches = run([*keyed, *[b"later"] * 5 * MOST_REQUESTS], echo, keyed)
    assert [batch[0][0] for batch in batches[:3]] == keyed


def test_a_request_that_is_handed_back_is_answered_alone_at_once():
    answers, batches = run([b"refused"], lambda body: Retry.ALONE)
    assert answers == [Answer(201, [], b"refused")]
    assert len(batches) == 1


@pytest.mark.parametrize(
    ("fault", "status", "code"), [(OperationalError, 503, "unavailable"), (KeyError, 500, "error")]
)
def test_a_batch_that_fails_fails_its_own_requests_and_tries_none_again(fault, status, code, monkeypatch):
    timed = []
    monkeypatch.setattr("tra_portal.monitoring.timings.record", lambda *facts: timed.append(facts[:2]))

    def outcome_of(body):
        if body == b"first":
            raise fault
        return echo(body)

    answers, _ = run([b"first"] * MOST_REQUESTS + [b"later"], outcome_of)
    assert [answer.status for answer in answers] == [status] * MOST_REQUESTS + [200]
    assert json.loads(answers[0].body)["errors"][0]["code"] == code
    assert timed == [("bid", status)] * MOST_REQUESTS


def test_a_fault_that_befalls_one_request_spares_the_rest():
    answers, _ = run([b"lost", b"placed"], lambda body: OperationalError() if body == b"lost" else echo(body))
    assert [answer.status for answer in answers] == [503, 200]
