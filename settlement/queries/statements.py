"""Reading statements, and making their lines."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from functools import cache

from django.db.models import F, Model, QuerySet

from auctions.queries.zones import path_ids_by_name
from settlement.models import Adjustment, Disagreement, Purchase, Statement
from settlement.models.statements import StatementLine
from settlement.rules.dates import DISPUTE_WITHIN
from settlement.rules.payouts import HOURS
from tra_portal import clock
from tra_portal.database.prepared import Prepared, prepared
from tra_portal.queries import business_calendar
from tra_portal.rules.money import split_cents

# The lines by which a statement shows that a purchase has come apart.
VOID = "The result is void"
REVOKED = "Revoked, and not issued"


def latest_statements(**subject: Model) -> dict[int, Statement]:
    """Give each participant's latest statement for the `day` or `booking` given, by participant id."""
    [(name, row)] = subject.items()
    return {statement.participant_id: statement for statement in _statements_by(name)(row.pk)}


def adjustments_to(**subject: Model) -> list[Adjustment]:
    """Give the approved adjustments that statements for the `day` or `booking` given are to carry, oldest first."""
    [(name, row)] = subject.items()
    return _adjustments_by(name)(row.pk)


@cache
def _statements_by(subject: str) -> Prepared[Statement]:
    """Give the query for the statements of a "day" or a "booking", by its id."""
    return prepared(lambda pk: Statement.objects.filter(**{f"run__{subject}": pk}).order_by("pk"))


@cache
def _adjustments_by(subject: str) -> Prepared[Adjustment]:
    """Give the query for `adjustments_to` a "day" or a "booking", by its id."""
    approved = Adjustment.objects.filter(status=Adjustment.Status.APPROVED, is_invoiced_alone=False)
    in_order = approved.select_related("statement__run", "path").order_by("pk")
    return prepared(lambda pk: in_order.filter(**{f"statement__run__{subject}": pk}))


def posted_adjustments() -> QuerySet[Adjustment]:
    """Give the adjustments to participants' statements that are in the ledger, and have not lapsed."""
    return Adjustment.objects.alias(is_odd=F("times_posted") % 2).filter(is_odd=1)


def is_in_force(adjustment: Adjustment) -> bool:
    """Say whether an approved adjustment to a statement applies.

    One to a purchase applies only while the purchase is as that statement showed it: standing, revoked or void. So a
    credit on the price of rights lapses if they are never bought.
    """
    statement = adjustment.statement
    assert statement is not None
    if statement.run.booking is None:
        return True
    purchase = statement.run.booking.purchases.get(participant=statement.participant_id)
    if flat_line(VOID, 0) in statement.lines:
        return True
    if flat_line(REVOKED, -purchase.awards_cents) in statement.lines:
        return purchase.status == Purchase.Status.REVOKED
    return purchase.status in Purchase.STANDING


def adjustment_lines(*, sign: int, **subject: Model) -> defaultdict[int, list[StatementLine]]:
    """Give a statement line for each adjustment in force on the `day` or `booking` given, by participant id.

    `sign` is that of a line in the participant's favour. Adjustments with an invoice of their own are left out.
    """
    lines = defaultdict(list)
    for adjustment in filter(is_in_force, adjustments_to(**subject)):
        assert adjustment.statement is not None
        path_name = adjustment.path.name if adjustment.path else None
        lines[adjustment.statement.participant_id].append(
            flat_line(f"{adjustment}: {adjustment.reason}", sign * adjustment.amount_cents, path_name)
        )
    return lines


def shares_by_path(adjustment: Adjustment) -> dict[int | None, int]:
    """Give an adjustment's cents by the id of the path whose balance bears them (Manual Appendix C).

    One to payouts that names no path is shared among its statement's paths, by what each paid, or else by MW.
    """
    statement = adjustment.statement
    lines = [line for line in statement.lines if line["mw"]] if statement and statement.run.day_id else []
    if adjustment.path_id or not lines:
        return {adjustment.path_id: adjustment.amount_cents}
    weights = [line["amount_cents" if lines_total(lines) else "mw"] for line in lines]
    sign = 1 if adjustment.amount_cents > 0 else -1
    shares = split_cents(abs(adjustment.amount_cents), weights)
    path_ids = path_ids_by_name()
    return {path_ids[line["path"]]: sign * cents for line, cents in zip(lines, shares, strict=True)}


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
    notices = Disagreement.objects.filter(
        kind=Disagreement.Kind.NOTICE,
        statement__participant=statement.participant_id,
        statement__run__day=run.day_id,
        statement__run__booking=run.booking_id,
        statement__lte=statement.pk,
    )
    if decided := list(notices.exclude(decided_at=None)):
        # The time runs from the statement that holds the adjustment. Until that is out, it ends no sooner than this.
        soonest_date = business_calendar().add(clock.today(), DISPUTE_WITHIN)
        last_dates[Disagreement.Kind.DISPUTE] = max(notice.dispute_by_date or soonest_date for notice in decided)
    return last_dates
