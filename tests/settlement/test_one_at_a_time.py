"""Booking and month-end take one participant at a time. Nobody waits for the rest, and they can stop at any point."""

from contextlib import contextmanager
from datetime import timedelta

import pytest
from django.db import transaction

from deposits.fragments.locking import lock_participant
from deposits.models import Participant
from settlement.actions import booking, months
from settlement.actions.deposits import return_deposit
from settlement.fragments import payout_bills
from settlement.fragments.ledger import lock_books
from settlement.fragments.standing import bring_up_to_date
from settlement.models import Booking, Month, PayoutBill
from settlement.queries.checks import differences
from tests.support import build
from tests.support.build import OPERATOR, bid, import_hours, travel
from tests.support.checks import at_once, round_trips
from tests.support.copies import remembered
from tests.support.state import balance, held, invoices
from tra_portal import clock

pytestmark = pytest.mark.usefixtures("books")


@pytest.fixture
@remembered
def bob(market):
    """Give a Bob who has cash, so that what he wins is paid for as it is booked."""
    return build.participant("BOB", cash="10000")


@pytest.fixture
@remembered
def bidders(alice, bob, august):
    travel(august.opens_at)
    bid(alice, august, "ON-NY", (10, 10))
    bid(bob, august, "ON-NY", (10, 20))


@contextmanager
def on_reaching(module, participant, happen):
    """Have something happen inside a participant's transaction, once all its work is done."""

    def finish(current):
        bring_up_to_date(current)
        if current == participant:
            happen()

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(module, "bring_up_to_date", finish)
        yield


def fail():
    raise RuntimeError("The worker died.")


def month_end():
    return Month.objects.get(start_date="2026-08-01").closes_at


def unlocked():
    """Give the codes of the participants whom a bid could lock at once."""

    @transaction.atomic
    def look():
        return list(Participant.objects.select_for_update(no_key=True, skip_locked=True).values_list("code", flat=True))

    return at_once(look)[0]


def test_only_the_participant_whose_turn_it_is_is_locked(alice, bob, august, bidders):
    seen = []
    with on_reaching(booking, bob, lambda: seen.append(unlocked())):
        travel(august.closes_at)
    import_hours("2026-08-01", "2026-08-31", ["NY"], 1)
    travel(month_end() - timedelta(hours=1))
    with on_reaching(payout_bills, bob, lambda: seen.append(unlocked())):
        travel(month_end())
    assert seen == [["ALICE"], ["ALICE"]]


def stop_at(module, participant, instant):
    """Travel, and have the step that reaches this participant fail there."""
    with on_reaching(module, participant, fail), pytest.raises(AssertionError, match=r"is booked|closes"):
        travel(instant)


def test_a_booking_that_stops_leaves_sound_books_and_is_finished_later(alice, bob, august, bidders):
    stop_at(booking, bob, august.closes_at)
    assert (held(alice), held(bob)) == ({("ON-NY", "2026-08"): 10}, {})
    assert (alice.commitments.count(), bob.commitments.count()) == (0, 1)
    assert Booking.objects.get().statement_at is None
    assert differences() == []
    travel("2026-07-20 09:00")
    assert held(bob) == {("ON-NY", "2026-08"): 20}
    assert balance("clearing") == 300_00
    assert [len(invoices(bidder)) for bidder in (alice, bob)] == [1, 1]


def test_a_booking_that_lists_only_the_bidders_it_has_left_is_finished_too(alice, bob, august, bidders):
    stop_at(booking, bob, august.closes_at)
    Booking.objects.update(uncharged_ids=[bob.pk])
    booking.book_auction(auction=august.auction)
    assert (held(alice), held(bob)) == ({("ON-NY", "2026-08"): 10}, {("ON-NY", "2026-08"): 20})
    assert Booking.objects.get().uncharged_ids == []


def test_a_half_booked_result_can_be_voided(alice, bob, august, bidders, operators):
    stop_at(booking, bob, august.closes_at)
    build.void(august, operators)
    booking.book_auction(auction=august.auction)
    assert held(alice) == held(bob) == {}
    assert (alice.commitments.count(), bob.commitments.count()) == (1, 1)
    assert balance("clearing") == 0


def test_a_month_end_that_stops_invoices_each_participant_once_and_holds_up_the_next(alice, bob, august, bidders):
    travel(august.closes_at)
    import_hours("2026-08-01", "2026-08-31", ["NY"], 1)
    travel(month_end() - timedelta(hours=1))
    stop_at(payout_bills, bob, month_end())
    assert [bill.participant for bill in PayoutBill.objects.all()] == [bob]
    assert differences() == []
    earlier = Month.objects.create(start_date=build.day("2026-01-01"), closes_at=build.est("2026-02-16"))
    months.close_month(month=earlier)
    assert Month.objects.filter(pk=earlier.pk, invoiced_at=None).delete()[0] == 1
    travel(month_end() + timedelta(hours=1))
    assert [invoices(bidder)[-1][1] for bidder in (alice, bob)] == ["-7440.00", "-14880.00"]
    assert [len(invoices(bidder)) for bidder in (alice, bob)] == [2, 2]
    assert Month.objects.get(start_date="2026-08-01").closed_at


def test_a_deposit_that_is_freed_before_its_owners_turn_still_goes_back(alice, bob, august):
    travel(august.opens_at)
    bid(alice, august, "ON-NY", (10, 10))
    bid(bob, august, "NY-ON", (200, 100))
    stop_at(booking, bob, august.closes_at)
    build.set_clock(august.closes_at + timedelta(minutes=10))
    return_deposit(actor=OPERATOR, deposit=bob.deposits.get(), amount_cents=8000_00, reason="Asked for")
    travel(august.closes_at + timedelta(hours=1))
    assert bob.purchases.exists()
    assert [remittance.amount_cents for remittance in bob.remittances.filter(status="queued")] == [8000_00]


def test_an_account_with_nothing_to_do_is_brought_up_to_date_in_few_round_trips(alice):
    with transaction.atomic():
        lock_books()
        participant = lock_participant(alice.pk)
        bring_up_to_date(participant)  # It compiles the queries.
        with clock.one_instant(), round_trips() as trips:
            bring_up_to_date(participant)
    assert len(trips) == 3
