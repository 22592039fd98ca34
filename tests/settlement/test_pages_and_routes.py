"""Settlement's pages, API routes, documents and admin, as participants and operators use them."""

import csv
import io
import re

import pytest
from django.test.client import MULTIPART_CONTENT
from pypdf import PdfReader

from deposits.actions.participants import rename_participant
from settlement.models import Adjustment, Assignment, Default, Disbursement, Entry, Interruption
from tests.settlement.test_ledger import RECIPIENTS
from tests.settlement.test_market_data import TABLE
from tests.support import build, state
from tests.support.build import cents, travel
from tests.support.clients import Api, browser, errors
from tests.support.copies import remembered
from tests.support.crawl import crawl
from tests.support.state import held
from tests.support.tables import upload


def table(response):
    assert response.status_code == 200
    return list(csv.DictReader(io.StringIO(response.getvalue().decode())))


def text(response):
    return " ".join(page.extract_text() for page in PdfReader(io.BytesIO(response.content)).pages)


@pytest.fixture
@remembered
def story(august, alice, bob):
    """Alice has been paid for August and holds a year of rights. Bob has defaulted."""
    first, _ = build.long_term(opens="2026-08-18")
    rename_participant(actor=build.OPERATOR, participant=alice, name="Énergie <b>北</b>")
    travel(august.opens_at)
    build.bid(bob, august, "NY-ON", (50, 100))
    build.win(alice, august, "ON-NY", 10, 10)
    build.win(alice, first, "ON-NY", 10, 20)
    build.import_hours("2026-08-01", "2026-08-31", ["NY"], lambda _, date, hour: f"{hour}.07", schedule=(0, 50))
    travel("2026-09-16 09:00")


def test_a_participant_reads_everything_as_page_route_pdf_and_csv(story, alice, bob):
    api = Api(alice)
    client = browser(alice)
    invoice = api.list("invoices/")[0]
    assert invoice["amount_due"] == "-93520.80"
    assert invoice["due_date"] == "2026-09-21"
    assert invoice["status"] == "credit"
    assert [
        (holding["path"], holding["mw"], holding["valid_from"], holding["valid_to"])
        for holding in api.list("holdings/")
    ] == [
        ("ON-NY", 20, "2026-10-01", "2027-09-30"),
        ("ON-NY", 10, "2026-08-01", "2026-08-31"),
    ]
    statement = api.get(f"statements/{api.list('statements/?day=2026-08-31')[0]['id']}/").json()
    assert statement["total"] == "3016.80"
    assert statement["hours"][23]["amount"] == "240.70"

    documents = {
        f"invoices/{invoice['id']}/": "-$93,520.80",
        f"statements/{statement['id']}/": "$240.70",
        "holdings/": "LT_20261001",
        "deposits/": "Applied to awards",
    }
    for route, figure in documents.items():
        assert figure in client.get(f"/{route}").text
        for get in (lambda kind: client.get(f"/{route}?format={kind}"), lambda kind: api.get(f"{route}?format={kind}")):  # noqa: B023
            assert figure in text(get("pdf"))
            assert table(get("csv"))
    assert r"Énergie <b>\u5317</b>" in text(api.get(f"invoices/{invoice['id']}/?format=pdf"))
    hours = table(api.get(f"statements/{statement['id']}/?format=csv"))
    assert len(hours) == 24
    assert sum(cents(row["Amount"]) for row in hours) == cents("3016.80")
    assert "$500.00" in text(Api(bob).get(f"revocations/{Default.objects.get().pk}/?format=pdf"))
    assert not any("<b>" in page for page in crawl(client, "/").values())


def test_nothing_of_one_participants_reaches_another(story, alice, bob):
    api = Api(bob)
    client = browser(bob)
    statement = alice.statements.last()
    for route in (f"invoices/{alice.invoices.first().number}/", f"statements/{statement.pk}/"):
        for query in ("", "?format=pdf", "?format=csv"):
            assert client.get(f"/{route}{query}").status_code == 404
            assert api.get(f"{route}{query}").status_code == 404
    assert browser(alice).get(Default.objects.get().get_absolute_url()).status_code == 404
    assert api.post(f"statements/{statement.pk}/disagreements/", {"kind": "notice", "reason": "x"}).status_code == 404
    for route in (
        "invoices",
        "statements",
        "holdings",
        "payments",
        "transfers",
        "assignments",
        "notices",
        "revocations",
    ):
        response = api.get(f"{route}/")
        assert response.status_code == 200, route
        assert "ALICE" not in response.text, route
    assert "ALICE" in Api(alice).get("invoices/").text  # So a row of hers would be recognised.
    assert not any("ALICE" in page for page in crawl(client, "/").values())
    for route in ("ledger/trial-balance/", "clearing-account/", "market-data/imports/", "bookings/"):
        assert api.get(route).status_code == 403


