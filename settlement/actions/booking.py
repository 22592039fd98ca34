"""Booking a concluded auction, and putting its purchases on the weekly invoice (4.14.3, 4.14.4, 4.17)."""

from bisect import bisect
from collections.abc import Sequence
from datetime import date

from django.db import transaction
from django.db.models import QuerySet

from auctions.models import Auction, Award, Round
from auctions.rules.timeline import PARTICIPANT_PAYS
from deposits.fragments.commitments import set_commitments
from deposits.fragments.locking import lock_participant
from deposits.fragments.returns import review_returns
from deposits.models import Participant
from deposits.queries.deposits import position, position_queries
from settlement.fragments.adjustments import bill_adjustments
from settlement.fragments.charges import charge, watch_due_date
from settlement.fragments.invoices import issue_invoice
from settlement.fragments.ledger import books_lock_query, lock_books
from settlement.fragments.months import plan_days
from settlement.fragments.returns import credit_excess_cash
from settlement.fragments.standing import bring_up_to_date
from settlement.models import Booking, Invoice, Purchase
from settlement.rules.dates import PURCHASES, Stage
from tra_portal import clock
from tra_portal.actors import SCHEDULER
from tra_portal.database.inserts import insert
from tra_portal.database.instances import unsaved
from tra_portal.database.prepared import prepared, read_ahead
from tra_portal.fragments.audit import audit
from tra_portal.queries import business_calendar
from tra_portal.rules.market_time import DAY, market_date, start_of


def book_auction(*, auction: Auction) -> None:
    """Book a concluded auction: release what its rounds committed, and charge each bidder for what it won.

    Each bidder has a transaction of its own, so that its bids in another round wait for nobody else's. Called again,
    it goes on from where it stopped. Nothing happens if the auction is booked or a round is still pending.
    """
    is_unfinished = True
    while is_unfinished:
        is_unfinished = _book_next_bidder(auction.pk)


@transaction.atomic
def _book_next_bidder(auction_id: int) -> bool:
    """Charge one bidder, opening the booking before the first and finishing it after the last. Say if more remain."""
    reads = (_standing_booking, _uncancelled_rounds, _last_charged)
    read_ahead(books_lock_query(), *(read.query(auction_id) for read in reads))
    lock_books()
    booking = next(iter(_standing_booking(auction_id)), None)
    if booking and not booking.uncharged_ids:
        return False
    rounds = _uncancelled_rounds(auction_id)
    if not rounds or any(round.is_pending for round in rounds):
        return False
    booking = booking or _open_booking(rounds[-1])
    last_charged_id = max((pk for (pk,) in _last_charged(auction_id)), default=0)
    bidder_ids = booking.uncharged_ids[bisect(booking.uncharged_ids, last_charged_id) :]
    if bidder_ids:
        _charge_bidder(booking, rounds, bidder_ids.pop(0))
    if not bidder_ids:
        _finish_booking(booking)
    return bool(bidder_ids)


@prepared
def _standing_booking(auction_id: int) -> QuerySet[Booking]:
    return Booking.objects.filter(auction=auction_id, voided_at=None).select_related("auction")


@prepared
def _uncancelled_rounds(auction_id: int) -> QuerySet[Round]:
    rounds = Round.objects.filter(auction=auction_id).exclude(stage=Round.Stage.CANCELLED)
    return rounds.select_related("auction").order_by("number")


@prepared
def _last_charged(auction_id: int) -> QuerySet[Purchase, tuple[int]]:
    """Give the id of the bidder that an auction's booking has got to. They are charged in the order of their ids."""
    booking = Booking.objects.filter(auction=auction_id, voided_at=None).values("pk")[:1]
    return Purchase.objects.filter(booking=booking).order_by("-participant_id").values_list("participant")[:1]


def _open_booking(last_round: Round) -> Booking:
    """Create an auction's booking, with every bidder still to be charged, and schedule its trading days."""
    auction = last_round.auction
    now = clock.now()
    calendar = business_calendar()
    if auction.invoice_date < now.date():  # It was held, or the worker was down. The public dates follow the invoice.
        auction.invoice_date = now.date()
        auction.payment_due_date = calendar.add(now.date(), PARTICIPANT_PAYS)
        auction.save(update_fields=["invoice_date", "payment_due_date"])
    plan_days(auction.start_date, auction.end_date, calendar)
    bidder_ids = Award.objects.filter(result__round__auction=auction).values_list("participant", flat=True)
    return Booking.objects.create(
        auction=auction,
        trade_date=market_date(last_round.closes_at),
        cut_off_date=last_round.deposit_due_date,
        booked_at=now,
        uncharged_ids=sorted(set(bidder_ids)),
    )


