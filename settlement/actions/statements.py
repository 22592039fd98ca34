"""Issuing statements. Each restates the whole day or auction, and only its difference from the last is posted."""

from collections import Counter
from collections.abc import Mapping, Sequence

from django.db import transaction

from auctions.queries.zones import path_ids_by_name, paths_with_ids
from auctions.rules.timeline import billing, with_titles
from deposits.fragments.notices import notify_each
from deposits.models.notices import Notice
from deposits.queries.participants import participants_by_id
from settlement.fragments.adjustments import post_adjustment, restate_adjustments
from settlement.fragments.ledger import lock_books, post
from settlement.fragments.months import retry_waiting_months
from settlement.models import Booking, Purchase, Statement, StatementRun, TradingDay
from settlement.models.statements import PathHours, StatementLine
from settlement.queries.market_data import fresh_day, market_day
from settlement.queries.rights import awards_in, held_mw_in
from settlement.queries.standing import cash_applied
from settlement.queries.statements import (
    REVOKED,
    VOID,
    adjustment_lines,
    adjustments_to,
    flat_line,
    latest_statements,
    lines_total,
    rights_line,
)
from settlement.rules import dates
from settlement.rules.accounts import Account, Posting
from settlement.rules.dates import Stage
from settlement.rules.payouts import show_hours
from tra_portal import clock
from tra_portal.actors import SCHEDULER, Actor
from tra_portal.database.inserts import insert, update_later
from tra_portal.fragments.alerts import close_alerts, raise_alert
from tra_portal.fragments.audit import audit
from tra_portal.models.admin_urls import admin_url
from tra_portal.queries import business_calendar, business_days_on
from tra_portal.rules.market_time import BusinessCalendar, month_start, show_date, start_of
from tra_portal.rules.refusals import Problem, Refusal
from tra_portal.rules.roles import FINANCE

Lines = Mapping[int, list[StatementLine]]  # By participant id.


@transaction.atomic
def state_trading_day(*, day: TradingDay) -> None:
    """Issue the payout statements that are due for a trading day, post them, and schedule the next.

    Payouts go, hour by hour, to whoever held the rights in that month. If a price is missing, the day waits for it.
    """
    lock_books()
    day = fresh_day(day)
    now = clock.now()
    if day.statement_at is None or day.statement_at > now:
        return
    held_mw = held_mw_in(month_start(day.date))
    paths = paths_with_ids({path_id for _, path_id in held_mw})
    market = market_day(day.date)
    missing = {f"{path.zone} {show_hours(gaps)}" for path in paths if (gaps := market.missing_prices(path))}
    if missing:
        _wait_for_prices(day, "; ".join(sorted(missing)))
        return

    hours = {path.name: market.path_hours(path) for path in paths}
    lines: dict[int, list[StatementLine]] = {}
    for participant_id in {participant_id for participant_id, _ in held_mw}:
        lines[participant_id] = [
            rights_line("Payout", path.name, mw, sum(hours[path.name]["rates_cents"]))
            for path in paths
            if (mw := held_mw.get((participant_id, path.pk)))
        ]
    for participant_id, adjustments in adjustment_lines(sign=1, day=day).items():
        lines.setdefault(participant_id, []).extend(adjustments)

    calendar = business_calendar()
    previous = latest_statements(day=day)
    if issued := _issue_statements(day, lines, previous, dates.PAYOUTS, calendar, hours):
        _post_payouts(day, issued, previous)
        for adjustment in adjustments_to(day=day):
            if not adjustment.is_posted:
                post_adjustment(adjustment)
    if day.missing_prices:
        close_alerts(f"prices:{day}")
    day.rates_cents = {name: sum(path_hours["rates_cents"]) for name, path_hours in hours.items()}
    _schedule_next_statement(day, calendar)
    retry_waiting_months()


