"""When a round takes bids (4.13.5)."""

from datetime import datetime

from tra_portal.rules.market_time import show_instant
from tra_portal.rules.periods import Period


def why_not_open(window: Period, now: datetime, *, is_book_closed: bool, are_offers_final: bool) -> str:
    """Say why a round takes no bid now, in words that follow its name. Empty if it takes one.

    Bids are taken from the instant of opening up to, but not at, the instant of closing.
    """
    if now >= window.ends_at or is_book_closed:
        return f"closed on {show_instant(window.ends_at)}."
    if now < window.starts_at:
        return f"does not open until {show_instant(window.starts_at)}."
    if not are_offers_final:
        return "opens once its offers are final (4.16.1)."
    return ""
