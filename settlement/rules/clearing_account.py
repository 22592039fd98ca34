"""The arithmetic of the TR clearing account's shortfalls, surpluses and disbursements (4.18, 4.19)."""

from collections.abc import Sequence
from dataclasses import dataclass

from tra_portal.rules.money import split_cents

DEFAULT_THRESHOLD_CENTS = 20_000_000_00


@dataclass(frozen=True, slots=True)
class Claim:
    """What was recovered from one market participant, and is not yet settled."""

    cents: int
    is_found: bool


@dataclass(frozen=True, slots=True)
class Waterfall:
    """Where a month-end's shortfall came from, or where its surplus went."""

    borrowed_cents: int
    repaid_cents: int
    shares_cents: Sequence[int]  # One for each claim. The share of one who cannot be found is not paid (4.19.5A).
    reimbursed_cents: int
    reserve_cents: int
    above_reserve_cents: int


def waterfall(*, funds_cents: int, borrowing_cents: int, claims: Sequence[Claim], threshold_cents: int) -> Waterfall:
    """Work out what a month-end borrows, or how it shares out the TR clearing account's funds.

    A shortfall is borrowed (4.19.2). A surplus repays, then reimburses, then refills the reserve (4.19.3).
    """
    left_cents = max(0, funds_cents)
    repaid_cents = min(left_cents, borrowing_cents)
    left_cents -= repaid_cents
    owed = [claim.cents for claim in claims]
    shares = split_cents(min(left_cents, sum(owed)), owed)
    reimbursed_cents = sum(share for share, claim in zip(shares, claims, strict=True) if claim.is_found)
    left_cents -= reimbursed_cents
    reserve_cents = min(left_cents, threshold_cents)
    return Waterfall(
        max(0, -funds_cents), repaid_cents, shares, reimbursed_cents, reserve_cents, left_cents - reserve_cents
    )


def disbursable_cents(*, funds_cents: int, shortfall_cents: int, threshold_cents: int) -> int:
    """Give the most that may be disbursed: the funds above the reserve threshold (4.18.3).

    What is still borrowed or owed back comes before any disbursement.
    """
    return max(0, funds_cents - shortfall_cents - threshold_cents)


@dataclass(frozen=True, slots=True)
class Recipient:
    """A load or an exporter that shares in a disbursement, with the transmission charges it paid and its energy."""

    name: str
    is_exporter: bool
    charges_cents: int
    kwh: int


def disbursement_shares(total_cents: int, recipients: Sequence[Recipient]) -> list[int]:
    """Share a disbursement out, and give each recipient's cents in the order given.

    It is split between loads and exporters by the transmission charges that each group paid, then within each group by
    energy.
    """
    groups = [
        [index for index, recipient in enumerate(recipients) if recipient.is_exporter == is_exporter]
        for is_exporter in (False, True)
    ]
    charges = [sum(recipients[index].charges_cents for index in group) for group in groups]
    shares: dict[int, int] = {}
    for group, group_cents in zip(groups, split_cents(total_cents, charges), strict=True):
        shares.update(zip(group, split_cents(group_cents, [recipients[index].kwh for index in group]), strict=True))
    return [shares[index] for index in range(len(recipients))]