@transaction.atomic
def state_auction(*, booking: Booking) -> None:
    """Issue the purchase statements that are due for a booked auction, post new adjustments, and schedule the next."""
    lock_books()
    booking = Booking.objects.get(pk=booking.pk)
    now = clock.now()
    if booking.is_delayed or booking.statement_at is None or booking.statement_at > now:
        return
    calendar = business_calendar()
    previous = latest_statements(booking=booking)
    adjustments = adjustment_lines(sign=-1, booking=booking)
    purchases = {purchase.participant_id: purchase for purchase in booking.purchases.filter(awards_cents__gt=0)}
    lines = {pk: [*_purchase_lines(purchase), *adjustments[pk]] for pk, purchase in purchases.items()}

    cash_cents = {pk: _cash_applied_cents(purchase) for pk, purchase in purchases.items()}
    issued = _issue_statements(booking, lines, previous, dates.PURCHASES, calendar, cash_cents=cash_cents)
    _notify_of_purchase_statements(issued)
    # Awards and revocations have invoices of their own. Only adjustments wait for a statement.
    for purchase in purchases.values() if adjustments_to(booking=booking) else ():
        if added_cents := restate_adjustments(purchase):
            purchase.unbilled_cents += added_cents
            purchase.invoice_at = purchase.invoice_at or start_of(billing(now.date(), calendar).invoice_date)
            purchase.save(update_fields=["unbilled_cents", "invoice_at"])

    next_statement = dates.next_purchase_statement(
        Stage(booking.stage), trade_date=booking.trade_date, today=now.date(), calendar=calendar
    )
    booking.stage, booking.statement_at = (
        (next_statement[0], start_of(next_statement[1])) if next_statement else ("", None)
    )
    booking.save(update_fields=["stage", "statement_at"])


@transaction.atomic
def delay_statements(*, actor: Actor, booking: Booking, is_delayed: bool) -> Booking:
    """Delay a booked auction's statements, or resume them.

    While they are delayed, the invoice still goes out on time, as an estimate (Ch.9 6.3.29).
    """
    actor.must_be(FINANCE)
    lock_books()
    if not Booking.objects.filter(pk=booking.pk, is_delayed=not is_delayed).update(is_delayed=is_delayed):
        raise Refusal(Problem("no_change", f"Its statements are {'already' if is_delayed else 'not'} delayed."))
    audit(actor, "delay_statements", f"{'Delayed' if is_delayed else 'Resumed'} the statements for {booking}")
    return Booking.objects.get(pk=booking.pk)


def _issue_statements(
    subject: TradingDay | Booking,
    lines: Lines,
    previous: Mapping[int, Statement],
    cycle: dates.Cycle,
    calendar: BusinessCalendar,
    hours: Mapping[str, PathHours] | None = None,
    cash_cents: Mapping[int, int] | None = None,
) -> list[Statement]:
    """Create a run of statements for a day or an auction, and give them.

    They go to everyone concerned, or for a recalculation only to those for whom something changed.
    """
    participant_ids = [
        pk
        for pk in sorted({*lines, *previous})
        if subject.stage != Stage.RECALCULATED or lines.get(pk, []) != (previous[pk].lines if pk in previous else [])
    ]
    if not participant_ids:
        return []
    today = clock.today()
    is_last = subject.stage == Stage.FINAL_RECALCULATED
    deadline_date = calendar.add(today, dates.DISPUTE_WITHIN if is_last else cycle.disagree_within)
    about = {"day" if isinstance(subject, TradingDay) else "booking": subject}
    run = StatementRun(**about, stage=subject.stage, issue_date=today, deadline_date=deadline_date, hours=hours or {})
    insert([run])
    audit(SCHEDULER, "issue_statements", f"Issued {len(participant_ids):,} {str(run)[0].lower()}{str(run)[1:]}")
    participants = participants_by_id(participant_ids)
    totals_cents = {pk: lines_total(lines.get(pk, [])) for pk in participant_ids}
    return insert(
        Statement(
            run=run,
            participant_id=pk,
            addressee=str(participants[pk]),
            lines=lines.get(pk, []),
            total_cents=totals_cents[pk],
            cash_applied_cents=(cash_cents or {}).get(pk),
            difference_cents=totals_cents[pk] - (previous[pk].total_cents if pk in previous else 0),
        )
        for pk in participant_ids
    )


