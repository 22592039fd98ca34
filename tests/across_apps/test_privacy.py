"""No page or route shows a participant's bids to a rival, the public or an operator, or its deposits to a rival."""

import re

import pytest
from django.test import Client

from deposits.models import ApiKey, Notice
from tests.support import build, schema
from tests.support.clients import Api, browser
from tests.support.crawl import crawl
from tests.support.desk import Desk
from tra_portal.models import Alert, AuditEntry

# Alice's price, exposure and deposit, however a page might write them.
SECRETS = re.compile(r"\b(?:731\.?19|27,?054\.?03|43,?210\.?98)\b")


@pytest.fixture
def receipt(alice, bob, open_round):
    build.declare(alice, "43210.98")
    build.bid(bob, open_round, "ON-NY", (5, 100))
    return build.bid(alice, open_round, "ON-NY", ("731.19", 37))


def test_the_secrets_do_show_to_their_owner(alice, receipt):
    found = SECRETS.findall(" ".join(crawl(browser(alice), "/").values()))
    assert {"731.19", "27,054.03", "43,210.98"} <= set(found)


@pytest.mark.parametrize("published", [False, True])
def test_no_page_shows_a_rival_or_the_public_anything_private(bob, open_round, receipt, published):
    if published:
        build.travel(open_round.closes_at)
    for client in (browser(bob), Client()):
        for url, page in crawl(client, "/").items():
            assert not SECRETS.search(page), url
            assert "alice" not in page.lower(), url


@pytest.mark.parametrize("published", [False, True])
def test_no_route_gives_a_rival_anything_private(alice, bob, open_round, receipt, published):
    if published:
        build.travel(open_round.closes_at)
    api = Api(bob)
    names = {"{path}": "ON-NY", "{reference}": str(receipt.reference), "{name}": "ST_20260801"}
    answered = set()
    for route, operations in schema.document()["paths"].items():
        route = route.replace("{id}", str(alice.deposits.last().pk if "deposits" in route else open_round.pk))
        for placeholder, name in names.items():
            route = route.replace(placeholder, name)
        if "get" in operations:
            route = route.removeprefix("/api/v1/")
            response = api.get(f"{route}?participant=ALICE&include_lost=true")
            text = response.getvalue().decode()
            assert not SECRETS.search(text), route
            assert "alice" not in text.lower(), route
            if response.status_code == 200:
                answered.add(route)
    assert answered >= {"account/", "deposits/", "receipts/", f"rounds/{open_round.pk}/bids/"}


def test_a_rivals_things_are_not_found_by_their_address(alice, bob, receipt):
    Api(alice)
    key = ApiKey.objects.get()
    deposit = alice.deposits.get(status="declared")
    client = browser(bob)
    api = Api(bob)
    answers = [
        client.get(receipt.get_absolute_url()),
        client.post(f"/deposits/{deposit.pk}/cancel/"),
        client.post(f"/accounts/keys/{key.pk}/revoke/"),
        api.get(f"receipts/{receipt.reference}/"),
        api.get(f"deposits/{deposit.pk}/"),
        api.post(f"deposits/{deposit.pk}/cancel/"),
        api.delete(f"keys/{key.pk}/"),
    ]
    assert {answer.status_code for answer in answers} == {404}
    assert api.post("deposits/", {"participant": "ALICE", "kind": "cash", "amount": "5"}).status_code == 403
    for url in (
        "/admin/deposits/deposit/",
        f"/admin/deposits/deposit/{deposit.pk}/do/reject/",
        "/admin/auctions/award/",
    ):
        assert client.get(url, follow=True).status_code == 403


def test_no_operator_sees_a_bid_or_its_exposure(alice, operator, open_round, receipt):
    operator.is_superuser = True
    operator.save()
    client = browser(operator)
    Api(alice).put(f"rounds/{open_round.pk}/bids/ON-NY/", {"laminations": [{"price": "731.19", "quantity": 3700}]})
    Desk(alice, open_round).type("ON-MICH", ("731.19", "37")).send(draft="")
    api = Api(operator)
    files = {}
    pages = crawl(client, "/admin/", "/", files=files) | files
    assert len(files) > 5
    for route, operations in schema.document()["paths"].items():
        if "get" in operations:
            route = re.sub("{.*?}", "ON-NY", route.replace("{id}", str(open_round.pk))).removeprefix("/api/v1/")
            pages[route] = api.get(route).getvalue().decode(errors="replace")
    for model in (AuditEntry, Alert, Notice):
        pages[model] = str(list(model.objects.values()))
        assert not re.search(r"\b(3,?700|37) MW", pages[model])
    assert len(pages) > 50
    assert "43210.98" in pages["deposits/"]  # So the routes were answered, and not all refused.
    for url, page in pages.items():
        assert set(SECRETS.findall(page)) <= {"43,210.98", "43210.98"}, url
    assert client.get(receipt.get_absolute_url()).status_code == 403
    assert Api(operator).get(f"rounds/{open_round.pk}/bids/").status_code == 403
    assert client.get("/admin/deposits/participant/?commitments__amount_cents__gt=5").status_code == 400
    assert client.get("/admin/auctions/round/?revisions__exposure_cents__gt=5").status_code == 400