def test_assigning_and_disagreeing_on_the_web_and_deciding_in_the_admin(story, alice, bob, operator):
    own, other, admin = (browser(who) for who in (alice, bob, operator))
    form = {"assignee": "bob", "mw": "21", "months": ["2026-10-01", "2026-12-01"], "once": "a"}
    assert "has 20 unreserved MW" in own.post("/holdings/LT_20261001/ON-NY/assign/", form).text
    found = own.get("/holdings/LT_20261001/ON-NY/assign/?q=bo").text
    assert "Bob Ltd (BOB)" in found
    assert " checked" not in found
    assert "5 MW of ON-NY" in own.post("/holdings/LT_20261001/ON-NY/assign/", form | {"mw": "5"}).text
    assert not Assignment.objects.exists()
    for _ in range(2):
        own.post("/holdings/LT_20261001/ON-NY/assign/", form | {"mw": "5", "confirmed": ""})
    pk = Assignment.objects.get().pk
    assert "awaiting the operator" in other.post(f"/assignments/{pk}/accept/", follow=True).text
    admin.post(f"/admin/settlement/assignment/{pk}/do/verify/", {"typed_name": f"Assignment {pk}"})
    assert held(bob) == {("ON-NY", "2026-10"): 5, ("ON-NY", "2026-12"): 5}

    statement = alice.statements.latest("pk")
    own.post(statement.get_absolute_url(), {"kind": "notice", "reason": "Hour 3"})
    uphold = f"/admin/settlement/disagreement/{statement.disagreements.get().pk}/do/uphold/"
    admin.post(uphold, {"decision": "So it is", "amount_cents": "1.50", "typed_name": statement.disagreements.get()})
    assert "So it is" in own.get(statement.get_absolute_url()).text
    approval = f"/admin/settlement/adjustment/{Adjustment.objects.get().pk}/do/approve/"
    name = {"typed_name": Adjustment.objects.get()}
    assert "another operator must approve" in admin.post(approval, name).text
    browser(build.operator("second")).post(approval, name)
    assert Adjustment.objects.get().status == "approved"


def test_the_operator_drills_from_the_trial_balance_to_a_cause(story, bob, operator):
    admin = browser(operator)
    admin.post(
        f"/admin/settlement/invoice/{bob.invoices.first().pk}/do/record-a-payment/",
        {"amount_cents": "5", "received_date": "2026-09-01", "reference": "=1+1"},
    )
    balance = table(admin.get("/admin/settlement/entry/trial-balance/?as_of=2026-07-31&format=csv"))
    assert {"Account": "TR clearing account", "Debit": "", "Credit": "600.00"} in balance
    assert balance[-1]["Debit"] == balance[-1]["Credit"]

    account = "/admin/settlement/entry/account/?account=clearing&since=2026-08-01&as_of=2026-09-16"
    lines = table(admin.get(f"{account}&format=csv"))
    second_page = admin.get(f"{account}&page=2").text
    assert cents(lines[-1]["Balance"]) == state.balance("clearing")
    assert f"{float(lines[50]['Balance']):,.2f}" in second_page
    for entry in Entry.objects.distinct("event").order_by("event"):
        cause = re.search(
            r'class="readonly"><a href="([^"]+)"', admin.get(f"/admin/settlement/entry/{entry.pk}/change/").text
        )
        assert admin.get(cause[1]).status_code == 200
    assert len(crawl(admin, "/admin/")) > 100


def test_users_text_stays_text_in_a_spreadsheet(alice, operator):
    rename_participant(actor=build.OPERATOR, participant=alice, name="=HYPERLINK(1)")
    build.pay(alice, 5)
    [row] = table(browser(operator).get("/admin/settlement/item/?kind__exact=payment&format=csv"))
    assert row["Participant"] == "'=HYPERLINK(1)"
    assert row["Amount"] == "-5.00"