def _finish_booking(booking: Booking) -> None:
    """Schedule a booking's first statement, and a review of the deposits that are to go back."""
    booking.uncharged_ids = []
    booking.stage = Stage.PRELIMINARY
    booking.statement_at = start_of(business_calendar().add(booking.trade_date, PURCHASES.preliminary_after))
    booking.save(update_fields=["uncharged_ids", "stage", "statement_at"])
    review_returns()
    audit(SCHEDULER, "book_auction", f"Booked {booking.auction}")


def _charge_bidder(booking: Booking, rounds: Sequence[Round], participant_id: int) -> None:
    """Release what a bidder has committed to an auction's rounds, and charge it for what it won."""
    participant = lock_participant(participant_id)
    for round in rounds:
        set_commitments(round.key, {participant_id: 0}, cut_off_date=round.deposit_due_date, is_sealed=False)
    read_ahead(clock.NOW, *position_queries(participant), _awards_and_covers.query(participant_id, booking.auction_id))
    with clock.one_instant():
        _create_purchase(booking, participant)


def _create_purchase(booking: Booking, participant: Participant) -> None:
    """Create a bidder's purchase, and pay what can be paid of it from its cash deposits and money paid ahead."""
    cover = position(participant, cut_off_date=booking.cut_off_date, today=booking.trade_date).cover
    won_cents, covers_cents = zip(*_awards_and_covers(participant.pk, booking.auction_id), strict=True)
    awards_cents = sum(won_cents)
    purchase = unsaved(
        Purchase,
        booking=booking,
        participant=participant,
        awards_cents=awards_cents,
        value_cents=awards_cents,
        # A letter may have expired since it backed the bids, or cash have gone to another auction.
        deposit_cents=max(cover.total_cents, *covers_cents),
        invoice_at=start_of(booking.auction.invoice_date),
    )
    insert([purchase])
    if awards_cents:
        charge(participant, purchase, f"Rights won in {booking}", awards_cents)
    bring_up_to_date(participant)


@prepared
def _awards_and_covers(participant_id: int, auction_id: int) -> QuerySet[Award, tuple[int, int]]:
    """Give the amount of each of a bidder's awards in an auction, with the deposits that backed its bid."""
    awards = Award.objects.filter(participant=participant_id, result__round__auction=auction_id)
    return awards.order_by().values_list("amount_cents", "bid__cover_cents")


@transaction.atomic
def invoice_purchases(*, purchase: Purchase) -> None:
    """Invoice a purchase that is due, together with all that its participant has due at the same time.

    One invoice covers a week's auctions, any recalculation, and the excess cash that the participant asked to have
    back.
    """
    lock_books()
    participant = lock_participant(purchase.participant_id)
    now = clock.now()
    due_at = Purchase.objects.get(pk=purchase.pk).invoice_at
    if due_at is None or due_at > now:
        return
    purchases = list(participant.purchases.filter(invoice_at=due_at).select_related("booking__auction").order_by("pk"))
    standing = [due for due in purchases if due.status != Purchase.Status.VOID]
    concluded = [due for due in standing if due.booking.auction.invoice_date == market_date(due_at)]
    items = list(participant.items.filter(purchase__in=concluded, default=None, invoice=None))
    for due in purchases:
        items += bill_adjustments(participant, due)
    if concluded:
        items += credit_excess_cash(participant)

    # Published dates stand, unless the invoice itself is late.
    is_on_time = concluded and now.date() == market_date(due_at)
    invoice = issue_invoice(
        participant,
        Invoice.Kind.PURCHASES,
        _week_period(
            concluded[0].booking.trade_date if concluded else purchases[0].booking.runs.latest("pk").issue_date
        ),
        items,
        is_estimate=any(due.awards_cents and not due.booking.runs.exists() for due in concluded),
        due_date=concluded[0].booking.auction.payment_due_date if is_on_time else None,
    )
    participant.purchases.filter(invoice_at=due_at).update(invoice_at=None)
    watch_due_date(concluded, invoice)
    bring_up_to_date(participant)


def _week_period(day: date) -> str:
    """Name the week that a day is in, from Monday to Sunday, as an invoice's period."""
    monday = day - day.weekday() * DAY
    return f"{monday} to {monday + 6 * DAY}"
