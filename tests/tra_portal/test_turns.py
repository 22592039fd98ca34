"""One key's changes to a bid are made in the order of their arrival, and nothing else waits."""

import asyncio

import pytest

from tra_portal.serving.turns import Turns

BID, OTHER_BID, PORTFOLIO = (f"/api/v1/rounds/1/bids/{path}" for path in ("ON-NY/", "NY-ON/", ""))
WITHDRAW_ALL = "/api/v1/rounds/1/withdraw-all/"


def order_of_answers(*requests):
    """Send each (key, address) at once, the earlier ones taking longer. Give their numbers as they are answered."""
    turns = Turns()
    answered = []

    async def answer(number, key, address):
        async with turns.turn({"HTTP_AUTHORIZATION": key, "PATH_INFO": address}):
            for _ in range(10 * (len(requests) - number)):
                await asyncio.sleep(0)
            answered.append(number)

    async def send():
        await asyncio.gather(*(answer(number, *request) for number, request in enumerate(requests)))

    asyncio.run(send())
    assert turns._latest == {}
    return answered


@pytest.mark.parametrize(
    "addresses",
    [
        [BID, BID.lower(), BID],
        [BID, BID.replace("-", " - "), BID],
        [BID, PORTFOLIO, OTHER_BID],
        [PORTFOLIO, BID, WITHDRAW_ALL],
        [PORTFOLIO, WITHDRAW_ALL, PORTFOLIO],
    ],
)
def test_changes_to_the_same_bid_keep_their_order(addresses):
    assert order_of_answers(*(("key", address) for address in addresses)) == [0, 1, 2]


@pytest.mark.parametrize(
    "requests",
    [
        [("key", BID), ("key", OTHER_BID)],
        [("key", PORTFOLIO), ("key", "/api/v1/rounds/2/bids/")],
        [("key", PORTFOLIO), ("other", PORTFOLIO)],
        [(None, BID), (None, BID)],
        [("a proxy's login", "/rounds/1/desk/")] * 2,
    ],
    ids=["other path", "other round", "other key", "no key", "the desk"],
)
def test_others_do_not_wait(requests):
    assert order_of_answers(*requests) == [1, 0]


def test_a_portfolio_waits_for_every_earlier_bid():
    assert order_of_answers(("key", BID), ("key", OTHER_BID), ("key", PORTFOLIO)) == [1, 0, 2]
