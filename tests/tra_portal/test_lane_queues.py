"""A lane's queue of requests: when it is full, has waited too long, or is stalled."""

import asyncio
from threading import Event

import pytest

from tra_portal.rules.refusals import Unavailable
from tra_portal.serving.answers import Answer
from tra_portal.serving.lanes import Lane
from tra_portal.serving.queues import LaneQueue


def outcomes(lane, count):
    """Of that many requests that come while the lane's one thread is held."""
    is_released = Event()
    queue = LaneQueue(lane, lambda environ: is_released.wait(30) and Answer(200))

    async def crowd():
        requests = [asyncio.create_task(queue.answer({})) for _ in range(count)]
        await asyncio.sleep(0.5)
        is_released.set()
        return await asyncio.gather(*requests, return_exceptions=True)

    return [outcome.status for outcome in asyncio.run(crowd())]


def test_a_lane_that_is_full_refuses_the_rest():
    assert outcomes(Lane("test", 1, most_waiting=2), 4) == [200, 200, Unavailable.status, Unavailable.status]


@pytest.mark.parametrize(("patience_seconds", "last"), [(0.4, 503), (None, 200)])
def test_a_request_that_has_waited_too_long_is_not_started(patience_seconds, last):
    assert outcomes(Lane("test", 1, patience_seconds=patience_seconds), 2)[-1] == last


def test_a_lane_is_stalled_only_while_requests_wait_and_none_is_answered(monkeypatch):
    monkeypatch.setattr("tra_portal.serving.queues.STALLED_SECONDS", 0)
    is_released = Event()
    queue = LaneQueue(Lane("test", 1), lambda environ: is_released.wait(30) and Answer(200))

    async def watch():
        request = asyncio.create_task(queue.answer({}))
        await asyncio.sleep(0.01)
        assert queue.is_stalled
        is_released.set()
        await request

    assert not queue.is_stalled
    asyncio.run(watch())
    assert not queue.is_stalled
