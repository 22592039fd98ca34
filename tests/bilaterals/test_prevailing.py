"""What prevails after any sequence of submissions, against a calendar that is simply written over."""

from datetime import date, timedelta
from random import Random

import pytest

from bilaterals.models import Contract
from bilaterals.queries.contracts import prevailing_on
from bilaterals.rules.terms import WEEKDAYS
from tests.support import build
from tests.support.contracts import sell
from tra_portal.rules.refusals import Refusal

START = date(2026, 5, 4)
DAYS = [START + timedelta(days=offset) for offset in range(-3, 45)]


def write_standing(calendar, today, weekdays, until, mwh):
    """Rub out earlier standing data on these weekdays from the second day on, and write any new data over all."""
    for day in DAYS:
        if day >= today + timedelta(days=2) and day.strftime("%a").upper() in weekdays:
            if calendar.get(day, ("", 0))[0] == "standing":
                del calendar[day]
            if mwh and (until is None or day <= until):
                calendar[day] = "standing", mwh


@pytest.mark.parametrize("seed", range(6))
def test_what_prevails_is_what_was_written_last(parties, alice, seed):
    random = Random(seed)
    calendars = {"BOB": {}, "CAROL": {}}
    today = START
    for number in range(1, 41):
        if step := random.choice([0, 0, 1, 2]):
            today += timedelta(days=step)
            build.set_clock(f"{today} 12:00")
        buyer = random.choice(list(calendars))
        calendar = calendars[buyer]
        mwh = random.choice([number, number, None])
        data = {"buyer": buyer, "hours": mwh and {1: mwh}, "is_withdrawal": not mwh}
        try:
            if random.random() < 0.5:
                day = today + timedelta(days=random.randint(-3, 7))
                sell(alice, str(day), **data)
                calendar[day] = "dated", mwh
            else:
                weekdays = random.sample(WEEKDAYS, random.randint(1, 7))
                until = mwh and random.choice([None, today + timedelta(days=random.randint(2, 15))])
                sell(alice, " ".join(weekdays), until=until and str(until), **data)
                write_standing(calendar, today, weekdays, until, mwh)
        except Refusal as refusal:
            if refusal.problems[0].code != "nothing_to_withdraw":
                raise

    expected = {
        (buyer, day): mwh for buyer, days in calendars.items() for day, (_, mwh) in days.items() if mwh and day in DAYS
    }
    assert len(expected) > 10
    assert expected == {
        (row.submission.contract.buyer.code, day): row.submission.tenths[0] // 10
        for day in DAYS
        for row in prevailing_on(day, Contract.objects.all())
        if row.has_data
    }
