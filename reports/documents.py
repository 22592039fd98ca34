"""Reports and the portfolio, laid out as documents for pages and files, or as JSON."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from functools import partial
from typing import Any

from auctions.models import Award, Round, Zone
from reports.models import Report
from reports.queries.portfolio import Portfolio
from reports.queries.published import hourly_readings, hourly_rows, tables_of
from reports.rules.ieso_xml import document_id, to_xml
from reports.rules.layouts import FACTS, TABLES, Content, Field
from settlement.models import Purchase
from settlement.rules.series import Series
from tra_portal.documents.document import Cell, Document, Money, Section
from tra_portal.rules.market_time import EST, market_date
from tra_portal.rules.money import decimal_or_none
from tra_portal.rules.refusals import Problem, Refusal

PUBLIC = (Report.Kind.PRE_AUCTION, Report.Kind.POST_AUCTION, Report.Kind.MONTHLY_FINANCIAL)


def report_document(report: Report, table: str = "") -> Document:
    """Lay out a report as a document, with all its tables or only the one that `table` names.

    A CSV file has one table, which is the first unless another is named.
    """
    layouts = TABLES[report.kind]
    tables = tables_of(report)
    facts = report.content["facts"]
    if table and table not in layouts:
        raise Refusal(Problem("no_such_table", f"This report's tables are: {', '.join(layouts)}.", "table"))
    sections = []
    for name, layout in layouts.items():
        if table in ("", name):
            rows = tables[name]
            fields = [field for field in layout.fields if not (isinstance(rows, list) and rows) or field.key in rows[0]]
            headings = [field.heading for field in fields]
            sections.append(Section(layout.title, headings, _rows(rows, fields), is_folded=layout.is_folded))
    published_date = market_date(report.published_at)
    is_public = report.kind in PUBLIC
    name = f"PUB_{document_id(report.kind, report.content)}" if is_public else report.kind
    xml = partial(
        to_xml,
        report.kind,
        report.content,
        title=f"{report} (TRA Portal, independent of the IESO)",
        version=report.version,
        published_at=report.published_at,
    )
    return Document(
        title=report.title,
        file_name="_".join(filter(None, [name, report.subject.replace(" ", "_"), table, f"v{report.version}"])),
        issue_date=published_date,
        facts=[
            *((fact.heading, _cell(facts[fact.key], fact)) for fact in FACTS if fact.key in facts),
            ("Published", published_date),
            ("Version", report.version),
        ],
        sections=sections,
        xml=xml if is_public else None,
        table=_results_with_round(report) if report.kind == Report.Kind.POST_AUCTION else None,
    )


def _results_with_round(report: Report) -> Section:
    """Give the results as a file has them: each row ends with its auction and round, to be read as past prices."""
    layout = TABLES[report.kind]["paths"]
    fields = [*layout.fields, *(fact for fact in FACTS if fact.key in ("auction", "round"))]
    rows = (report.content["facts"] | row for row in report.content["tables"]["paths"])
    return Section(layout.title, [field.heading for field in fields], _rows(rows, fields))


def hourly_document(report: Report, zone: Zone | None) -> Document:
    """Lay out a pre-auction report's hourly data, for one zone or all, in the form that `import_market_data` reads."""
    readings = hourly_readings(report, zone)
    rows: Iterator[list[Cell]] = (
        [day, hour, code, *map(Money, values)] for day, hour, code, values in hourly_rows(readings)
    )
    name = f"hourly_{report.subject}_{zone or 'all'}_v{report.version}"
    return Document(
        name, name, market_date(report.published_at), [], [Section("Hours", ["date", "hour", "zone", *Series], rows)]
    )


def report_json(report: Report) -> dict[str, Any]:
    """Give a report's identity, facts and tables, to be streamed as JSON."""
    about = {"id": report.pk, "kind": report.kind, "subject": report.subject, "version": report.version}
    published_at = report.published_at.astimezone(EST).isoformat()
    return about | {"published_at": published_at, "facts": report.content["facts"], "tables": tables_of(report)}


