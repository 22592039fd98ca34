"""The tables of the made-up market that the sandbox takes over."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from itertools import product
from random import Random

from auctions.rules.quantities import Rating
from auctions.rules.timeline import (
    LONG_TERM,
    NORMAL_SHARES,
    SHORT_TERM,
    TERM_MONTHS,
    auction_name,
    hours_from,
    split_offer,
)
from sandbox import rules
from sandbox.rules import NEWCOMERS, PATHS, RIVALS, SamplePath
from tra_portal.documents.document import Cell, Money, Section
from tra_portal.documents.files import csv_text
from tra_portal.rules.market_time import DAY, add_months, months_from

FUNDS_CENTS = 23_400_000_00
HISTORY_MONTHS = 18
LONG_TERM_SHARE = 0.6  # Of what could have been sold, which leaves the short-term auctions plenty.
NEWCOMER_MW = 5

Rows = list[dict[str, Cell]]


def takeover_files(cut_over_date: date, today: date) -> list[tuple[str, bytes]]:
    """Make up the takeover's tables. The earlier system has held every auction up to the cut-over's month."""
    results = list(_results(add_months(today, -HISTORY_MONTHS), cut_over_date))
    tables = {
        "participants": _participants(cut_over_date),
        "deposits": _deposits(cut_over_date),
        "payee_accounts": _payee_accounts(),
        "capabilities": _capabilities(),
        "balances": _balances(),
        "clearing_prices": [result.as_row() for result in results],
        "holdings": [row for result in results if result.end_date >= cut_over_date for row in _holdings(result)],
    }
    return [
        (f"{name}.csv", csv_text(Section(name, list(rows[0]), [list(row.values()) for row in rows])).encode())
        for name, rows in tables.items()
    ]


@dataclass(frozen=True, slots=True)
class _Result:
    """What one of the earlier system's rounds sold on a path."""

    kind: str
    start_date: date
    round_number: int
    path: str
    mw: int
    price_cents: int

    @property
    def end_date(self) -> date:
        return add_months(self.start_date, TERM_MONTHS[self.kind]) - DAY

    def as_row(self) -> dict[str, Cell]:
        return {
            "auction": auction_name(self.kind, self.start_date),
            "round": self.round_number,
            "path": self.path,
            "sold_mw": self.mw,
            "price": Money(self.price_cents),
        }


def _results(first_month: date, cut_over_date: date) -> Iterator[_Result]:
    """Yield the results for rights that start from a month on, at prices near what the rights are worth."""
    sittings = [(SHORT_TERM, month) for month in months_from(first_month, add_months(cut_over_date, 1))]
    sittings += [
        (LONG_TERM, month) for month in months_from(first_month, add_months(cut_over_date, 2)) if month.month % 3 == 1
    ]
    for (kind, start_date), (path, sample) in product(sittings, PATHS.items()):
        random = Random(f"{kind} {start_date} {path}")
        worth_cents = sample.worth_cents_an_hour * hours_from(kind, start_date)
        for number, mw in enumerate(split_offer(_sold_mw(kind, sample), NORMAL_SHARES[kind]), start=1):
            if mw:
                yield _Result(
                    kind, start_date, number, path, mw, int(worth_cents * random.uniform(0.7, 1.1)) // 100 * 100
                )


def _sold_mw(kind: str, sample: SamplePath) -> int:
    block_mw = int(LONG_TERM_SHARE * (Rating(sample.atc_mw, sample.atc_mw).base_mw // 4))
    return block_mw if kind == LONG_TERM else int(0.9 * sample.upper_limit_mw) - 4 * block_mw


def _holdings(result: _Result) -> Rows:
    """Share a result between two rivals and, on some paths of a long-term auction's last round, a newcomer."""
    random = Random(str(result))
    held_mw = {}
    if result.round_number == 2 and result.mw > 3 * NEWCOMER_MW:
        turn = list(PATHS).index(result.path) + result.start_date.month // 3
        held_mw[NEWCOMERS[turn % len(NEWCOMERS)].code] = NEWCOMER_MW
    left_mw = result.mw - sum(held_mw.values())
    first, second = random.sample(RIVALS, 2)
    held_mw[first.code] = random.randint(left_mw // 2, left_mw)
    held_mw[second.code] = left_mw - held_mw[first.code]
    right = {"auction": auction_name(result.kind, result.start_date), "path": result.path}
    return [
        {"participant": code, **right, "mw": mw, "price": Money(result.price_cents)}
        for code, mw in held_mw.items()
        if mw
    ]


def _participants(cut_over_date: date) -> Rows:
    return [
        {
            "code": company.code,
            "name": company.name,
            "agreement_date": add_months(cut_over_date, -36),
            "address": "1 Sample Street\nToronto ON M0M 0M0\nCanada",
        }
        for company in (*NEWCOMERS, *RIVALS)
    ]


def _deposits(cut_over_date: date) -> Rows:
    received_date = add_months(cut_over_date, -7) + 9 * DAY
    cash: dict[str, Cell] = {"kind": "cash", "bank": None, "issue_date": None, "renews": None}
    letter: dict[str, Cell] = {
        "kind": "letter_of_credit",
        "bank": "Simulated Bank",
        "issue_date": received_date,
        "renews": "yes",
    }
    return [
        {"participant": company.code, "amount": dollars, "received_date": received_date, **terms}
        for company in (*NEWCOMERS, *RIVALS)
        for dollars, terms in ((company.cash_dollars, cash), (company.credit_dollars, letter))
        if dollars
    ]


def _payee_accounts() -> Rows:
    return [
        {"participant": company.code, "holder": company.name, "account_number": str(number), **rules.PAYEE_ACCOUNT}
        for number, company in enumerate((*NEWCOMERS, *RIVALS), start=2_000_001)
    ]


def _capabilities() -> Rows:
    return [
        {
            "path": path,
            "summer_mw": sample.atc_mw + rules.MARGIN_MW,
            "winter_mw": sample.atc_mw + rules.MARGIN_MW + rules.WINTER_EXTRA_MW,
            "margin_mw": rules.MARGIN_MW,
            "dead_band_low": -rules.DEAD_BAND_DOLLARS_A_MW * sample.upper_limit_mw,
            "dead_band_high": rules.DEAD_BAND_DOLLARS_A_MW * sample.upper_limit_mw,
        }
        for path, sample in PATHS.items()
    ]


def _balances() -> Rows:
    """Give each path about two years of payouts, and rents that leave it within its dead-band."""
    rows: Rows = []
    for path, sample in PATHS.items():
        payouts_cents = 2 * 8760 * sample.worth_cents_an_hour * sample.upper_limit_mw
        net_cents = Random(path).randint(-50, 90) * rules.DEAD_BAND_DOLLARS_A_MW * sample.upper_limit_mw
        rents_cents = payouts_cents + net_cents
        rows.append(
            {
                "path": path,
                "rents": Money(rents_cents),
                "payouts": Money(payouts_cents),
                "adjustments": 0,
                "upper_limit_mw": sample.upper_limit_mw,
            }
        )
    return rows
