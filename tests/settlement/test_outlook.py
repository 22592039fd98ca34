"""What a trader is told that winning will cost, against what then happens."""

import pytest

from reports.models import Report
from tests.support import build
from tests.support.build import bid, pay, travel
from tests.support.clients import Api, browser
from tests.support.crawl import words
from tests.support.state import invoices, position


def outlook(participant, round):
    answer = Api(participant).get(f"rounds/{round.pk}/outlook/").json()
    return answer["to_wire"], answer["next_limit"], answer["next_limit_once_paid"]


@pytest.mark.parametrize(
    ("deposits", "expected"),
    [
        ({"cash": "10000"}, ("0.00", "50000.00", "50000.00")),
        ({"credit": "10000"}, ("5000.00", "95000.00", "100000.00")),
        ({"cash": "2000", "credit": "10000"}, ("3000.00", "97000.00", "100000.00")),
        ({"cash": "10000", "excess": "return"}, ("0.00", "0.00", "0.00")),
    ],
)
def test_what_is_promised_before_the_close_is_what_happens(august, deposits, expected):
    trader = build.participant("TRADER", **deposits)
    travel(august.opens_at)
    bid(trader, august, "ON-NY", (50, 100))
    assert outlook(trader, august) == expected
    travel(august.closes_at)
    assert outlook(trader, august) == expected
    travel("2026-07-21")
    wire, until_paid, once_paid = expected
    assert position(trader).limit_cents == build.cents(until_paid)
    if wire != "0.00":
        assert invoices(trader)[0][2] == wire
        pay(trader, wire)
    assert position(trader).limit_cents == build.cents(once_paid)


def test_cash_that_an_earlier_auction_may_take_is_not_counted_twice(alice, august):
    first, second = build.long_term()
    travel(first.opens_at)
    bid(alice, august, "ON-NY", (80, 100))
    bid(alice, first, "ON-NY", (200, 25))
    assert outlook(alice, august)[0] == "0.00"
    assert outlook(alice, first)[0] == "3000.00"
    travel(second.closes_at)
    assert outlook(alice, second)[0] == "3000.00"


def test_the_results_and_their_notice_give_the_exact_figure_and_a_revocation_shows_everywhere(bob, august):
    build.win(bob, august, "ON-NY", 50, 100)
    client = browser(bob)
    promise = "you wire $5,000.00 by Wed 22 Jul 2026, and your next limit is $95,000.00"
    assert promise in words(client.get(august.get_absolute_url()).text)
    assert promise in bob.notices.get(subject__startswith="Results").text
    assert [(right["status"], right["cost"]) for right in Api(bob).get("portfolio/").json()["rights"]] == [
        ("unpaid", "5000.00")
    ]
    travel("2026-07-24")
    page = words(client.get(august.get_absolute_url()).text)
    assert "Your 100 MW were revoked" in page
    assert "You won" not in page
    notification = Report.objects.get(participant=bob, kind="bidder_notification").get_absolute_url()
    for url in ("/dashboard/", "/portfolio/", notification):
        assert "revoked" in words(client.get(url).text), url
    assert b"ON-NY,revoked" in b"".join(client.get(f"{august.get_absolute_url()}?format=csv").streaming_content)
    assert Api(bob).list(f"rounds/{august.pk}/awards/")[0]["status"] == "revoked"
    portfolio = Api(bob).get("portfolio/").json()
    assert (portfolio["total"]["cost"], portfolio["total"]["profit"]) == ("0.00", "-500.00")


def test_results_say_who_won_in_part_and_by_how_much_they_missed(alice, bob, august):
    travel(august.opens_at)
    bid(alice, august, "ON-NY", (50, 30), (20, 80))
    bid(bob, august, "ON-NY", (35, 70))
    bid(bob, august, "NY-ON", (1, 5))
    bid(alice, august, "NY-ON", (4, 100))
    travel(august.closes_at)
    fields = "path", "outcome", "your_price", "missed_by"
    awards = {
        participant.code: [
            [award[field] for field in fields]
            for award in Api(participant).list(f"rounds/{august.pk}/awards/?include_lost=true")
        ]
        for participant in (alice, bob)
    }
    assert awards == {
        "ALICE": [["NY-ON", "won", "4.00", None], ["ON-NY", "part", "20.00", "15.00"]],
        "BOB": [["NY-ON", "lost", "1.00", "3.00"], ["ON-NY", "won", "35.00", None]],
    }


def test_a_deposit_that_was_to_go_back_after_an_earlier_auction_gives_no_next_limit(august):
    trader = build.participant("TRADER", cash="10000", excess="return")
    first, _ = build.long_term(opens="2026-07-14")
    build.win(trader, august, "ON-NY", 10, 100)
    travel(first.opens_at)
    bid(trader, first, "ON-NY", (200, 25))
    assert outlook(trader, first) == ("0.00", "0.00", "0.00")


def test_paying_after_a_default_is_promised_the_higher_multiplier(bob, august):
    september = build.short_term("2026-09-01", "2026-08-04")
    build.win(bob, august, "ON-NY", 50, 100)
    travel(september.opens_at)
    bid(bob, september, "ON-NY", (50, 100))
    promised = outlook(bob, september)
    travel(september.closes_at)
    assert outlook(bob, september) == promised == ("5000.00", "72000.00", "95000.00")
    pay(bob, "5000")
    assert position(bob).limit_cents == 95_000_00