def hourly_json(report: Report, zone: Zone | None) -> dict[str, Any]:
    """Give a pre-auction report's hourly data, for one zone or all, to be streamed as one page of JSON."""
    rows = hourly_rows(hourly_readings(report, zone))
    hours = (
        {"date": str(day), "hour": hour, "zone": code}
        | {series: decimal_or_none(value) for series, value in zip(Series, values, strict=True)}
        for day, hour, code, values in rows
    )
    return {"results": hours, "next": None}


def awards_document(round: Round, awards: Iterable[Award], status: str) -> Document:
    """Lay out how a participant's bids fared in a round. `status` is that of its purchase in the auction."""
    rows: list[list[Cell]] = [
        [
            award.result.path.name,
            "revoked" if status == Purchase.Status.REVOKED and award.mw else award.outcome,
            award.asked_mw,
            award.mw,
            *map(Money, (award.deciding_price_cents, award.result.price_cents, award.missed_by_cents)),
            Money(award.amount_cents),
        ]
        for award in awards
    ]
    headings = ["Path", "Outcome", "MW asked", "MW won", "Your price", "Clearing price", "Missed by", "Amount"]
    published_date = market_date(round.published_at or round.closes_at)
    facts: list[tuple[str, Cell]] = [("Round", round.full_name), ("Published", published_date)]
    name = f"awards-{round.key.replace(' ', '-')}"
    return Document(f"Your results: {round.title}", name, published_date, facts, [Section("Results", headings, rows)])


def portfolio_document(portfolio: Portfolio, today: date) -> Document:
    """Lay out what a participant's rights have cost and earned, with a row for each auction and path."""
    rows: list[list[Cell]] = [
        [
            str(earnings.auction),
            earnings.path,
            earnings.mw,
            earnings.stated_days,
            earnings.held_days,
            *map(
                Money,
                (earnings.cost_cents, earnings.payouts_cents, earnings.profit_to_date_cents, earnings.profit_cents),
            ),
            earnings.status,
            Money(earnings.estimated_cents),
            *map(Money, (earnings.to_run.low_cents, earnings.to_run.trailing_cents, earnings.to_run.high_cents)),
        ]
        for earnings in portfolio.rights
    ]
    headings = [
        "Auction",
        "Path",
        "MW",
        "Days stated",
        "Days held",
        "Cost",
        "Payouts so far",
        "Profit to date",
        "Payouts less cost",
        "Status",
        "Estimated, not yet settled",
        "Still to run, low",
        "Still to run, trailing",
        "Still to run, high",
    ]
    total = portfolio.total
    for label, cents in (("Adjustments", total.adjustments_cents), ("Forfeits", -total.forfeits_cents)):
        if cents:
            rows.append([label, None, None, None, None, None, None, Money(cents), Money(cents), *[None] * 5])
    split = headings.index("Status")  # All the columns would not fit across a page.
    profit = "Payouts less cost", Money(total.profit_cents)
    sections = [
        Section("Rights", headings[:split], [row[:split] for row in rows], profit),
        Section("Not yet settled", headings[:2] + headings[split:], [row[:2] + row[split:] for row in rows if row[1]]),
    ]
    table = Section("Rights", headings, rows)
    return Document("Portfolio", f"portfolio-{today}", today, [("As of", today)], sections, table=table)


def _rows(rows: Iterable[Content], fields: Sequence[Field]) -> Iterator[list[Cell]]:
    """Turn a report's stored rows into a document's, with a cell for each of `fields`."""
    return ([_cell(row[field.key], field) for field in fields] for row in rows)


def _cell(value: Any, field: Field) -> Cell:
    """Turn a value that is stored as JSON into a document's cell, according to its field's type."""
    if field.type == "money":
        return Money(None if value is None else int(Decimal(value) * 100))
    cell: Cell = date.fromisoformat(value) if field.type == "date" else value
    return cell
