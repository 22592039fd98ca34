"""The operator's front page: the decisions that wait, and mail about those that are overdue."""

import pytest

from reports.queries.today import duties
from tests.support import build
from tests.support.build import OPERATOR, travel
from tests.support.clients import browser
from tra_portal.actions.alerts import dismiss_alert
from tra_portal.queries import open_alerts
from tra_portal.scheduling import schedule

pytestmark = pytest.mark.usefixtures("books")


def test_the_front_page_counts_decisions_and_what_is_overdue_is_mailed_again(open_round, alice, operator, mailoutbox):
    build.declare(alice, "5")
    dismiss_alert(actor=OPERATOR, alert=open_alerts().get())
    admin = browser(operator)
    page = admin.get("/admin/").text
    assert "<strong>1</strong> Deposits to confirm" in page
    assert "ST_20260801 closes" in page
    for duty in duties():
        assert admin.get(duty.url).context["cl"].result_count == duty.count
    travel("2026-07-11 00:00")
    schedule.run_due(schedule.Queue.MAIL)
    assert "[TRA Portal] Overdue: Confirm ALICE's deposit of $5.00 as cash" in [mail.subject for mail in mailoutbox]
