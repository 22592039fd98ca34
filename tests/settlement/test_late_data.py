"""Missing hours are named as they are imported, and on the next morning. A key can be limited to importing."""

import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from settlement.actions.market_data import import_market_data
from tests.support import build, report_site
from tests.support.build import OPERATOR, import_hours, travel
from tests.support.checks import refused
from tests.support.clients import Api, errors
from tests.support.urls import Asker, routes
from tra_portal.queries import open_alerts

pytestmark = pytest.mark.usefixtures("august")


def without(missing_date, *hours):
    return lambda zone, date, hour: None if date == missing_date and hour in hours else 1


def late():
    return [(alert.subject, alert.detail) for alert in open_alerts().filter(key="late data")]


def test_an_import_names_the_hours_and_days_that_it_leaves_missing():
    [outcome] = import_hours("2026-08-01", "2026-08-02", ["NY"], without("2026-08-02", 3, 4, 5, 19))
    assert "Still missing: NY price of 2026-08-02, hours 3 to 5, 19;" in str(outcome)
    [outcome] = import_hours("2026-08-03", "2026-08-05", ["NY"], without("2026-08-04", *range(1, 25)))
    assert "Still missing: NY price of 2026-08-04, hours 1 to 24;" in str(outcome)
    [outcome] = import_hours("2026-08-06", "2026-08-06", ["MICH"], 1)
    assert "Still missing: NY price of 2026-08-06, hours 1 to 24;" in str(outcome)
    [outcome] = import_hours(
        "2026-08-02", "2026-08-02", ["NY"], lambda zone, date, hour: 1 if hour in (3, 4, 5, 19) else None
    )
    assert "missing" not in str(outcome)


def test_files_that_make_a_whole_day_together_name_nothing():
    halves = [
        (f"{hours[0]}.xml", report_site.prices("2026-08-01", 1, hours=hours)) for hours in (range(1, 13), range(13, 25))
    ]
    assert not any("missing" in str(outcome) for outcome in import_market_data(actor=OPERATOR, files=halves))


def test_an_import_of_real_time_schedules_says_that_rent_is_worked_out_from_them():
    [outcome] = import_market_data(actor=OPERATOR, files=[("flows.xml", report_site.schedules("2026-08-01", 5))])
    assert "which are real-time ones" in str(outcome)


def test_a_day_that_is_incomplete_or_late_is_an_alert_and_a_metric_on_the_next_morning(operator):
    import_hours("2026-08-01", "2026-08-01", ["NY"], without("2026-08-01", 7))
    travel("2026-08-02 07:59")
    assert late() == []
    travel("2026-08-02 08:00")
    assert late() == [
        ("Market data is late for Sat 1 Aug 2026", "Missing for that day: NY price, hour 7; NY schedule, hour 7.")
    ]
    travel("2026-08-03 08:00")
    assert late()[0][0] == "Market data is late for Sun 2 Aug 2026, and for 1 earlier day"
    assert "tra_late_data_days 2.0" in Api(operator).get("metrics/").text
    import_hours("2026-08-02", "2026-08-02", ["NY"], 1)
    build.sweep()
    assert late()[0][0] == "Market data is late for Sat 1 Aug 2026"
    import_hours("2026-08-01", "2026-08-01", ["NY"], 1)
    build.sweep()
    assert late() == []
    assert "tra_late_data_days 0.0" in Api(operator).get("metrics/").text


def test_a_key_for_data_imports_and_does_nothing_else(operator):
    api = Api(operator, scope="data")
    file = SimpleUploadedFile("prices.xml", report_site.prices("2026-08-01", 1))
    assert api.post("market-data/imports/", data={"file": file}).status_code == 200
    assert errors(api.get("invoices/")) == (403, [("permission_denied", None)])
    asker = Asker(api=api)
    admitted = {
        route
        for route, methods in routes().items()
        if route.startswith("/api/v1/")
        for method in methods
        if asker.ask(method, re.sub(r"{id}|{pk}", "1", re.sub(r"{(?!id|pk)\w+}", "ST_20260801", route)))
        not in (403, 404, 405)
    }
    assert admitted - {"/api/v1/schema/", "/api/v1/docs/"} == {
        f"/api/v1/market-data/{name}/" for name in ("imports", "values", "gaps")
    }


def test_a_participant_cannot_make_a_key_for_data(alice):
    with refused("invalid_choice"):
        Api(alice, scope="data")
