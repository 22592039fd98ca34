"""Booking a concluded auction, and putting its purchases on the weekly invoice (4.14.3, 4.14.4, 4.17)."""

from datetime import date

from django.db import transaction
from django.db.models import Max

from auctions.models import Auction, Award, Round
from auctions.rules.timeline import PARTICIPANT_PAYS
from deposits.fragments.commitments import set_commitments
from deposits.fragments.locking import lock_participant
from deposits.fragments.returns import review_returns
from deposits.models import Participant
from deposits.queries.deposits import position
from settlement.fragments.adjustments import bill_adjustments
from settlement.fragments.charges import charge, watch_due_date
from settlement.fragments.invoices import issue_invoice
from settlement.fragments.ledger import lock_books
from settlement.fragments.months import plan_days
from settlement.fragments.returns import credit_excess_cash
from settlement.fragments.standing import bring_up_to_date
from settlement.models import Booking, Invoice, Purchase
from settlement.queries.ledger import totals
from settlement.rules.dates import PURCHASES, Stage
from tra_portal import clock
from tra_portal.actors import SCHEDULER
from tra_portal.fragments.audit import audit
from tra_portal.queries import business_calendar
from tra_portal.rules.market_time import DAY, market_date, start_of


@transaction.atomic
def book_auction(*, auction: Auction) -> None:
    """Book a concluded auction: release what its rounds committed, and charge each bidder for what it won.

    The auction's statements, its trading days and its first month-end go on the schedule. Nothing happens if it is
    already booked or a round is still pending.
    """
    lock_books()
    auction = Auction.objects.get(pk=auction.pk)
    rounds = list(auction.rounds.exclude(stage=Round.Stage.CANCELLED).order_by("number"))
    if auction.bookings.filter(voided_at=None).exists() or not rounds or any(round.is_pending for round in rounds):
        return
    now = clock.now()
    calendar = business_calendar()
    trade_date = market_date(rounds[-1].closes_at)
    if auction.invoice_date < now.date():  # It was held, or the worker was down. The public dates follow the invoice.
        auction.invoice_date = now.date()
        auction.payment_due_date = calendar.add(now.date(), PARTICIPANT_PAYS)
        auction.save(update_fields=["invoice_date", "payment_due_date"])
    booking = Booking.objects.create(
        auction=auction,
        trade_date=trade_date,
        cut_off_date=rounds[-1].deposit_due_date,
        booked_at=now,
        stage=Stage.PRELIMINARY,
        statement_at=start_of(calendar.add(trade_date, PURCHASES.preliminary_after)),
    )
    won_cents = totals(Award.objects.filter(result__round__auction=auction), "participant")
    bidders = [lock_participant(participant_id) for participant_id in sorted(won_cents)]
    for round in rounds:
        set_commitments(round.key, dict.fromkeys(won_cents, 0), cut_off_date=round.deposit_due_date, is_sealed=False)
    for participant in bidders:
        _create_purchase(booking, participant, won_cents[participant.pk])

    plan_days(auction.start_date, auction.end_date, calendar)
    review_returns()
    audit(SCHEDULER, "book_auction", f"Booked {auction}")


def _create_purchase(booking: Booking, participant: Participant, awards_cents: int) -> None:
    """Create a bidder's purchase, and pay what can be paid of it from its cash deposits and money paid ahead."""
    cover = position(participant, cut_off_date=booking.cut_off_date, today=booking.trade_date).cover
    # A letter may have expired since it backed the bids, or cash have gone to another auction.
    awards = participant.awards.filter(result__round__auction=booking.auction)
    backed_cents = awards.aggregate(most=Max("bid__cover_cents"))["most"]
    purchase = booking.purchases.create(
        participant=participant,
        awards_cents=awards_cents,
        value_cents=awards_cents,
        deposit_cents=max(cover.total_cents, backed_cents),
        invoice_at=start_of(booking.auction.invoice_date),
    )
    if awards_cents:
        charge(participant, purchase, f"Rights won in {booking}", awards_cents)
    bring_up_to_date(participant)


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
