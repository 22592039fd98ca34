"""Paged lists give each row once, even while rows come and go."""

import html
import re
from datetime import timedelta

import pytest
from django.db import transaction
from django.test import Client

from deposits.fragments.notices import notify
from deposits.models import Notice
from tests.support import clients
from tests.support.clients import Api
from tra_portal import clock
from tra_portal.api import pagination
from tra_portal.models import Downtime
from tra_portal.views import paging


@pytest.fixture(autouse=True)
def short_pages(monkeypatch):
    monkeypatch.setattr(pagination, "PAGE_SIZE", 3)
    monkeypatch.setattr(paging, "ROWS_A_PAGE", 3)


@transaction.atomic
def tell(participant, subject):
    notify(participant, Notice.Kind.ADVISORY, subject=subject, text="", url="/")


def walk(api, route, meanwhile):
    """Follow `next` to the end, with something happening after each page."""
    rows = []
    address = f"/api/v1/{route}"
    while address:
        page = Client().get(address, headers=api.headers).json()
        rows += page["results"]
        address = page["next"]
        meanwhile()
    return rows


def test_a_newest_first_list_gives_each_row_once_while_more_arrive(alice):
    for number in range(10):
        tell(alice, f"Old {number}")
    api = Api(alice)
    ids = list(alice.notices.values_list("pk", flat=True))
    assert [row["id"] for row in walk(api, "notices/", lambda: tell(alice, "New"))] == ids


@pytest.mark.parametrize("change", ["one is added", "the first is removed"])
def test_a_list_in_order_of_date_neither_repeats_nor_skips(operator, change):
    def record(days):
        start = clock.now() + timedelta(days=days)
        return Downtime.objects.create(starts_at=start, ends_at=start + timedelta(hours=1), reason="x").pk

    ids = [record(-days) for days in range(10)]
    meanwhile = (lambda: record(1)) if change == "one is added" else (lambda: Downtime.objects.first().delete())
    assert [row["id"] for row in walk(Api(operator), "outages/", meanwhile)] == ids


def test_a_page_number_alone_still_works(alice):
    for number in range(10):
        tell(alice, f"Old {number}")
    ids = list(alice.notices.values_list("pk", flat=True))
    assert [row["id"] for row in Api(alice).list("notices/?page=2")] == ids[3:6]


def test_older_on_a_page_carries_on_from_its_last_row(alice):
    for number in range(10):
        tell(alice, f"Old {number}")
    browser = clients.browser(alice)
    query = ""
    seen = []
    while query is not None:
        page = browser.get(f"/notices/{query}").text
        seen += re.findall(r"Old (\d)", page)
        older = re.search(r'href="([^"]*)">Older', page)
        query = older and html.unescape(older[1])
        tell(alice, "New")
    assert "".join(seen) == "9876543210"
