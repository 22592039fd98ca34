"""Taking over by admin, by API and by command, and what follows: invitations, accounts and the checklist."""

import io
import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.test import Client

from banking.models import PayeeAccount
from deposits.models import Invitation, Participant
from takeover.models import Takeover
from tests.support import build
from tests.support.clients import Api, browser, errors
from tests.support.sign_in import mailed_link
from tests.support.takeovers import FUNDS, as_files, as_workbook, load
from tra_portal.rules.refusals import Refusal

pytestmark = pytest.mark.usefixtures("books")

ADD = "/admin/takeover/takeover/add/"


def uploads(files):
    return [SimpleUploadedFile(name, data) for name, data in files]


def form(files, **more):
    return {"files": uploads(files), "cut_over_date": "2026-05", "funds_cents": "25,000,000", **more}


def test_a_dry_run_in_the_admin_shows_faults_and_totals_and_keeps_nothing(operator):
    client = browser(operator)
    page = client.post(ADD, form(as_files(), preview="1")).text
    assert "No fault was found" in page
    assert "$25,250,000.75" in page
    page = client.post(ADD, form(as_files(holdings=("ST_20260501", "<b>May</b>")))).text
    assert "holdings.csv, row 8, column auction: &quot;&lt;b&gt;May" in page
    assert not Takeover.objects.exists()


def test_two_operators_load_it_in_the_admin_and_nobody_is_mailed_until_they_say_so(operator, mailoutbox):
    first, second = browser(operator), browser(build.operator("otto"))
    url = first.post(ADD, form(as_workbook())).url.removesuffix("change/")
    name = {"typed_name": str(Takeover.objects.get())}
    assert "$13,343,056.25" in second.get(f"{url}change/").text
    assert "opens with $25,250,000.75" in second.get(f"{url}do/approve/").text
    assert "another operator must approve" in first.post(f"{url}do/approve/", name).text
    assert "to confirm it" in second.post(f"{url}do/approve/").text
    assert not Participant.objects.exists()
    second.post(f"{url}do/approve/", name)
    assert Participant.objects.count() == 3
    assert not Invitation.objects.exists()

    assert "cy@example.com" in first.get(f"{url}do/invite-the-users/").text
    page = first.post(f"{url}do/invite-the-users/", {"leave_out": "CY@example.com"}, follow=True).text
    assert "3 user(s) are invited" in page
    assert Client().get(mailed_link(mailoutbox, "al@example.com")).status_code == 200
    assert "no user who is still to be invited" in first.post(f"{url}do/invite-the-users/").text

    verify = f"{url}do/verify-the-payee-accounts/"
    assert "0076543" in second.get(verify).text
    assert "another operator must verify" in first.post(verify, {"note": "Compared"}).text
    second.post(verify, {"note": "Compared"})
    assert PayeeAccount.objects.get().status == "verified"


def test_by_api(operator):
    first, second = Api(operator), Api(build.operator("otto"))

    def send(query=""):
        return first.post(
            f"takeovers/{query}", data={"file": uploads(as_files()), "cut_over_date": "2026-05-01", "funds": FUNDS}
        )

    findings = send("?dry_run=true").json()
    assert findings["faults"] == []
    assert findings["cash"] == "25250000.75"
    assert first.list("takeovers/") == []
    route = f"takeovers/{send().json()['id']}"
    assert second.get(f"{route}/totals/").json() == findings
    assert errors(first.post(f"{route}/approve/")) == (403, [("own_proposal", None)])
    assert second.post(f"{route}/approve/").json()["users_to_invite"] == 4
    assert second.post(f"{route}/invite/").json()["users_to_invite"] == 0
    assert second.post(f"{route}/verify-accounts/", {"note": "Compared"}).json()["accounts_to_verify"] == 0
    assert first.get("takeovers/template/").content.startswith(b"PK")


def test_proposing_needs_both_roles():
    client = browser(build.operator("fay", roles=["finance"]))
    assert "This needs the role of auction operator" in client.post(ADD, form(as_files())).text


def test_by_command(tmp_path):
    def take_over(*flags):
        output = io.StringIO()
        call_command("take_over", tmp_path, "--from", "2026-05-01", "--funds", FUNDS, *flags, stdout=output)
        return output.getvalue()

    for name, data in as_files(deposits=("cash", "gold")):
        (tmp_path / name).write_bytes(data)
    with pytest.raises(Refusal, match=r"deposits\.csv, row 2, column kind"):
        take_over("--dry-run")
    for name, data in as_files():
        (tmp_path / name).write_bytes(data)
    assert re.search(r"Cash that the bank should hold +\$25,250,000.75", take_over("--dry-run"))
    assert not Participant.objects.exists()
    assert "Loaded, from 2026-05-01" in take_over()
    assert Participant.objects.count() == 3


def test_the_checklist_follows_the_set_up_and_goes_with_the_first_results(operator):
    def to_do():
        return [check["key"] for check in Api(operator).list("setup/") if not check["is_done"]]

    assert to_do() == [
        "second_operator",
        "details",
        "takeover",
        "capabilities",
        "participants",
        "draft",
        "publish",
        "prices",
    ]
    load()
    build.operator("otto")
    assert to_do() == ["details", "users", "accounts", "draft", "publish", "prices"]
    round = build.short_term(offers={"ON-NY": 1})
    assert "Setting up" in browser(operator).get("/admin/").text
    build.travel(round.closes_at)
    assert "Setting up" not in browser(operator).get("/admin/").text
