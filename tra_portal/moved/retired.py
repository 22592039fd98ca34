"""Released functions that the portal itself no longer calls."""

from datetime import datetime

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
