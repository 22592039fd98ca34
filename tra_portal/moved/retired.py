"""Released functions that the portal itself no longer calls."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime

from tra_portal import clock
from tra_portal.mail import RETRY, Deferred, Undeliverable, send
from tra_portal.rules.roles import AUCTIONS, FINANCE, Roles


def try_to_mail(addresses: list[str], *, subject: str, text: str, url: str) -> datetime | None:
    """Send to each address now, and give when to try again if any has to wait. The portal itself uses the outbox."""
    refused, retry_at = [], None
    for address in addresses:
        try:
            send(address, subject=subject, text=text, url=url)
        except Undeliverable:
            refused.append(address)
        except Deferred:
            retry_at = clock.now() + RETRY
    if refused and retry_at is None:
        raise Undeliverable(", ".join(refused))
    return retry_at


def usual_operators(module: str) -> Roles:
    """Give the role that most of an app's admin pages and routes need. Each now names its own."""
    return FINANCE if module.startswith(("deposits.", "settlement.")) else AUCTIONS


@dataclass(frozen=True, slots=True)
class Sum:
    """A debt that defaulted, with its due date, or a payment, with the day on which it arrived."""

    cents: int
    date: date
    sequence: int  # The order in which they were recorded.


def uncovered_cents(debts: Iterable[Sum], payments: Sequence[Sum]) -> int:
    """Give what is left of defaulted debts after the payments that turn out to have been on time.

    A payment counts for a debt if it arrived by the due date and was recorded after the default. No cent counts twice.
    """
    unused_cents = [payment.cents for payment in payments]
    uncovered = 0
    for debt in sorted(debts, key=lambda debt: debt.date):
        needed_cents = debt.cents
        for index, payment in enumerate(payments):
            if payment.date <= debt.date and payment.sequence > debt.sequence:
                used_cents = min(needed_cents, unused_cents[index])
                needed_cents -= used_cents
                unused_cents[index] -= used_cents
        uncovered += needed_cents
    return uncovered