def test_importing_in_the_admin_and_by_api(operator):
    admin = browser(operator)
    api = Api(operator)
    url = "/admin/settlement/dataimport/add/"
    assert "row 3, column hour" in admin.post(url, {"files": [upload(TABLE.replace(",2,", ",0,"))]}).text
    assert "2 new values" in admin.post(url, {"files": [upload(TABLE + "\n" * 2**20)]}, follow=True).text

    def send(content, **more):
        return api.post("market-data/imports/", {"file": [upload(content)]}, content_type=MULTIPART_CONTENT, **more)

    revised = TABLE.replace("-3.00", "4")
    assert send(revised, key="k").content == send(revised, key="k").content
    assert send(revised).json()["results"][0]["is_repeat"] is True
    assert send(TABLE, key="k").status_code == 409
    assert errors(send("")) == (400, [("unreadable_file", "file")])
    assert send(b"x" * 33 * 2**20).status_code == 413
    assert [reading["values"][1] for reading in api.list("market-data/values/?date=2025-07-28&zone=ny")] == [
        "-3.00",
        "4.00",
    ]

    outage = {
        "kind": "outage",
        "zone": "NY",
        "starts_at": "2026-08-01T10:00",
        "ends_at": "2026-08-01T12:00",
        "reason": "x",
    }
    assert api.post("market-data/interruptions/", outage).json()["starts_at"] == "2026-08-01T10:00:00-05:00"
    admin.post("/admin/settlement/interruption/add/", outage | {"kind": "suspension", "zone": ""})
    assert Interruption.objects.count() == 2


def test_the_operators_routes(story, alice, bob, operator):
    api = Api(operator)
    second = Api(build.operator("second"))
    payment = api.post(
        "payments/", {"participant": "bob", "amount": "5000", "received_date": "2026-07-22", "reference": "W"}
    ).json()
    assert payment["unapplied"] == "0.00"
    assert api.list("revocations/")[0]["undone_at"] is not None
    assert Api(bob).post("payments/", payment).status_code == 403

    application = {"assignee": "BOB", "auction": "LT_20261001", "path": "ON-NY", "mw": 1, "months": ["2027-01"]}
    route = f"assignments/{Api(alice).post('assignments/', application).json()['id']}/"
    Api(bob).post(f"{route}accept/")
    assert api.post(f"{route}verify/").json()["moved_months"] == ["2027-01"]
    filed = Api(alice).post(
        f"statements/{alice.statements.latest('pk').pk}/disagreements/", {"kind": "notice", "reason": "x"}
    )
    decided = api.post(f"disagreements/{filed.json()['id']}/decide/", {"is_upheld": False, "decision": "No"})
    assert decided.json()["dispute_by_date"] == "2026-10-16"

    assert api.put("clearing-account/threshold/", {"amount": "1", "reason": "x"}).json()["threshold"] == "1.00"
    body = {"amount": "10", "reason": "x", "file": upload(RECIPIENTS)}
    proposed = api.post("clearing-account/disbursements/", body, content_type=MULTIPART_CONTENT).json()
    assert api.post(f"clearing-account/disbursements/{proposed['id']}/approve/").status_code == 403
    assert second.post(f"clearing-account/disbursements/{proposed['id']}/approve/").json()["decided_by"] == "second"
    browser(operator).post(
        "/admin/settlement/disbursement/add/", {"amount_cents": "1", "reason": "x", "recipients": upload(RECIPIENTS)}
    )
    assert Disbursement.objects.count() == 2
    assert (
        api.post("clearing-account/adjustments/", {"amount": "-2", "reason": "x", "path": "ON-NY"}).status_code == 201
    )

    assert sum(cents(account["balance"]) for account in api.list("ledger/trial-balance/")) == 0
    line = api.list("ledger/lines/?account=stated&participant=ALICE")[0]
    assert api.get(f"ledger/entries/{line['entry']}/").json()["cause_type"] == "statementrun"
    assert all(api.list(route) for route in ("clearing-account/months/", "bookings/", "clearing-account/adjustments/"))
