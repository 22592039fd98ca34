"""A seeded run over every operation, as a participant and as an operator, looking for a 500 or a mismatch."""

import os
from collections import Counter

import hypothesis
import pytest
import schemathesis
from django.core.handlers.wsgi import WSGIHandler
from django.test import override_settings
from schemathesis.checks import not_a_server_error
from schemathesis.core.control import SkipTest
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from tests.support import build
from tests.support.clients import Api
from tests.support.copies import remembered

EXAMPLES = int(os.environ.get("SCHEMATHESIS_EXAMPLES", 4))
HOSTS = ["localhost", "testserver"]
CHECKS = [not_a_server_error, status_code_conformance, content_type_conformance, response_schema_conformance]


@pytest.fixture
@remembered
def busy(alice, bob, august):
    """A month paid out, a default, and a round open."""
    build.capability("ON-NY", 1600)
    october = build.short_term("2026-10-01", "2026-09-14")
    build.travel(august.opens_at)
    build.bid(bob, august, "NY-ON", (50, 100))
    build.win(alice, august, "ON-NY", 10, 10)
    build.import_hours("2026-08-01", "2026-08-31", ["NY"], 1, schedule=(0, 50))
    build.travel("2026-09-15 10:00")
    build.bid(alice, october, "ON-NY", (1, 1))
    return october


def real_names(api, path, round):
    """For most cases, so that they get past the 404."""
    names = {
        "path": "ON-NY",
        "name": "ON-NY" if "/paths/" in path else "ST_20261001",
        "code": "NY" if "zones" in path else "BOB",
    }
    if "/rounds/" in path:
        return names | {"id": round.pk}
    listed = api.get(path.removeprefix("/api/v1/").partition("{")[0])
    rows = listed.json().get("results") if listed.status_code == 200 and "keys" not in path else None
    return names | (dict.fromkeys(["id", "reference"], rows[0].get("id")) if rows else {})


@pytest.fixture(scope="module")
def cases(migrated, django_db_blocker):
    """Give each operation, reads first and deletions last, with its cases. Making them takes longer than sending."""
    with django_db_blocker.unblock(), override_settings(ALLOWED_HOSTS=HOSTS):
        schema = schemathesis.openapi.from_wsgi("/api/v1/schema/?format=json", WSGIHandler())
    operations = [loaded.ok() for loaded in schema.exclude(path_regex="sandbox").get_all_operations()]
    operations.sort(key=lambda operation: (operation.method.upper() != "GET", operation.method.upper() == "DELETE"))
    return [
        (operation, [case for mode in schemathesis.GenerationMode for case in generated(operation, mode)])
        for operation in operations
    ]


def generated(operation, mode):
    """Give an operation's cases: sound ones, or in the negative mode ones that break its schema."""
    found = []

    @hypothesis.settings(max_examples=EXAMPLES, phases=[hypothesis.Phase.generate])
    @hypothesis.given(operation.as_strategy(generation_mode=mode))
    def keep(case):
        found.append((case, dict(case.path_parameters or {})))

    try:
        keep()
    except (hypothesis.errors.Unsatisfiable, SkipTest):
        assert mode == schemathesis.GenerationMode.NEGATIVE  # It takes nothing that could be wrong.
    return found


@pytest.mark.parametrize("role", ["participant", "operator"])
def test_no_server_error_and_no_mismatch(cases, busy, alice, operator, role, settings):
    settings.ALLOWED_HOSTS = HOSTS
    api = Api(alice if role == "participant" else operator)
    failures = []
    tried = Counter()
    for operation, its_cases in cases:
        names = real_names(api, operation.path, busy) if "{" in operation.path else {}
        for case, made_up in its_cases:
            real = names if tried.total() % 4 else {}
            case.path_parameters = {key: real.get(key) or value for key, value in made_up.items()}
            response = case.call(headers=api.headers)
            tried[response.status_code] += 1
            try:
                case.validate_response(response, checks=CHECKS)
            except BaseExceptionGroup as fault:
                failures.append(f"{operation.label}: {fault.message}")
    assert not failures, "\n".join(failures)
    assert min(tried[status] for status in (200, 400, 404)) > 20
