"""Drafting, adjusting and publishing a year's calendar of auctions."""

from datetime import date
from itertools import pairwise

import pytest
from django.test import Client

from auctions.actions.scheduling import draft_calendar, move_draft, publish_calendar, unschedule_auction
from auctions.models import Auction
from auctions.rules.planning import draft_year
from tests.support import build
from tests.support.build import OPERATOR, day, travel
from tests.support.checks import refused
from tests.support.clients import Api, errors
from tests.support.state import alerts, offered
from tra_portal.queries import business_calendar
from tra_portal.rules.market_time import add_months, days_from, months_from

pytestmark = pytest.mark.usefixtures("books")


def test_every_drafted_year_from_2024_to_2060_obeys_section_4():
    """Check the drafts against the rules' words, not with the code that drafts them."""
    calendar = business_calendar()
    everything = []

    def business_days(first, last):
        return [
            candidate
            for candidate in days_from(first, last)
            if candidate.weekday() < 5 and candidate not in calendar.holidays
        ]

    for year in range(2024, 2061):
        drafted = draft_year(year, calendar, today=day("2023-06-01"), existing={})
        short, long = ([auction for auction in drafted if auction.kind == kind] for kind in ("ST", "LT"))
        assert [auction.start_date for auction in short] == months_from(date(year, 2, 1), date(year + 1, 1, 1))
        assert [auction.start_date.month for auction in long] == [4, 7, 10, 1]
        for auction in drafted:
            assert auction.shares_percent == ((100,) if auction.kind == "ST" else (25, 75))
            assert auction.billing.payment_due_date < auction.start_date
            for window in auction.windows:
                opens, closes = window.opens_at.date(), window.closes_at.date()
                assert window.opens_at.hour == 9
                assert window.closes_at.hour == 17
                assert business_days(opens, window.auction_date) == [opens, closes, window.auction_date]
                assert len(business_days(window.deposit_due_date, opens)) == 6
                if auction.kind == "ST":
                    assert add_months(opens, 1) == auction.start_date
                    assert closes.month == opens.month
                    assert closes.day <= 15
                else:
                    assert 30 <= (auction.start_date - closes).days < (auction.start_date - opens).days <= 90
                everything.append((window.opens_at, window.closes_at))
    assert len(everything) == 37 * 20
    assert all(closes < opens for (_, closes), (opens, _) in pairwise(sorted(everything)))


def test_planning_by_api_lists_the_year_and_shows_the_public_nothing(operator, alice):
    api = Api(operator)
    first, again = (api.post("auctions/plan/", {"year": 2029}).json() for _ in range(2))
    assert len(first["results"]) == 20
    assert first["next"] is None
    assert first == again
    round = first["results"][0]
    assert round["auction"] == "ST_20290201"
    assert round["status"] == "draft"
    assert api.list("rounds/?status=draft") == first["results"]
    trader = Api(alice)
    assert trader.list("rounds/") == trader.list("auctions/") == trader.list("calendar/?year=2029") == []
    hidden = [trader.get(f"rounds/{round['id']}/{more}") for more in ("", "bids/")] + [
        Client().get(f"/rounds/{round['id']}/")
    ]
    assert {response.status_code for response in hidden} == {404}
    assert "2029" not in Client().get("/calendar.ics").text + Client().get("/calendar/?year=2029").text
    assert errors(api.post("auctions/plan/", {"year": 2025})) == (400, [("too_little_notice", "year")])
    assert trader.post("auctions/plan/", {"year": 2029}).status_code == 403


def test_a_draft_avoids_what_is_there_and_is_adjusted_and_published(alice):
    build.long_term(opens="2026-07-07")
    auctions = {auction.name: auction for auction in draft_calendar(actor=OPERATOR, year=2026)}
    assert len(auctions) == 9
    assert auctions["ST_20260801"].rounds.get().opens_at.day == 9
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
    assert Auction.objects.count() == 8
    assert alerts() == []
    assert alice.notices.latest("pk").subject == "The auction calendar for 2026 is out"

    september = auctions["ST_20260901"].rounds.get()
    travel("2026-07-12 23:59")
    assert offered(september) == {}
    travel("2026-07-13 00:00")
    assert offered(september) == {"ON-NY": 1600}
