"""A market that an earlier release stored goes on under this one."""

from datetime import timedelta
from pathlib import Path

import pytest
from django.contrib.contenttypes.models import ContentType
from django.db import connection
from psycopg.conninfo import conninfo_to_dict

from auctions.models import Round
from deposits.models import Participant
from sandbox.models import Clock
from settlement.models import Collection, Disagreement
from settlement.queries.checks import differences
from tests.support import build
from tests.support.build import cents, day, pay, send_all, travel
from tests.support.portal import run
from tests.support.state import balance, cover, held, unsent
from tra_portal import clock

# On 15 September 2026: BOB has defaulted and its letter is not yet drawn. ALICE has a credit of $7,445 that is not yet
# due, an adjustment of $3 that no statement has carried, and a bid in the open round.
BACKUP = Path(__file__).with_name("released") / "0.1.0+reopening-with-a-default.zip"


@pytest.fixture
def upgraded(market, elsewhere, monkeypatch):
    """Restore the backup into another database, and point this process at that, at the time when it was taken."""
    assert run("restore", BACKUP, **elsewhere).stdout.startswith("Restored")
    options = conninfo_to_dict(elsewhere["DATABASE_URL"])
    with monkeypatch.context() as patch:
        connection.close()
        patch.setitem(connection.settings_dict, "NAME", options["dbname"])
        ContentType.objects.clear_cache()  # Their ids differ between the two databases.
        Clock.objects.update(offset=timedelta())
        Clock.objects.update(offset=build.est("2026-09-15 11:00") - clock.now())
        yield Participant.objects.in_bulk(field_name="code")
        connection.close()
        ContentType.objects.clear_cache()


def test_a_market_with_a_default_unsent_credits_and_an_open_round_goes_on(upgraded):
    alice, bob = upgraded["ALICE"], upgraded["BOB"]
    assert differences() == []
    assert balance("bank") == cents(84_893)
    assert Collection.objects.get().status == "awaited"

    october = Round.objects.with_status().get(status="open")
    build.bid(bob, october, "ON-NY", (20, 5))
    pay(bob, 5000, received="2026-08-19")
    assert cover(bob) == (0, 10_000)
    assert balance("bank") == cents(84_893 + 5000 - 500)

    travel("2026-09-22 09:00")
    assert held(alice)["ON-NY", "2026-10"] == 10
    assert held(bob) == {("ON-NY", "2026-09"): 100}
    assert unsent(alice) == [("credit", "7445.00")]
    assert send_all() == cents(7445)

    pay(bob, 50)
    build.import_hours("2026-09-15", "2026-09-30", ["NY"], 1, schedule=(0, 100))
    travel("2026-10-22 09:00")
    assert unsent(alice) == [("credit", "3.00")]
    assert Disagreement.objects.latest("pk").dispute_by_date == day("2026-11-13")
    assert differences() == []