def _post_payouts(day: TradingDay, issued: Sequence[Statement], previous: Mapping[int, Statement]) -> None:
    """Post the change in each holder's payouts since its last statement, from the TR clearing account to "stated"."""
    by_path = Counter[str]()
    by_holder = Counter[int]()
    for statement in issued:
        previous_lines = previous[statement.participant_id].lines if statement.participant_id in previous else []
        for sign, lines in ((1, statement.lines), (-1, previous_lines)):
            for line in lines:
                if line["mw"]:  # The others are adjustments, which have entries of their own.
                    by_path[line["path"]] += sign * line["amount_cents"]
                    by_holder[statement.participant_id] += sign * line["amount_cents"]
    path_ids = path_ids_by_name()
    postings = [
        *(Posting(Account.CLEARING, cents, path_id=path_ids[name]) for name, cents in by_path.items()),
        *(Posting(Account.STATED, -cents, participant_id) for participant_id, cents in by_holder.items()),
    ]
    post(issued[0].run, "state_payouts", str(issued[0].run), postings, for_date=day.date)


def _cash_applied_cents(purchase: Purchase) -> int:
    """Give what cash deposits have paid of a purchase. If it is revoked or void, they have had it back."""
    return -sum(item.amount_cents for item in cash_applied(purchase)) if purchase.status in Purchase.STANDING else 0


def _notify_of_purchase_statements(issued: Sequence[Statement]) -> None:
    """Notify each buyer of its statement, since the time to disagree with one is short."""
    for statement in issued:
        verb = "dispute it" if statement.run.is_last else "disagree"
        deadline = show_date(statement.run.deadline_date)
        notify_each(
            {statement.participant_id: f"Check it. You can {verb} until {deadline}."},
            Notice.Kind.INVOICE,
            subject=with_titles(str(statement)),
            url=statement.get_absolute_url(),
            statement=statement.pk,
        )


def _purchase_lines(purchase: Purchase) -> list[StatementLine]:
    """Give a purchase's statement lines: one for each award, less what was revoked. A void one has a line of zero."""
    if purchase.status == Purchase.Status.VOID:
        return [flat_line(VOID, 0)]
    awards = (
        awards_in(purchase).select_related("result__path", "result__round").order_by("result__round", "result__path")
    )
    lines = [
        rights_line(
            f"Round {award.result.round.number}", award.result.path.name, award.mw, award.result.price_cents or 0
        )
        for award in awards
    ]
    kept_cents = 0 if purchase.status == Purchase.Status.REVOKED else purchase.value_cents
    if kept_cents != purchase.awards_cents:
        lines.append(flat_line(REVOKED, kept_cents - purchase.awards_cents))
    return lines


def _wait_for_prices(day: TradingDay, missing: str) -> None:
    """Hold a day's statements back until these prices are imported, and alert the operators."""
    if missing != day.missing_prices:
        close_alerts(f"prices:{day}")
    day.missing_prices = missing
    day.statement_at = None
    day.save(update_fields=["missing_prices", "statement_at"])
    detail = f"No price for {missing}. The day's statements are issued as soon as these are imported."
    raise_alert(
        key=f"prices:{day}",
        subject=f"Prices are missing for {day}",
        detail=detail,
        url=admin_url(day),
        overdue_at=business_days_on(2),
    )


def _schedule_next_statement(day: TradingDay, calendar: BusinessCalendar) -> None:
    """Move a day that has just been stated on to its next statement, if there is one, and save it."""
    today = clock.today()
    if day.stage == Stage.PRELIMINARY:
        day.billed_month = dates.first_billed_month(day.date, today, calendar)
        day.stage, day.statement_at = Stage.FINAL, start_of(calendar.add(today, dates.PAYOUTS.final_after))
    elif day.stage == Stage.FINAL_RECALCULATED:
        day.stage, day.statement_at = "", None
    else:
        assert day.billed_month is not None
        stage, due = dates.next_payout_recalculation(
            day.billed_month, after=today, has_changed=False, calendar=calendar
        )
        day.stage, day.statement_at = stage, start_of(due)
    day.missing_prices = ""
    update_later(day, "stage", "statement_at", "billed_month", "missing_prices", "rates_cents")
