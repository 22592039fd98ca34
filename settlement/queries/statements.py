"""Reading statements, and making their lines."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from settlement.models import Adjustment, Disagreement, Statement
from settlement.models.statements import StatementLine
from settlement.rules.payouts import HOURS


def latest_statements(**subject: object) -> dict[int, Statement]:
    """Give each participant's latest statement for the `day` or `booking` given, by participant id."""
    statements = Statement.objects.filter(**{f"run__{name}": value for name, value in subject.items()})
    return {statement.participant_id: statement for statement in statements.order_by("pk")}


def adjustment_lines(*, sign: int, **subject: object) -> defaultdict[int, list[StatementLine]]:
    """Give a statement line for each approved adjustment to the `day` or `booking` given, by participant id.

    `sign` is that of a line in the participant's favour. Adjustments with an invoice of their own are left out.
    """
    approved = Adjustment.objects.filter(status=Adjustment.Status.APPROVED, is_invoiced_alone=False).order_by("pk")
    lines = defaultdict(list)
    for adjustment in approved.filter(**{f"statement__run__{name}": value for name, value in subject.items()}):
        assert adjustment.statement is not None
        path_name = adjustment.path.name if adjustment.path else None
        lines[adjustment.statement.participant_id].append(
            flat_line(f"{adjustment}: {adjustment.reason}", sign * adjustment.amount_cents, path_name)
        )
    return lines


def flat_line(description: str, amount_cents: int, path: str | None = None) -> StatementLine:
    """Make a statement line that is only an amount, with no MW or price."""
    return {"description": description, "path": path, "mw": None, "price_cents": None, "amount_cents": amount_cents}


def rights_line(description: str, path: str, mw: int, price_cents: int) -> StatementLine:
    """Make a statement line whose amount is its MW times a price for each MW."""
    return flat_line(description, mw * price_cents, path) | {"mw": mw, "price_cents": price_cents}


def lines_total(lines: Iterable[StatementLine]) -> int:
    """Sum the amounts of statement lines, in cents."""
    return sum(line["amount_cents"] for line in lines)


@dataclass(frozen=True, slots=True)
class StatedHour:
    """One hour of one path on a payout statement: its congestion price, what 1 MW earned, and the MW held."""

    path: str
    hour: int
    price_cents: int | None
    rate_cents: int
    mw: int
    note: str

    @property
    def amount_cents(self) -> int:
        return self.rate_cents * self.mw


def hours_of(statement: Statement) -> list[StatedHour]:
    """Give the hours behind a payout statement, path by path. A statement of purchases has none."""
    stated_hours = []
    for line in statement.lines:
        if line["mw"] and (hours := statement.run.hours.get(line["path"])):
            columns = zip(HOURS, hours["prices_cents"], hours["rates_cents"], hours["notes"], strict=True)
            stated_hours += [
                StatedHour(line["path"], hour, price, rate, line["mw"], note) for hour, price, rate, note in columns
            ]
    return stated_hours


def deadlines(statement: Statement) -> dict[str, date]:
    """Give the last day for each kind of objection that a statement takes: a notice of disagreement, or a dispute."""
    run = statement.run
    if run.is_last:
        return {Disagreement.Kind.DISPUTE: run.deadline_date}
    last_dates: dict[str, date] = {Disagreement.Kind.NOTICE: run.deadline_date}
    if dispute_dates := [notice.dispute_by_date for notice in statement.disagreements.all() if notice.dispute_by_date]:
        last_dates[Disagreement.Kind.DISPUTE] = max(dispute_dates)
    return last_dates
