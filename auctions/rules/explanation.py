"""Tells a bidder in plain words why it won what it did. No rival is named or counted."""

from auctions.rules.clearing import Bid, Margin, capped, split_at
from tra_portal.rules.money import dollars

_WON_BY = {
    "b": "your share had one of the largest fractions",
    "c": "among equal fractions, the larger increment goes first",
    "d": "among equal increments, the earlier bid goes first",
}
_LOST_BY = {
    "b": "None of what rounding left over came to you (step b)",
    "c": "What rounding left over went to larger increments (step c)",
    "d": "What rounding left over went to earlier bids (step d)",
    "e": "The tie held to the second, so what rounding left over stayed unsold (step e)",
}


def explain(
    bid: Bid, *, offered_mw: int, margin: Margin | None, tie_step: str, awarded_mw: int, price_cents: int | None
) -> str:
    """Give the sentences that tell a bidder which of its MW won, tied or lost, and what it pays."""
    laminations = capped(bid, offered_mw).laminations
    filled_mw, increment_mw = split_at(laminations, margin.price_cents if margin else 0)
    sentences = []

    if laminations[-1] != bid.laminations[-1]:
        sentences.append(f"Your bid was held to the {offered_mw:,} MW on offer.")
    if filled_mw:
        lowest_cents = next(price for price, quantity_mw in laminations if quantity_mw == filled_mw)
        or_more = " or more" if lowest_cents != laminations[0].price_cents else ""
        sentences.append(f"Your {filled_mw:,} MW at {dollars(lowest_cents)}{or_more} won in full.")

    decided_mw = filled_mw
    if margin and margin.left_mw and increment_mw:
        subject = f"Your {'next ' if filled_mw else ''}{increment_mw:,} MW at {dollars(margin.price_cents)}"
        sentences.append(f"{subject} {_at_the_margin(margin, increment_mw, awarded_mw - filled_mw, tie_step)}.")
        decided_mw += increment_mw

    if lost := [lamination for lamination in laminations if lamination.quantity_mw > decided_mw]:
        sentences.append(
            f"Your {'remaining ' if decided_mw else ''}{lost[-1].quantity_mw - decided_mw:,} MW at "
            f"{dollars(lost[0].price_cents)}{' or less' if len(lost) > 1 else ''} lost to higher prices."
        )
    if awarded_mw and price_cents is not None:
        sentences.append(f"You pay the clearing price, {dollars(price_cents)}, for each of {awarded_mw:,} MW.")
    return " ".join(sentences)


def _at_the_margin(margin: Margin, increment_mw: int, won_mw: int, tie_step: str) -> str:
    """Say how an increment at the margin fared, in words that follow its MW and price.

    It gives the share in whole MW, since a rival's MW could be worked out from the fraction.
    """
    if increment_mw == margin.asked_mw:
        return f"was at the margin and took the last {won_mw:,} MW"
    share_mw = margin.left_mw * increment_mw // margin.asked_mw
    text = f"tied at the margin, and your share is {share_mw:,} MW (step a)"
    if won_mw > share_mw:
        return f"{text}. You won 1 MW more, because {_WON_BY[tie_step]} (step {tie_step})"
    return f"{text}. {_LOST_BY.get(tie_step, _LOST_BY['b'])}"
