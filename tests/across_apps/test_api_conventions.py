"""What holds across the API: paging, the schema, idempotent writes, bad values and the sandbox's clock."""

from inspect import unwrap

import pytest
from django.core.management import call_command
from django.test import Client
from django.urls import get_resolver
from jsonschema import Draft4Validator

from tests.support import build, schema
from tests.support.clients import Api, errors
from tra_portal.api import pagination
from tra_portal.api.examples import EXAMPLES


def test_only_an_operator_moves_the_clock_and_only_forward(alice, operator):
    api = Api(operator)
    later = {"now": "2026-06-01T12:00:00-05:00"}
    assert Api(alice).post("sandbox/clock/", later).status_code == 403
    assert api.post("sandbox/clock/", later).json()["now"].startswith("2026-06-01T12:00")
    assert errors(api.post("sandbox/clock/", {"now": "2026-05-31T12:00:00-05:00"})) == (400, [("in_the_past", "now")])
    assert errors(api.post("sandbox/clock/", {"now": "9999-01-01T00:00:00-05:00"})) == (400, [("too_far", "now")])


@pytest.mark.parametrize(("route", "role"), [("zones/", "auction operator"), ("payments/", "finance")])
def test_a_refused_write_names_only_the_role_that_would_do(market, route, role):
    response = Api(build.operator(roles=["auditor"])).post(route, {})
    assert response.status_code == 403
    assert f"This needs the role of {role}." in response.text


def test_lists_are_paged(market, monkeypatch):
    monkeypatch.setattr(pagination, "PAGE_SIZE", 20)
    first = Api().get("paths/").json()
    last = Client().get(first["next"]).json()
    assert len(first["results"]) == 20
    assert len(last["results"]) == 8
    assert last["next"] is None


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
    unwrapped = (unwrap(method, stop=lambda layer: "idempotent" in layer.__code__.co_qualname) for method in methods)
    assert {method.__code__.co_qualname for method in unwrapped} == {"idempotent.<locals>.wrapper"}


@pytest.mark.parametrize(
    "value",
    ["\x00", "\ud800", "x" * 5000, 1e308, None, [], {"a": 1}, -1, "9999-12-31"],
    ids=lambda value: ascii(value)[:12],
)
def test_no_write_fails_on_a_bad_value_in_every_field(alice, operator, open_round, value):
    document = schema.document()
    apis = [Api(operator), Api(alice)]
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


def test_an_address_that_is_too_long_gets_a_refusal_that_the_schema_lists(market):
    assert errors(Api().get(f"rounds/?status={'x' * 5000}")) == (414, [("address_too_long", None)])
