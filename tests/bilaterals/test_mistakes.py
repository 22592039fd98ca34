"""Files and requests that could be misread, resending, and changes that cross the worker."""

from datetime import timedelta
from threading import Event

import pytest

from bilaterals.actions import importing, settling, submitting
from bilaterals.formats.contracts import read_contract_file
from bilaterals.models import ContractDay, ContractStatement, Submission
from bilaterals.queries.contracts import counterparties_of
from bilaterals.rules.submissions import Entry, HourEntry
from tests.support import build
from tests.support.build import day, travel
from tests.support.checks import at_once, refused
from tests.support.clients import browser
from tests.support.contracts import load_values, sell
from tra_portal.rules.refusals import Refusal

pytestmark = pytest.mark.usefixtures("parties")
FRIDAY, SATURDAY = "2026-05-08", "2026-05-09"


def send_table(seller, *rows):
    lines = ["buyer,location,market,date,days,expiry_date,hour,mwh,whole_meter"]
    file = read_contract_file("sale.csv", "\n".join([*lines, *(f"BOB,GEN,real_time,{row}" for row in rows)]).encode())
    with file.located_refusals():
        return submitting.submit_contract_data(actor=build.actor(seller), seller=seller, entries=file.entries)


@pytest.mark.parametrize(
    "rows",
    [
        [",ALL,,1,5,", ",MON-FRI,,12,5,"],
        [",ALL,2026-06-01,1,5,", ",ALL,,2,5,"],
        [f"{FRIDAY},,,1,5,", ",FRI,,2,5,"],
    ],
)
def test_a_set_that_would_replace_another_in_its_file_is_refused(alice, rows):
    with pytest.raises(Refusal, match=r"row 3.*would replace an earlier set"):
        send_table(alice, *rows)


def test_standing_data_can_come_with_its_exceptions(alice):
    assert len(send_table(alice, ",MON-FRI,,1,5,", ",SAT,,1,2,", f"{FRIDAY},,,1,9,")) == 3


@pytest.mark.parametrize("second", ["no", "yes"])
def test_the_whole_meter_is_not_taken_for_some_hours(alice, second):
    with pytest.raises(Refusal, match="is for the whole day"):
        send_table(alice, f"{FRIDAY},,,8,,yes", f"{FRIDAY},,,9,,{second}")


def test_equal_readings_for_one_hour_are_not_taken_as_one():
    with pytest.raises(Refusal, match="need a column named interval"):
        load_values("meter", *["2026-05-01,1,,GEN,2"] * 12)


def test_a_withdrawal_takes_no_expiry(alice):
    sell(alice, "MON", {1: "5"})
    with refused("withdrawal_expires"):
        sell(alice, "MON", until="2026-05-12", is_withdrawal=True)


def test_withdrawn_standing_data_leaves_no_counterparty_and_no_days_to_settle(alice, bob):
    sell(alice, "MON", {1: "5"})
    assert counterparties_of(alice, day("2026-05-04")) == [bob]
    sell(alice, "MON", is_withdrawal=True)
    travel("2026-06-01")
    assert counterparties_of(alice, day("2026-06-01")) == []
    assert ContractDay.objects.count() == 1


def with_the_worker_meanwhile(monkeypatch, module, name, change):
    """Make a change that pauses before it calls `name`, while the worker tries to settle Friday and Saturday."""
    is_paused, is_settled = Event(), Event()
    resume = getattr(module, name)

    def pause(*arguments, **named):
        is_paused.set()
        is_settled.wait(1)
        return resume(*arguments, **named)

    def work():
        is_paused.wait(10)
        build.set_clock("2026-05-21 12:00")
        for date in (FRIDAY, SATURDAY):
            settling.settle_day(day=ContractDay.objects.get(date=date))
        is_settled.set()

    monkeypatch.setattr(module, name, pause)
    at_once(work, change)
    travel("2026-05-25")


@pytest.fixture
def weekend(alice):
    """Standing data for a Friday and Saturday, priced at $10, in the last hours of Friday's window."""
    sell(alice, "FRI SAT", {1: "5"}, until=SATURDAY)
    load_values("real_time_price", f"{FRIDAY},1,,GEN,10", f"{SATURDAY},1,,GEN,10")
    travel("2026-05-16 12:00")
    assert not ContractDay.objects.filter(date=SATURDAY).exists()
    build.set_clock(ContractDay.objects.get(date=FRIDAY).due_at - timedelta(minutes=1))


def saturdays_total(buyer):
    return ContractStatement.objects.filter(participant=buyer, day__date=SATURDAY).latest("version").total_cents


def test_a_price_that_is_revised_while_its_day_is_first_settled_counts(bob, weekend, monkeypatch):
    def revise():
        load_values("real_time_price", f"{SATURDAY},1,,GEN,99")

    with_the_worker_meanwhile(monkeypatch, importing, "audit", revise)
    assert saturdays_total(bob) == 495_00


def test_data_that_is_sent_as_the_window_ends_counts(alice, bob, weekend, monkeypatch):
    entries = [Entry("BOB", "GEN", "real_time", day(date), hours=[HourEntry(1, "9")]) for date in (FRIDAY, SATURDAY)]

    def send():
        submitting.submit_contract_data(actor=build.actor(alice), seller=alice, entries=entries)

    with_the_worker_meanwhile(monkeypatch, submitting, "settle_again", send)
    assert saturdays_total(bob) == 90_00


def test_going_back_and_sending_an_earlier_figure_again_revises_once(alice):
    client = browser(alice)
    form = {"buyer": "bob", "location": "gen", "market": "real_time", "date": FRIDAY, "once": "a"}
    for mwh in ("10", "20", "10", "10"):
        client.post("/contracts/new/", form | {"mwh": mwh})
    assert [submission.tenths[0] for submission in Submission.objects.order_by("pk")] == [100, 200, 100]
