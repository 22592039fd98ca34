"""Assigning rights to another participant: applying, accepting, verifying, and who is then paid."""

import pytest

from auctions.models import Path
from settlement.actions import assignments
from settlement.models import Assignment
from settlement.queries.rights import spans
from tests.support import build
from tests.support.build import OPERATOR, actor, cents, day, travel
from tests.support.checks import refused
from tests.support.clients import Api, browser
from tests.support.state import held

pytestmark = pytest.mark.usefixtures("books")


@pytest.fixture
def apply(alice, bob):
    """Alice holds 20 MW of ON-NY from October 2026 to September 2027."""
    first, second = build.long_term()
    build.win(alice, first, "ON-NY", 1, 20)
    travel(second.closes_at)

    def application(mw, *months, by=alice, to="bob"):
        rights = {"auction": first.auction, "path": Path.objects.get(name="ON-NY"), "mw": mw}
        months = [day(f"{month}-01") for month in months]
        return assignments.apply_to_assign(actor=actor(by), assignor=by, assignee=to, months=months, **rights)

    return application


def complete(assignment):
    assignments.accept_assignment(actor=actor(assignment.assignee), assignment=assignment)
    return assignments.verify_assignment(actor=OPERATOR, assignment=assignment)


def test_part_of_a_holding_for_chosen_months_is_paid_to_the_assignee(apply, alice, bob):
    complete(apply(5, "2026-10", "2026-11", "2027-03"))
    assert [(span.mw, str(span.valid_from), str(span.valid_to)) for span in spans(alice.holdings.all())] == [
        (15, "2026-10-01", "2026-11-30"),
        (20, "2026-12-01", "2027-02-28"),
        (15, "2027-03-01", "2027-03-31"),
        (20, "2027-04-01", "2027-09-30"),
    ]
    complete(apply(5, "2026-11", by=bob, to="ALICE"))
    assert held(bob) == {("ON-NY", "2026-10"): 5, ("ON-NY", "2027-03"): 5}
    build.import_hours("2026-10-01", "2026-10-01", ["NY"], 1)
    travel("2026-10-17 00:00")
    assert [holder.statements.get(run__booking=None).total_cents for holder in (alice, bob)] == [cents(360), cents(120)]


def test_a_pending_application_reserves_its_mw(apply, alice, bob):
    pending = apply(15, "2026-10")
    with refused("not_held", "unknown_assignee", "month_has_begun"):
        apply(6, "2026-10", "2026-11", "2026-07", to="ALICE")
    with refused("wrong_status"):
        assignments.verify_assignment(actor=OPERATOR, assignment=pending)
    with refused("permission_denied"):
        assignments.accept_assignment(actor=actor(alice), assignment=pending)
    assignments.decline_assignment(actor=actor(bob), assignment=pending)
    assignments.withdraw_assignment(actor=actor(alice), assignment=apply(20, "2026-10"))
    assert apply(20, "2026-10").pk


def test_it_takes_effect_from_the_month_after_the_answer_which_comes_by_itself(apply, bob):
    travel("2026-09-29 10:00")
    assignments.accept_assignment(actor=actor(bob), assignment=apply(5, "2026-10", "2026-11"))
    apply(1, "2026-10")
    travel("2026-10-02 16:59")
    assert held(bob) == {}
    travel("2026-10-02 17:00")  # 30 September is a holiday.
    assert held(bob) == {("ON-NY", "2026-11"): 5}
    assert [assignment.status for assignment in Assignment.objects.order_by("pk")] == ["recognised", "lapsed"]


def test_an_assignee_that_is_not_authorised_is_refused(apply):
    carol = build.participant("CAROL", authorised=False)
    assert complete(apply(5, "2026-10", to="CAROL")).status == "refused"
    assert held(carol) == {}


def test_an_operator_enters_an_application_that_came_on_paper(holder, bob, operator):
    rights = {"assignor": "ALICE", "assignee": "BOB", "auction": "ST_20260801", "path": "ON-NY", "mw": 3}
    entered = Api(operator).post("assignments/enter/", rights | {"months": ["2026-08"]})
    assert entered.json()["status"] == "applied"
    holding = holder.holdings.get()
    form = {"assignor": holder.pk, "auction": holding.auction_id, "path": holding.path_id, "is_accepted": "on"}
    months = {"first_month": "2026-08", "last_month": "2026-08"}
    browser(operator).post("/admin/settlement/assignment/add/", rights | form | months)
    build.travel("2026-07-13 00:00")
    assert held(bob) == {("ON-NY", "2026-08"): 3}
    assert holder.notices.filter(subject__contains="awaits the assignee").count() == 2
