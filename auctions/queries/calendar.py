"""The auction calendar as dated events."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from django.db.models import QuerySet

from auctions.models import Round
from auctions.queries.schedules import auctions_held_in
from tra_portal.rules.market_time import market_date
from tra_portal.rules.periods import Period


@dataclass(frozen=True, slots=True)
class CalendarEvent:
    """One date on the calendar: offers published, deposits due, bidding, an invoice or a payment."""

    key: str  # It stays the same when the date moves.
    kind: str
    summary: str
    date: date
    round: Round
    window: Period | None = None

    @property
    def is_cancelled(self) -> bool:
        return self.round.stage == Round.Stage.CANCELLED


def rounds_in(year: int) -> QuerySet[Round]:
    """Give the public rounds of the auctions held in a year, each with its status."""
    return Round.objects.with_status().filter(auction__in=auctions_held_in(year))


def events_of(rounds: Iterable[Round]) -> list[CalendarEvent]:
    """List by date each round's deposit and bidding events, and each auction's offer, invoice and payment events."""
    events = []
    last_rounds = {}
    for round in rounds:
        name = f"{round.auction}-{round.number}"
        opens_date = market_date(round.opens_at)
        events += [
            CalendarEvent(f"{name}-deposit", "deposit", f"Deposits due: {round}", round.deposit_due_date, round),
            CalendarEvent(f"{name}-bidding", "bidding", f"Bidding: {round}", opens_date, round, round.window),
        ]
        if round.auction not in last_rounds or round.stage != Round.Stage.CANCELLED:
            last_rounds[round.auction] = round
    for auction, round in last_rounds.items():
        for kind, label, day in (
            ("offers", "Offers published", auction.report_due_date),
            ("invoice", "Invoice", auction.invoice_date),
            ("payment", "Payment due", auction.payment_due_date),
        ):
            events.append(CalendarEvent(f"{auction}-{kind}", kind, f"{label}: {auction}", day, round))
    return sorted(events, key=lambda event: event.date)
