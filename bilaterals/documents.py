"""Contract receipts and statements, and a day's amounts for the energy market, as documents."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from bilaterals.models import ContractDay, ContractLine, ContractStatement, Submission
from bilaterals.queries.contracts import lines_with
from bilaterals.rules.terms import UPLIFTS, uplifts_in
from settlement.rules.payouts import HOURS
from tra_portal.documents.document import Cell, Document, Link, Money, Panel, Section
from tra_portal.rules.market_time import market_date, show_instant
from tra_portal.rules.refusals import Missing, Problem

_SIGNS = (
    "A credit is positive and a debit negative. They go to the energy market's settlement, and are not invoiced here."
)


def mwh(kwh: int) -> Decimal:
    return Decimal(kwh).scaleb(-3)


def uplift_in_words(components: Sequence[str]) -> str:
    return ", ".join(UPLIFTS[name] for name in components)


def receipt_document(submission: Submission) -> Document:
    """Lay out a submission: who sent what and when, and its hours."""
    contract = submission.contract
    rows: list[list[Cell]] = [
        [hour, "The meter" if tenths is None else Decimal(tenths).scaleb(-1), uplift_in_words(uplifts_in(mask))]
        for hour, tenths, mask in zip(HOURS, submission.tenths, submission.uplift_masks, strict=True)
        if tenths is not None or submission.is_whole_meter
    ]
    by_operator = f", an operator, for the seller: {submission.note}" if submission.is_by_operator else ""
    return Document(
        title=submission.summary,
        file_name=f"contract-receipt-{submission.reference.hex[:8]}",
        issue_date=market_date(submission.received_at),
        facts=[
            ("Receipt", str(submission.reference)),
            ("Received", show_instant(submission.received_at)),
            ("Entered by", f"{submission.entered_by}{by_operator}"),
            ("Seller", str(contract.seller)),
            ("Buyer", str(contract.buyer)),
            ("Location", f"{contract.location} ({contract.location.get_kind_display().lower()})"),
            ("Market", contract.get_market_display()),
        ],
        sections=[Section("Hours", ["Hour ending", "MWh", "Uplift that the seller takes on"], rows)],
    )


def statement_document(statement: ContractStatement) -> Document:
    """Lay out a statement: each contract's totals, then its hours, and what is held up."""
    totals: list[list[Cell]] = []
    hours: list[list[Cell]] = []
    for line in lines_with(statement.line_ids):
        sign = line.sign_for(statement.participant_id)
        name = str(line.submission.contract)
        amounts = _amounts(sign, sum(line.values_cents), sum(line.uplifts_cents))
        totals.append([Link(name, line.submission.get_absolute_url()), mwh(sum(line.kwh)), *amounts])
        hours += [
            [name, hour, mwh(kwh), Money(price_cents), *_amounts(sign, value_cents, uplift_cents)]
            for hour, kwh, price_cents, value_cents, uplift_cents in line.hours
        ]
    amount_headings = ["Value", "Uplift", "Amount"]
    net = ("Net credit" if statement.total_cents >= 0 else "Net debit", Money(statement.total_cents))
    by_hour = Section("By hour", ["Contract", "Hour ending", "MWh", "Price", *amount_headings], hours, is_folded=True)
    return Document(
        title=str(statement),
        file_name=f"contracts-{statement.participant.code}-{statement.day}-v{statement.version}",
        issue_date=market_date(statement.issued_at),
        facts=[
            ("Participant", str(statement.participant)),
            ("Trading day", statement.day.date),
            ("Issued", market_date(statement.issued_at)),
            net,
        ],
        sections=[Section("Contracts", ["Contract", "MWh", *amount_headings], totals, net), by_hour],
        note=f"{_SIGNS} A real-time price is the mean of its hour's twelve.",
        panels=[Panel("Held up, and left out", text=" ".join(statement.held))] if statement.held else [],
        table=by_hour,
    )


def amount_rows(day: ContractDay) -> Iterator[tuple[ContractLine, str, int, int]]:
    """Yield each of a settled day's lines twice, with a party's code and its value and uplift. They sum to zero."""
    if day.settled_at is None:
        raise Missing(Problem("not_settled", f"The contracts for {day} are not settled yet."))
    lines = lines_with(day.line_ids).iterator(1000)
    return (
        (line, party.code, sign * sum(line.values_cents), sign * sum(line.uplifts_cents))
        for line in lines
        for party, sign in ((line.submission.contract.seller, -1), (line.submission.contract.buyer, 1))
    )


def amounts_document(day: ContractDay) -> Document:
    """Lay out a settled day's amounts for the energy market's settlement: a row for each party to each contract."""
    rows: Iterator[list[Cell]] = (
        [
            day.date,
            day.version,
            code,
            line.submission.contract.seller.code,
            line.submission.contract.buyer.code,
            line.submission.contract.location.name,
            line.submission.contract.market,
            mwh(sum(line.kwh)),
            *_amounts(1, value_cents, uplift_cents),
        ]
        for line, code, value_cents, uplift_cents in amount_rows(day)
    )
    headings = [
        "date",
        "version",
        "participant",
        "seller",
        "buyer",
        "location",
        "market",
        "mwh",
        "value",
        "uplift",
        "amount",
    ]
    held: list[list[Cell]] = [[text] for text in day.held]
    sections = [
        Section("Amounts", headings, rows, count_rows=lambda: 2 * len(day.line_ids)),
        Section("Held up", ["Contract, and what it lacks"], held),
    ]
    name = f"contract-amounts-{day}-v{day.version}{'-incomplete' if held else ''}"
    return Document(f"Contract amounts for {day}", name, day.date, [], sections, _SIGNS)


def _amounts(sign: int, value_cents: int, uplift_cents: int) -> list[Cell]:
    return [Money(sign * value_cents), Money(sign * uplift_cents), Money(sign * (value_cents + uplift_cents))]
