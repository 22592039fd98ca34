"""Settling a day of contracts once its window has ended, and again whenever what it rests on is revised."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field

from django.db import transaction
from django.urls import reverse

from bilaterals.fragments import lock_days, plan_days
from bilaterals.models import ContractDay, ContractLine, ContractStatement, Submission
from bilaterals.queries.contracts import PARTIES, outcomes_on
from bilaterals.queries.values import DayData
from bilaterals.rules import amounts
from bilaterals.rules.submissions import window_ends_at
from deposits.fragments.notices import notify_each
from deposits.models.notices import Notice
from tra_portal import clock
from tra_portal.actors import SCHEDULER
from tra_portal.database.inserts import insert
from tra_portal.fragments.alerts import close_alerts, raise_alert
from tra_portal.fragments.audit import audit
from tra_portal.models.admin_urls import admin_url
from tra_portal.queries import business_calendar
from tra_portal.rules.market_time import DAY, days_from, show_date

CONTRACTS_AT_A_TIME = 500


@dataclass
class _Account:
    """What a statement holds: its lines, the contracts that are held up, and the net credit."""

    line_ids: list[int] = field(default_factory=list)
    held: list[str] = field(default_factory=list)
    total_cents: int = 0


@transaction.atomic
def settle_day(*, day: ContractDay) -> None:
    """Value each contract that has data for a day, and issue a statement to each party whose figures are new.

    A contract that lacks a price, reading or rate is named and held up, and the others go ahead.
    """
    lock_days()
    day = ContractDay.objects.get(pk=day.pk)
    now = clock.now()
    if day.due_at is None or day.due_at > now:
        return
    if now < (ends_at := window_ends_at(day.date, business_calendar())):  # A holiday has been added since.
        ContractDay.objects.filter(pk=day.pk).update(due_at=ends_at)
        return
    accounts = defaultdict[int, _Account](_Account)
    whole = _Account()
    for submission, result in _results(day):
        contract = submission.contract
        for account, sign in ((accounts[contract.seller_id], -1), (accounts[contract.buyer_id], 1), (whole, 0)):
            if isinstance(result, str):
                account.held.append(f"{contract}: {result}.")
            else:
                account.line_ids.append(result.pk)
                account.total_cents += sign * (sum(result.values_cents) + sum(result.uplifts_cents))
    _issue_statements(day, accounts)
    _save_settled(day, whole)
    week_ahead = days_from(day.date + DAY, day.date + 7 * DAY)
    if any(outcome.has_data for later in week_ahead for outcome in outcomes_on(later)):  # Standing data runs on.
        plan_days([day.date + DAY])


def _results(day: ContractDay) -> Iterator[tuple[Submission, ContractLine | str]]:
    """Yield each submission that prevails on a day, with its saved line or else with what it lacks."""
    ids = [outcome.id for outcome in outcomes_on(day.date) if outcome.has_data]
    line_ids = dict(day.lines.order_by("pk").values_list("submission", "pk"))
    for start in range(0, len(ids), CONTRACTS_AT_A_TIME):
        batch = ids[start : start + CONTRACTS_AT_A_TIME]
        submissions = list(Submission.objects.filter(pk__in=batch).select_related(*PARTIES).order_by("contract"))
        earlier = ContractLine.objects.filter(pk__in=[line_ids[pk] for pk in batch if pk in line_ids])
        yield from _valued(day, submissions, {line.submission_id: line for line in earlier})


def _valued(
    day: ContractDay, submissions: Sequence[Submission], earlier: Mapping[int, ContractLine]
) -> list[tuple[Submission, ContractLine | str]]:
    """Value some submissions, and save a line for each whose figures differ from its earlier one."""
    data = DayData(day.date, {submission.contract.location_id for submission in submissions})
    results: list[ContractLine | str] = []
    for submission in submissions:
        contract = submission.contract
        prices_cents = data.prices_cents(contract.location, contract.market)
        inputs = data.kw(submission), prices_cents, submission.uplift_masks, data.rates
        if lacking := amounts.missing(*inputs):
            results.append("; ".join(lacking))
            continue
        figures = vars(amounts.amounts(*inputs))
        line = earlier.get(submission.pk)
        if line is None or any(getattr(line, name) != values for name, values in figures.items()):
            line = ContractLine(day=day, submission=submission, **figures)
        results.append(line)
    lines = [line for line in results if isinstance(line, ContractLine)]
    insert(line for line in lines if line.pk is None)
    return list(zip(submissions, results, strict=True))


def _issue_statements(day: ContractDay, accounts: Mapping[int, _Account]) -> None:
    """Issue a statement, with a notice, to each participant whose account differs from its latest for the day."""
    latest = {statement.participant_id: statement for statement in day.statements.order_by("version")}
    now = clock.now()
    statements = []
    for participant_id in sorted({*accounts, *latest}):
        account = accounts.get(participant_id, _Account())
        last = latest.get(participant_id)
        if last is None or (last.line_ids, last.held) != (account.line_ids, account.held):
            version = last.version + 1 if last else 1
            statements.append(
                ContractStatement(
                    participant_id=participant_id, day=day, version=version, issued_at=now, **asdict(account)
                )
            )
    insert(statements)
    texts = {statement.participant_id: _news_of(statement) for statement in statements}
    subject = f"Contract statement for {show_date(day.date)}"
    notify_each(texts, Notice.Kind.CONTRACT, subject=subject, url=f"{reverse('contract-statements')}?date={day}")


def _news_of(statement: ContractStatement) -> str:
    news = "It is issued." if statement.version == 1 else f"Version {statement.version} replaces the last."
    return f"{news} It names what is held up for missing data." if statement.held else news


def _save_settled(day: ContractDay, whole: _Account) -> None:
    """Record how a day now stands, and keep the operators' alert about what it lacks up to date."""
    key = f"contracts:{day}"
    if day.held and whole.held != day.held:
        close_alerts(key)
    if whole.held:
        subject = f"{len(whole.held):,} contract(s) for {show_date(day.date)} are held up"
        raise_alert(key=key, subject=subject, detail=f"The first is {whole.held[0]}", url=admin_url(day))
    if (day.line_ids, day.held) != (whole.line_ids, whole.held):
        day.version += 1
        audit(SCHEDULER, "settle_contracts", f"Settled {len(whole.line_ids):,} contract(s) for {day}")
    day.line_ids = whole.line_ids
    day.held = whole.held
    day.settled_at = clock.now()
    day.due_at = None
    day.save()
