"""A report as a page or a file."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from functools import partial
from typing import Any

from auctions.models import Zone
from reports.models import Report
from reports.queries.portfolio import Portfolio
from reports.queries.published import hourly_readings, hourly_rows, tables_of
from reports.rules.ieso_xml import document_id, to_xml
from reports.rules.layouts import FACTS, TABLES, Content, Field
from settlement.formats.market_file import Series
from tra_portal.documents.document import Cell, Document, Money, Section
from tra_portal.rules.market_time import EST, market_date
from tra_portal.rules.money import decimal_string
from tra_portal.rules.refusals import Problem, Refusal

PUBLIC = (Report.Kind.PRE_AUCTION, Report.Kind.POST_AUCTION, Report.Kind.MONTHLY_FINANCIAL)


def report_document(report: Report, table: str = "") -> Document:
    """With `table`, only that one. A CSV file has one table, and is the first unless told."""
    layouts, tables, facts = TABLES[report.kind], tables_of(report), report.content["facts"]
    if table and table not in layouts:
        raise Refusal(Problem("no_such_table", f"This report's tables are: {', '.join(layouts)}.", "table"))
    sections = []
    for name, layout in layouts.items():
        if table in ("", name):
            rows = tables[name]
            fields = [each for each in layout.fields if not (isinstance(rows, list) and rows) or each.key in rows[0]]
            sections.append(
                Section(
                    layout.title, [each.heading for each in fields], _rows(rows, fields), is_folded=layout.is_folded
                )
            )
    published_date, is_public = market_date(report.published_at), report.kind in PUBLIC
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
        title=str(report),
        file_name="_".join(filter(None, [name, report.subject.replace(" ", "_"), table, f"v{report.version}"])),
        issue_date=published_date,
        facts=[
            *((each.heading, _cell(facts[each.key], each)) for each in FACTS if each.key in facts),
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
    """In the layout that `import_market_data` reads."""
    readings = hourly_readings(report, zone)
    rows: Iterator[list[Cell]] = (
        [day, hour, code, *map(Money, values)] for day, hour, code, values in hourly_rows(readings)
    )
    name = f"hourly_{report.subject}_{zone or 'all'}_v{report.version}"
    return Document(
        name, name, market_date(report.published_at), [], [Section("Hours", ["date", "hour", "zone", *Series], rows)]
    )


def report_json(report: Report) -> dict[str, Any]:
    about = {"id": report.pk, "kind": report.kind, "subject": report.subject, "version": report.version}
    published_at = report.published_at.astimezone(EST).isoformat()
    return about | {"published_at": published_at, "facts": report.content["facts"], "tables": tables_of(report)}


def hourly_json(report: Report, zone: Zone | None) -> dict[str, Any]:
    rows = hourly_rows(hourly_readings(report, zone))
    hours = (
        {"date": str(day), "hour": hour, "zone": code}
        | {
            series: None if value is None else decimal_string(value)
            for series, value in zip(Series, values, strict=True)
        }
        for day, hour, code, values in rows
    )
    return {"results": hours, "next": None}


def portfolio_document(portfolio: Portfolio, today: date) -> Document:
    rows: list[list[Cell]] = [
        [
            str(each.auction),
            each.path,
            each.mw,
            each.stated_days,
            each.held_days,
            *map(Money, (each.cost_cents, each.payouts_cents, each.profit_to_date_cents, each.profit_cents)),
        ]
        for each in portfolio.rights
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
    ]
    section = Section("Rights", headings, rows, ("Payouts less cost", Money(portfolio.total.profit_cents)))
    return Document("Portfolio", f"portfolio-{today}", today, [("As of", today)], [section])


def _rows(rows: Iterable[Content], fields: Sequence[Field]) -> Iterator[list[Cell]]:
    return ([_cell(row[each.key], each) for each in fields] for row in rows)


def _cell(value: Any, field: Field) -> Cell:
    if field.type == "money":
        return Money(None if value is None else int(Decimal(value) * 100))
    cell: Cell = date.fromisoformat(value) if field.type == "date" else value
    return cell
