from datetime import date
from itertools import pairwise

import icalendar
import pytest
from django.test import Client

from auctions.actions.cancelling import cancel_auction
from auctions.actions.scheduling import draft_calendar, move_draft, publish_calendar, unschedule_auction
from auctions.models import Auction
from auctions.rules.planning import draft_year
from tests.support import build
from tests.support.build import OPERATOR, Api, alerts, day, errors, offered, refused, travel
from tra_portal.queries import business_calendar
from tra_portal.rules.market_time import add_months, days_from, months_from

pytestmark = pytest.mark.usefixtures("books")


def test_every_drafted_year_from_2024_to_2060_obeys_section_4():
    """Checked from the rules' words, not by the code that drafts."""
    calendar, everything = business_calendar(), []

    def business_days(first, last):
        return [each for each in days_from(first, last) if each.weekday() < 5 and each not in calendar.holidays]

    for year in range(2024, 2061):
        drafted = draft_year(year, calendar, today=day("2023-06-01"), existing={})
        short, long = ([each for each in drafted if each.kind == kind] for kind in ("ST", "LT"))
        assert [each.start_date for each in short] == months_from(date(year, 2, 1), date(year + 1, 1, 1))
        assert [each.start_date.month for each in long] == [4, 7, 10, 1]
        for auction in drafted:
            assert auction.shares_percent == ((100,) if auction.kind == "ST" else (25, 75))
            assert auction.billing.payment_due_date < auction.start_date
            for window in auction.windows:
                opens, closes = window.opens_at.date(), window.closes_at.date()
                assert (window.opens_at.hour, window.closes_at.hour) == (9, 17)
                assert business_days(opens, window.auction_date) == [opens, closes, window.auction_date]
                assert len(business_days(window.deposit_due_date, opens)) == 6
                if auction.kind == "ST":
                    assert (add_months(opens, 1), closes.month, closes.day <= 15) == (
                        auction.start_date,
                        opens.month,
                        True,
                    )
                else:
                    assert 30 <= (auction.start_date - closes).days < (auction.start_date - opens).days <= 90
                everything.append((window.opens_at, window.closes_at))
    assert len(everything) == 37 * 20
    assert all(closes < opens for (_, closes), (opens, _) in pairwise(sorted(everything)))


def test_planning_by_api_lists_the_year_and_shows_the_public_nothing(operator, alice):
    api = Api(operator)
    first, again = (api.post("auctions/plan/", {"year": 2029}).json() for _ in range(2))
    assert (len(first["results"]), first["next"], first) == (20, None, again)
    round = first["results"][0]
    assert (round["auction"], round["status"], api.list("rounds/?status=draft")) == (
        "ST_20290201",
        "draft",
        first["results"],
    )
    trader = Api(alice)
    assert trader.list("rounds/") == trader.list("auctions/") == trader.list("calendar/?year=2029") == []
    hidden = [trader.get(f"rounds/{round['id']}/{more}") for more in ("", "bids/")] + [
        Client().get(f"/rounds/{round['id']}/")
    ]
    assert {each.status_code for each in hidden} == {404}
    assert "2029" not in Client().get("/calendar.ics").text + Client().get("/calendar/?year=2029").text
    assert errors(api.post("auctions/plan/", {"year": 2025})) == (400, [("too_little_notice", "year")])
    assert trader.post("auctions/plan/", {"year": 2029}).status_code == 403


def test_a_draft_avoids_what_is_there_and_is_adjusted_and_published(alice):
    build.long_term(opens="2026-07-07")
    auctions = {each.name: each for each in draft_calendar(actor=OPERATOR, year=2026)}
    assert (len(auctions), auctions["ST_20260801"].rounds.get().opens_at.day) == (9, 9)
    with refused("windows_overlap"):
        move_draft(actor=OPERATOR, auction=auctions["ST_20260801"], opens_date=day("2026-07-13"))
    with refused("window_out_of_range"):
        move_draft(actor=OPERATOR, auction=auctions["ST_20260901"], opens_date=day("2026-08-17"))
    move_draft(actor=OPERATOR, auction=auctions["ST_20260901"], opens_date=day("2026-08-12"))
    travel("2026-05-12 09:00")
    assert alerts() == ["Overdue: Review and publish the calendar for 2026"]
    with refused("no_capability", "too_little_notice"):
        publish_calendar(actor=OPERATOR, year=2026)
    build.capability("ON-NY", 1600)
    unschedule_auction(actor=OPERATOR, auction=auctions["ST_20260701"])
    publish_calendar(actor=OPERATOR, year=2026)
    assert (Auction.objects.count(), alerts(), alice.notices.latest("pk").subject) == (
        8,
        [],
        "The auction calendar for 2026 is out",
    )

    september = auctions["ST_20260901"].rounds.get()
    travel("2026-07-12 23:59")
    assert offered(september) == {}
    travel("2026-07-13 00:00")
    assert offered(september) == {"ON-NY": 1600}


def test_the_feed_has_each_kind_of_date_and_follows_changes():
    first, _ = build.long_term()

    def events():
        found = icalendar.Calendar.from_ical(Client().get("/calendar.ics").content).walk("VEVENT")
        return {str(each["uid"]).split("@")[0].removeprefix("LT_20261001-"): each for each in found}

    assert {key: str(each.start) for key, each in events().items()} == {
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
    assert {each["status"] for each in events().values()} == {"CANCELLED"}


def test_an_event_that_moves_or_is_cancelled_gets_a_higher_sequence(open_round, operator):
    def sequences():
        events = icalendar.Calendar.from_ical(Client().get("/calendar.ics").content).walk("VEVENT")
        return {event["UID"].partition("@")[0].rpartition("-")[2]: event["SEQUENCE"] for event in events}

    assert set(sequences().values()) == {0}
    Api(operator).post(f"rounds/{open_round.pk}/extend/", {"closes_at": "2026-07-08T19:00", "reason": "A fault"})
    assert sequences() == sequences() == {"offers": 0, "deposit": 0, "bidding": 1, "invoice": 0, "payment": 0}
    Api(operator).post(f"rounds/{open_round.pk}/cancel/", {"reason": "A fault"})
    assert sequences() == {"offers": 1, "deposit": 1, "bidding": 2, "invoice": 1, "payment": 1}
