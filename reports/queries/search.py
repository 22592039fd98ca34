"""The operators' one search, which finds a participant, an invoice, an auction or a receipt."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from uuid import UUID

from django.db.models import Case, Q, When
from django.urls import reverse

from auctions.models import Auction, BidRevision
from deposits.models import Membership, Participant
from settlement.models import Invoice
from settlement.queries.invoices import invoice_number_in
from tra_portal import clock
from tra_portal.models.admin_urls import admin_url
from tra_portal.rules.market_time import EST, market_date, show_date
from tra_portal.rules.money import dollars

MOST_OF_A_KIND = 20
MAX_QUERY_LENGTH = 200
_RECEIPT = re.compile(r"(?i)(?:receipt\s*)?([0-9a-f]{8}[0-9a-f-]{0,28})")


@dataclass(frozen=True, slots=True)
class Found:
    """One thing that a search found, with a line about it and its admin page."""

    kind: str
    name: str
    detail: str
    url: str


def search(text: str) -> list[Found]:
    """Find participants by code, name or a user's e-mail, invoices by number, auctions by name, and receipts."""
    text = " ".join(text.split())
    if not text:
        return []
    return [*_participants(text), *_invoices(text), *_auctions(text), *_receipts(text)]


def _participants(text: str) -> Iterator[Found]:
    users = Membership.objects.filter(Q(user__email__iexact=text) | Q(user__username__iexact=text))
    fits = Q(code__icontains=text) | Q(name__icontains=text) | Q(pk__in=users.values("participant"))
    exact_first = Case(When(code=text.upper(), then=0), default=1)
    for participant in Participant.objects.filter(fits).order_by(exact_first, "code")[:MOST_OF_A_KIND]:
        yield Found("participant", str(participant), participant.status.capitalize(), admin_url(participant))


def _invoices(text: str) -> Iterator[Found]:
    invoices = Invoice.objects.with_amount_due().select_related("participant")
    for invoice in invoices.filter(number=invoice_number_in(text) or 0):
        detail = f"{invoice.participant}: {dollars(invoice.total_cents)}, {invoice.status_on(clock.today())}"
        yield Found("invoice", str(invoice), detail, admin_url(invoice))


def _auctions(text: str) -> Iterator[Found]:
    name = re.sub(r"(?i)(?<=\d) round \d$|(?<=\d)-", "", text).replace(" ", "_")
    auctions = Auction.with_taken_over.filter(name__icontains=name).order_by("-start_date")
    for auction in auctions[:MOST_OF_A_KIND]:
        detail = f"{auction.get_kind_display()} rights for {auction.term}"
        if auction.is_taken_over:
            holdings_url = f"{reverse('admin:settlement_holding_changelist')}?q={auction.name}"
            yield Found("auction", auction.name, f"{detail}, sold by the earlier system", holdings_url)
        else:
            yield Found("auction", auction.name, detail, admin_url(auction))


def _receipts(text: str) -> Iterator[Found]:
    """Find receipts by their id, or eight characters or more of it. Bids are sealed, so no path or figure is told."""
    if not (match := _RECEIPT.fullmatch(text)) or len(digits := match[1].replace("-", "")) > 32:
        return
    ids = UUID(digits.ljust(32, "0")), UUID(digits.ljust(32, "f"))
    receipts = BidRevision.objects.filter(reference__range=ids).select_related("participant", "round__auction")
    for receipt in receipts[:MOST_OF_A_KIND]:
        received = (
            f"{receipt.received_at.astimezone(EST):%H:%M:%S} EST on {show_date(market_date(receipt.received_at))}"
        )
        detail = f"{receipt.get_kind_display()} of {receipt.participant} in {receipt.round}, received at {received}"
        yield Found("receipt", str(receipt.reference), detail, admin_url(receipt.round))
