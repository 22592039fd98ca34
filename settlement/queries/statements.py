from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from settlement.models import Adjustment, Disagreement, Statement
from settlement.models.statements import StatementLine
from settlement.rules.payouts import HOURS


def latest_statements(**subject: object) -> dict[int, Statement]:
    """By participant id, for the `day` or `booking` given."""
    found = Statement.objects.filter(**{f"run__{name}": value for name, value in subject.items()})
    return {statement.participant_id: statement for statement in found.order_by("pk")}


def adjustment_lines(*, sign: int, **subject: object) -> defaultdict[int, list[StatementLine]]:
    """By participant id. `sign` is that of a line in the participant's favour."""
    approved = Adjustment.objects.filter(status=Adjustment.Status.APPROVED, is_invoiced_alone=False).order_by("pk")
    lines = defaultdict(list)
    for each in approved.filter(**{f"statement__run__{name}": value for name, value in subject.items()}):
        assert each.statement is not None
        path = each.path.name if each.path else None
        lines[each.statement.participant_id].append(flat_line(f"{each}: {each.reason}", sign * each.amount_cents, path))
    return lines


def flat_line(description: str, amount_cents: int, path: str | None = None) -> StatementLine:
    return {"description": description, "path": path, "mw": None, "price_cents": None, "amount_cents": amount_cents}


def rights_line(description: str, path: str, mw: int, price_cents: int) -> StatementLine:
    return flat_line(description, mw * price_cents, path) | {"mw": mw, "price_cents": price_cents}


def lines_total(lines: Iterable[StatementLine]) -> int:
    return sum(line["amount_cents"] for line in lines)


@dataclass(frozen=True, slots=True)
class StatedHour:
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
    """Path by path. A statement of purchases has none."""
    found = []
    for line in statement.lines:
        if line["mw"] and (hours := statement.run.hours.get(line["path"])):
            columns = zip(HOURS, hours["prices_cents"], hours["rates_cents"], hours["notes"], strict=True)
            found += [
                StatedHour(line["path"], hour, price, rate, line["mw"], note) for hour, price, rate, note in columns
            ]
    return found


def deadlines(statement: Statement) -> dict[str, date]:
    """The last day for each kind of objection that a statement takes."""
    run = statement.run
    if run.is_last:
        return {Disagreement.Kind.DISPUTE: run.deadline_date}
    found: dict[str, date] = {Disagreement.Kind.NOTICE: run.deadline_date}
    if decided := [each.dispute_by_date for each in statement.disagreements.all() if each.dispute_by_date]:
        found[Disagreement.Kind.DISPUTE] = max(decided)
    return found
