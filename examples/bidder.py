"""An automated bidder, with nothing but the standard library. Its strategy is only an illustration.

TRA_API_KEY=... python examples/bidder.py http://127.0.0.1:8000
"""

import json
import os
import sys
import time
from decimal import Decimal
from http.client import HTTPException
from typing import Any
from urllib.error import HTTPError
from urllib.request import Request, urlopen
from uuid import uuid4

ATTEMPTS = 8


class Portal:
    """A client of the portal's API, with one API key."""

    def __init__(self, url: str, key: str) -> None:
        self.url = url.rstrip("/")
        self.key = key

    def call(self, route: str, body: object = None) -> Any:
        """GET a route, or POST `body` to it, and give the answer's JSON.

        Retry if the portal is busy or silent, and exit if it refuses. Every attempt has the same Idempotency-Key, so a
        write whose answer was lost is never done twice.
        """
        headers = {
            "Authorization": f"Bearer {self.key}",
            "Content-Type": "application/json",
            "Idempotency-Key": str(uuid4()),
        }
        request = Request(f"{self.url}/api/v1/{route}", None if body is None else json.dumps(body).encode(), headers)
        for attempt in range(ATTEMPTS):
            try:
                with urlopen(request, timeout=30) as response:
                    return json.load(response)
            except HTTPError as refusal:
                with refusal:
                    if refusal.code < 500 and refusal.code != 429:
                        sys.exit(f"Refused: {refusal.read().decode()}")
            except (OSError, HTTPException):
                pass
            time.sleep(0.25 * 2**attempt)
        sys.exit("The portal did not answer. Check your standing bids before you try again.")


def plan(portal: Portal, round: dict[str, Any], budget: Decimal) -> list[dict[str, Any]]:
    """Choose a bid for each path: a few MW at what a right has lately paid, and twice as many at a fifth less."""
    offers = [offer for offer in round["offers"] if offer["offered_mw"] >= 2]
    bids = []
    for offer in offers:
        months = portal.call(f"paths/{offer['path']}/history/")["months"][-6:]
        paid = sum(Decimal(month["paid"]) for month in months)
        hours = sum(month["hours"] for month in months)
        hourly = paid / Decimal(hours or 1)
        price = int(hourly * round["hours"])
        if price >= 5 and (mw := min(5, offer["offered_mw"] // 2, int(budget / len(offers) / price / 2))):
            laminations = [
                {"price": f"{price}.00", "quantity": mw},
                {"price": f"{price * 4 // 5}.00", "quantity": 2 * mw},
            ]
            bids.append({"path": offer["path"], "laminations": laminations})
    return bids


def bid(portal: Portal) -> int:
    """Bid up to half the remaining limit in an open round, unless a dry run gives a warning. Give the round's id."""
    if not (rounds := portal.call("rounds/?status=open")["results"]):
        sys.exit("No round is open.")
    round = rounds[0]
    account = portal.call(f"account/?round={round['id']}")
    bids = {"bids": plan(portal, round, Decimal(account["remaining_limit"]) / 2)}
    if warnings := portal.call(f"rounds/{round['id']}/bids/?dry_run=true", bids)["warnings"]:
        sys.exit(f"Not sent: {warnings[0]['detail']}")
    for receipt in portal.call(f"rounds/{round['id']}/bids/", bids)["results"]:
        print(f"{receipt['path']}: receipt {receipt['id']}, exposure ${receipt['exposure']}", flush=True)
    return int(round["id"])


def wait_for_awards(portal: Portal, round_id: int) -> None:
    """Follow the event feed until a round's results are out, and print what was won. Exit if it is cancelled."""
    cursor = "0"
    while True:
        feed = portal.call(f"events/?after={cursor}")
        if any(event["kind"] == "result" and event["data"]["round"] == round_id for event in feed["results"]):
            break
        if (
            any(event["kind"] == "advisory" for event in feed["results"])
            and portal.call(f"rounds/{round_id}/")["status"] == "cancelled"
        ):
            sys.exit("The round is cancelled.")
        cursor = feed["cursor"]
        time.sleep(0 if feed["next"] else 2)
    for award in portal.call(f"rounds/{round_id}/awards/?include_lost=true")["results"]:
        print(f"{award['path']}: won {award['mw']} MW for ${award['amount']}")


if __name__ == "__main__":
    if len(sys.argv) != 2 or "TRA_API_KEY" not in os.environ:
        sys.exit(__doc__)
    portal = Portal(sys.argv[1], os.environ["TRA_API_KEY"])
    wait_for_awards(portal, bid(portal))
