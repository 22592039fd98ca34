"""The calendar's iCalendar feed: its events, and how they follow changes."""

import icalendar
import pytest
from django.test import Client

from auctions.actions.cancelling import cancel_auction
from tests.support import build
from tests.support.build import OPERATOR
from tests.support.clients import Api

pytestmark = pytest.mark.usefixtures("books")


def test_the_feed_has_each_kind_of_date_and_follows_changes():
    first, _ = build.long_term()

    def events():
        components = icalendar.Calendar.from_ical(Client().get("/calendar.ics").content).walk("VEVENT")
        return {str(event["uid"]).split("@")[0].removeprefix("LT_20261001-"): event for event in components}

    assert {key: str(event.start) for key, event in events().items()} == {
        "offers": "2026-06-07",
        "1-deposit": "2026-06-29",
        "1-bidding": "2026-07-07 14:00:00+00:00",
        "2-deposit": "2026-07-07",
        "2-bidding": "2026-07-14 14:00:00+00:00",
        "invoice": "2026-07-27",
        "payment": "2026-07-29",
    }
    assert len(Api().list("calendar/")) == 7
    assert "Wed 29 Jul" in Client().get("/calendar/?year=nonsense").text
    cancel_auction(actor=OPERATOR, auction=first.auction, reason="x")
    assert {event["status"] for event in events().values()} == {"CANCELLED"}


def test_an_event_that_moves_or_is_cancelled_gets_a_higher_sequence(open_round, operator):
    def sequences():
        events = icalendar.Calendar.from_ical(Client().get("/calendar.ics").content).walk("VEVENT")
        return {event["UID"].partition("@")[0].rpartition("-")[2]: event["SEQUENCE"] for event in events}

    assert set(sequences().values()) == {0}
    Api(operator).post(f"rounds/{open_round.pk}/extend/", {"closes_at": "2026-07-08T19:00", "reason": "A fault"})
    assert sequences() == sequences() == {"offers": 0, "deposit": 0, "bidding": 1, "invoice": 0, "payment": 0}
    Api(operator).post(f"rounds/{open_round.pk}/cancel/", {"reason": "A fault"})
    assert sequences() == {"offers": 1, "deposit": 1, "bidding": 2, "invoice": 1, "payment": 1}
