"""Holders are told when their rights pay nothing, with the hours and the cause."""

import pytest

from auctions.models import Zone
from settlement.actions.interruptions import cancel_interruption, record_interruption
from settlement.actions.market_data import import_market_data
from tests.support import build
from tests.support.build import OPERATOR, est
from tests.support.copies import remembered


@pytest.fixture
@remembered
def holders(alice, august):
    """Give Alice, who holds ON-NY in August, and Carol, who holds NY-ON."""
    carol = build.participant("CAROL", cash="10000")
    build.travel(august.opens_at)
    build.bid(carol, august, "NY-ON", (1, 10))
    build.win(alice, august, "ON-NY", 1, 10)
    return alice, carol


def interrupt(kind, starts, ends, zone="NY"):
    period = {"starts_at": est(starts), "ends_at": est(ends)}
    zone = Zone.objects.filter(code=zone).first()
    return record_interruption(actor=OPERATOR, kind=kind, zone=zone, reason="A tower fell.", **period)


def told(participant):
    return list(
        participant.notices.filter(subject__startswith="Some of your rights")
        .order_by("pk")
        .values_list("text", flat=True)
    )


def test_the_holders_of_the_path_are_told_the_whole_hours_and_the_cause(holders):
    alice, carol = holders
    outage = interrupt("export_outage", "2026-08-05 02:30", "2026-08-05 06:10")
    hours = "for 3 hours: Wed 5 Aug 2026, 03:00 EST to Wed 5 Aug 2026, 06:00 EST."
    assert told(alice) == [f"ON-NY pays nothing {hours} There is an outage (4.4.2): A tower fell."]
    assert told(carol) == []
    cancel_interruption(actor=OPERATOR, interruption=outage)
    assert told(alice)[1] == f"ON-NY pays again {hours} What had stopped it was recorded wrongly."


def test_a_suspension_is_told_to_every_holder_for_its_own_months(holders):
    interrupt("suspension", "2026-08-31 22:00", "2026-09-02 00:00", zone=None)
    for holder, path in zip(holders, ("ON-NY", "NY-ON"), strict=True):
        [text] = told(holder)
        assert text.startswith(f"{path} pays nothing for 2 hours")
        assert "The day-ahead market is suspended" in text


def test_nobody_is_told_of_another_zone_or_month(holders):
    interrupt("outage", "2026-08-05 02:00", "2026-08-06 02:00", zone="MICH")
    interrupt("outage", "2026-09-05 02:00", "2026-09-06 02:00")
    assert [told(holder) for holder in holders] == [[], []]


def test_an_imported_limit_of_zero_is_told_too(holders):
    table = "date,hour,zone,congestion_price,import_limit_mw,export_limit_mw\n2026-08-05,4,NY,1,0,900"
    import_market_data(actor=OPERATOR, files=[("limits.csv", table.encode())])
    assert told(holders[0]) == []
    assert told(holders[1])[0].startswith("NY-ON pays nothing for 1 hour: Wed 5 Aug 2026, 03:00 EST")


def test_whoever_gets_the_rights_later_is_told_then(alice, august):
    interrupt("outage", "2026-08-05 02:00", "2026-08-05 06:00")
    build.win(alice, august, "ON-NY", 1, 10)
    [text] = told(alice)
    assert text.startswith("ON-NY pays nothing for 4 hours")
