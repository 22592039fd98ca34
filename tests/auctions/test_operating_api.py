from inspect import unwrap

import pytest
from django.core.management import call_command
from django.test import Client
from django.urls import get_resolver
from jsonschema import Draft4Validator

from deposits.models import ApiKey
from tests.support import build, schema
from tests.support.build import Api, errors
from tra_portal.actions.users import set_access
from tra_portal.api import pagination
from tra_portal.api.examples import EXAMPLES
from tra_portal.models import User


def test_an_operator_sets_up_a_market(operator):
    api = Api(operator)
    assert api.post("zones/", {"code": "ohio", "name": "Ohio"}).status_code == 201
    assert api.put("paths/OHIO-ON/", {"is_active": False}).json()["description"] == "Import from Ohio"
    holiday = api.post("holidays/", {"date": "2026-07-08", "name": "Extra"}).json()
    assert holiday in Api().list("holidays/?year=2026")
    plan = {"kind": "ST", "start_date": "2026-08-01", "opens_date": "2026-07-07", "offers": {"ON-OHIO": 5}}
    assert errors(api.post("auctions/", plan | {"offers": {"OHIO-ON": 5}})) == (400, [("unknown_path", "offers")])
    assert api.post("auctions/", plan).json()["rounds"][0]["closes_at"] == "2026-07-09T17:00:00-05:00"
    changed = api.put("auctions/ST_20260801/offers/", {"offers": {"ON-NY": 9}}).json()
    assert changed["rounds"][0]["offers"] == [{"path": "ON-NY", "offered_mw": 9}]
    assert (
        api.delete(f"holidays/{holiday['id']}/").status_code == api.delete("auctions/ST_20260801/").status_code == 204
    )

    assert api.post("participants/", {"code": "acme", "name": "Acme"}).json()["status"] == "not authorised"
    assert errors(api.post("participants/", {"code": "ACME", "name": "Again"})) == (400, [("unique", "code")])
    assert api.post("participants/ACME/authorise/", {"agreement_date": "2026-05-01"}).json()["status"] == "authorised"
    assert api.post("participants/ACME/suspend/", {"reason": "x"}).json()["status"] == "suspended"
    assert api.post("participants/ACME/reinstate/").json()["status"] == "authorised"


def test_a_deposit_from_declaration_to_return(alice, operator):
    own, api = Api(alice), Api(operator)
    assert errors(own.post("deposits/", {"kind": "cash", "amount": "0.50"})) == (400, [("invalid_amount", "amount")])
    route = f"deposits/{own.post('deposits/', {'kind': 'cash', 'amount': '100.25'}).json()['id']}/"
    assert [alert["subject"] for alert in api.list("alerts/")] == ["Confirm ALICE's deposit of $100.25 as cash"]
    assert own.post(f"{route}confirm/", {"received_date": "2026-05-04"}).status_code == 403
    assert api.post(f"{route}confirm/", {"received_date": "2026-05-04"}).json()["balance"] == "100.25"
    assert api.post(f"{route}return/", {"amount": "0.25", "reason": "Asked"}).json()["balance"] == "100.00"
    assert [movement["amount"] for movement in own.get(route).json()["movements"]] == ["100.25", "-0.25"]
    assert own.get("account/").json()["bidding_limit"] == "101000.00"


def test_keys_are_stored_hashed_and_can_be_revoked(alice):
    api, other = Api(alice), Api(alice)
    assert api.secret not in repr(list(ApiKey.objects.values()))
    assert errors(Api().get("account/")) == (401, [("not_authenticated", None)])
    assert other.delete(f"keys/{other.list('keys/')[1]['id']}/").status_code == 204
    assert errors(api.get("account/")) == (401, [("authentication_failed", None)])
    set_access(actor=build.OPERATOR, user=User.objects.get(username="alice"), is_active=False)
    assert other.get("account/").status_code == 401


def test_only_an_operator_moves_the_clock_and_only_forward(alice, operator):
    api, later = Api(operator), {"now": "2026-06-01T12:00:00-05:00"}
    assert Api(alice).post("sandbox/clock/", later).status_code == 403
    assert api.post("sandbox/clock/", later).json()["now"].startswith("2026-06-01T12:00")
    assert errors(api.post("sandbox/clock/", {"now": "2026-05-31T12:00:00-05:00"})) == (400, [("in_the_past", "now")])
    assert errors(api.post("sandbox/clock/", {"now": "9999-01-01T00:00:00-05:00"})) == (400, [("too_far", "now")])


def test_lists_are_paged(market, monkeypatch):
    monkeypatch.setattr(pagination, "PAGE_SIZE", 20)
    first = Api().get("paths/").json()
    last = Client().get(first["next"]).json()
    assert (len(first["results"]), len(last["results"]), last["next"]) == (20, 8, None)


def test_the_schema_is_valid_and_served(market, tmp_path):
    call_command("spectacular", "--validate", "--fail-on-warn", "--file", tmp_path / "schema.yml")
    assert "/api/v1/rounds/{id}/bids/{path}/" in Client().get("/api/v1/schema/?format=json").json()["paths"]


def writes():
    for path, operations in schema.document()["paths"].items():
        yield from ((method, path) for method in operations if method != "get")


def test_every_write_is_idempotent():
    methods = [
        getattr(pattern.callback.cls, name)
        for include in get_resolver().url_patterns
        for pattern in getattr(include, "url_patterns", [])
        for verb, name in getattr(getattr(pattern, "callback", None), "actions", {}).items()
        if verb not in ("get", "head")
    ]
    assert len(methods) == len(list(writes()))
    unwrapped = (unwrap(method, stop=lambda each: "idempotent" in each.__code__.co_qualname) for method in methods)
    assert {method.__code__.co_qualname for method in unwrapped} == {"idempotent.<locals>.wrapper"}


@pytest.mark.parametrize(
    "value",
    ["\x00", "\ud800", "x" * 5000, 1e308, None, [], {"a": 1}, -1, "9999-12-31"],
    ids=lambda value: ascii(value)[:12],
)
def test_no_write_fails_on_a_bad_value_in_every_field(alice, operator, open_round, value):
    document, apis = schema.document(), [Api(operator), Api(alice)]
    names = {"{id}": str(open_round.pk), "{code}": "ALICE", "{name}": "ST_20260801", "{path}": "ON-NY"}
    for method, path in writes():
        body = document["paths"][path][method].get("requestBody", {}).get("content", {}).get("application/json")
        fields = document["components"]["schemas"][body["schema"]["$ref"].split("/")[-1]]["properties"] if body else {}
        if "deposits" in path:
            path = path.replace("{id}", str(alice.deposits.first().pk))
        for placeholder, name in names.items():
            path = path.replace(placeholder, name)
        for api in apis:
            response = getattr(api, method)(path.removeprefix("/api/v1/"), dict.fromkeys(fields, value))
            assert response.status_code < 500, path


def test_each_example_fits_its_schema():
    components = schema.document()["components"]
    for name, example in EXAMPLES.items():
        Draft4Validator({"$ref": f"#/components/schemas/{name}", "components": components}).validate(example)
