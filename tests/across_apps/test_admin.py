"""An operator's everyday work in the admin: scheduling, registering, confirming deposits and holidays."""

import re
from html import unescape

import pytest

from auctions.models import Auction, Offer
from deposits.models import Participant
from tests.support import build
from tests.support.clients import browser
from tests.support.crawl import crawl
from tra_portal.fragments.audit import audit
from tra_portal.models import AuditEntry, Holiday, User

SCHEDULE = {
    "kind": "LT",
    "start_date": "2026-10-01",
    "opens_date": "2026-07-07",
    "offers.ON-NY": "103",
    "offers.NY-ON": "0",
}


@pytest.fixture
def client(operator):
    return browser(operator)


def test_one_form_previews_and_schedules_an_auction(client):
    page = client.post("/admin/auctions/auction/add/", SCHEDULE | {"preview": "1"}).text
    assert all(date in page for date in ("Mon 29 Jun 2026", "Wed 15 Jul 2026, 17:00 EST", "Wed 29 Jul 2026"))
    assert not Auction.objects.exists()
    assert "LT_20261001 round 2" in client.post("/admin/auctions/auction/add/", SCHEDULE, follow=True).text
    assert sorted(Offer.objects.values_list("planned_mw", flat=True)) == [0, 0, 25, 78]
    change = f"/admin/auctions/auction/{Auction.objects.get().pk}/do/set-the-offers/"
    assert 'value="103"' in client.get(change).text
    client.post(change, {"offers.ON-MIN": "8"})
    assert sorted(Offer.objects.values_list("planned_mw", flat=True)) == [2, 6]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"opens_date": "2026-09-15"}, "30 to 90 days before its rights start (4.11.1)"),
        ({"shares_percent": "40, 60"}, "three times the first (4.11.10)"),
        ({"shares_percent": "NaN"}, "whole percentages"),
        ({"offers.ON-NY": "2.5"}, "must be a whole number"),
        ({"offers.ON-NY": "1e999"}, "must be a number"),
        ({"offers.ON-NY": "99999999999"}, "from 0 to 100,000 MW"),
        ({"start_date": "9999-12-01"}, "from 2010 to 2099"),
    ],
)
def test_a_bad_schedule_is_refused_with_the_rule_and_kept(client, change, message):
    page = client.post("/admin/auctions/auction/add/", SCHEDULE | change).text
    assert message in page
    assert 'name="offers.NY-ON" value="0"' in page
    assert not Auction.objects.exists()


def test_from_registering_a_participant_to_confirming_its_deposit(client):
    client.post("/admin/deposits/participant/add/", {"code": "acme", "name": "<i>Acme</i>"})
    acme = Participant.objects.get(code="ACME")
    page = f"/admin/deposits/participant/{acme.pk}"
    client.post(f"{page}/do/authorise/", {"agreement_date": "2026-05-01"})
    assert (
        "too short"
        in client.post(f"{page}/do/add-a-user/", {"role": "administrator", "username": "one", "password": "short"}).text
    )
    for username in ("one", "two"):
        client.post(
            f"{page}/do/add-a-user/", {"role": "administrator", "username": username, "password": build.PASSWORD}
        )
    assert User.objects.filter(memberships__participant=acme).count() == 2

    deposit = build.declare(acme, "1234.56", kind="letter_of_credit")
    assert "Confirm ACME" in client.get("/admin/").text
    confirm = f"/admin/deposits/deposit/{deposit.pk}/do/confirm-the-letter/"
    assert "irrevocable" in client.post(confirm, {"received_date": "2026-05-04"}).text
    client.post(confirm, {"received_date": "2026-05-04", "terms_checked": "on"})
    shown = client.get(f"{page}/change/").text
    assert "$12,346.00" in shown
    assert "<i>" not in shown
    assert AuditEntry.objects.get(action="confirm_deposit").actor == "olga"


def test_holidays_are_added_and_removed(client):
    client.post("/admin/tra_portal/holiday/add/", {"date": "2026-07-08", "name": "Extra"})
    assert "already exists" in client.post("/admin/tra_portal/holiday/add/", {"date": "2026-07-08", "name": "B"}).text
    client.post(f"/admin/tra_portal/holiday/{Holiday.objects.get(name='Extra').pk}/do/remove/")
    assert not Holiday.objects.filter(name="Extra").exists()


def test_djangos_own_writes_are_shut(client, alice):
    for view in ("change", "delete"):
        assert client.post(f"/admin/deposits/participant/{alice.pk}/{view}/", {"name": "X"}).status_code == 403


def test_every_page_opens_after_an_auction(client, alice, open_round):
    build.bid(alice, open_round, "ON-NY", (5, 10))
    build.long_term(opens="2026-08-18")
    build.travel(open_round.closes_at)
    pages = crawl(client, "/admin/")
    assert "$50.00" in pages["/admin/auctions/award/"]


def test_a_newest_first_list_repeats_no_row_when_others_are_added_between_its_pages(client):
    def write(numbers):
        for number in numbers:
            audit(build.OPERATOR, "test", f"Deed {number}.")

    url = "/admin/tra_portal/auditentry/"
    write(range(150))
    first = client.get(url).text
    write(range(150, 160))
    second = client.get(url + unescape(re.search(r'href="(\?p=2[^"]*)"', first)[1])).text
    assert re.findall(r"Deed (\d+)\.", first + second) == [str(number) for number in reversed(range(150))]
    assert 'name="pk__lte"' not in second
