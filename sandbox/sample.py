"""Builds the sample market by taking one over and living through the time since, with real actions and steps."""

import secrets
from collections.abc import Callable
from datetime import date, datetime, timedelta
from typing import Any

from django.contrib.auth.hashers import PBKDF2PasswordHasher
from django.db import transaction
from django.test import override_settings

from auctions.actions.advisories import issue_advisory
from auctions.models import Round
from auctions.queries.rounds import offers_in
from auctions.rules.timeline import SHORT_TERM
from banking.actions.runs import prepare_run
from banking.models import LineMatch
from banking.queries.parts import Part
from deposits.actions.keys import create_api_key
from deposits.actions.members import add_user
from deposits.models import ApiKey, Participant
from sandbox.actions.back_office import SECOND_SIMULATOR
from sandbox.actions.bank import open_the_bank, simulate_credit, simulate_statement
from sandbox.actions.calendar import SIMULATOR, set_sample_limits
from sandbox.actions.clock import move_clock, set_rivals, start_clock
from sandbox.actions.contracts import open_contracts
from sandbox.actions.payments import simulate_payment
from sandbox.actions.prices import import_simulated_days
from sandbox.actions.rivals import simulate_bids
from sandbox.earlier_market import FUNDS_CENTS, HISTORY_MONTHS, takeover_files
from sandbox.queries import actor_for
from sandbox.rules import NEWCOMERS, OVERPAYMENT_CENTS, PAST_BIDDERS, PAST_PATHS, RIVALS, STRAY_WIRE
from settlement.actions.assignments import accept_assignment, apply_to_assign, verify_assignment
from settlement.actions.payments import refund_payment
from takeover.actions.afterwards import verify_payee_accounts
from takeover.actions.takeovers import take_over
from takeover.models import Takeover
from tra_portal import clock
from tra_portal.actions.users import create_operator, set_password
from tra_portal.actors import Actor
from tra_portal.models import StepFailure, User
from tra_portal.queries import business_calendar
from tra_portal.rules.market_time import DAY, add_months, at_hour, days_from, market_date, month_start
from tra_portal.rules.refusals import Problem, Refusal
from tra_portal.rules.roles import ADMINISTRATORS, OPERATORS, Role
from tra_portal.scheduling import schedule

PAST_MONTHS = 2  # So that one month has closed here.
CONTRACTS_LEAD_BUSINESS_DAYS = 7  # So that the rivals' first day is settled by the time that the demo opens.
NEWCOMER_APPETITE = 0.05  # Small enough that no deposit runs low.
_PASSWORD_LETTERS = "abcdefghjkmnpqrstuvwxyz23456789"


class QuickHasher(PBKDF2PasswordHasher):
    """Hashes the sample passwords, which are in the data folder anyway. The first sign-in hashes one in full."""

    iterations = 1000


@transaction.atomic  # An interrupted build leaves nothing.
def build_market(*, rivals: bool, report: Callable[[float], None]) -> None:
    """Build the sample market, up to an hour into this month's short-term window.

    `report` is told the share that is done. `rivals` says whether the rivals bid in that window and later ones.
    """
    this_month = month_start(clock.today())
    cut_over_date = add_months(this_month, -PAST_MONTHS)
    start = at_hour(cut_over_date, 9)
    schedule.take_over()
    start_clock(at=start)
    open_the_bank()
    _take_over(cut_over_date, this_month)
    newcomers = list(Participant.objects.filter(code__in=PAST_BIDDERS))
    live_until(start + timedelta(hours=1))
    opens_at = Round.objects.get(auction__kind=SHORT_TERM, auction__start_date=add_months(this_month, 1)).opens_at
    # One import is quicker than one each night.
    import_simulated_days(days_from(cut_over_date, market_date(opens_at) - DAY))
    for round in Round.objects.filter(opens_at__lt=opens_at).select_related("auction"):
        live_until(round.opens_at + timedelta(hours=1))
        offers = list(offers_in(round).filter(path__name__in=PAST_PATHS))
        for newcomer in newcomers:
            simulate_bids(newcomer, round, offers, appetite=NEWCOMER_APPETITE)
        live_until(round.closes_at + timedelta(hours=17))
        for newcomer in newcomers:
            simulate_payment(participant=newcomer)
        report((round.closes_at - start) / (opens_at - start))
    _add_incidents()
    first_contract_date = business_calendar().add(market_date(opens_at), -CONTRACTS_LEAD_BUSINESS_DAYS)
    live_until(max(at_hour(first_contract_date, 9), clock.now() + timedelta(minutes=1)))
    open_contracts(first_date=first_contract_date)
    live_until(opens_at - timedelta(hours=1))
    set_rivals(bid=rivals)
    live_until(opens_at + timedelta(hours=1))
    _leave_banking_to_do()
    report(1)
    if failure := StepFailure.objects.first():
        raise Refusal(Problem("cannot_build", f"The sample market could not be built. This step failed: {failure}."))


def issue_logins() -> dict[str, Any]:
    """Give two operators and each newcomer a new password and API key."""
    participants = Participant.objects.in_bulk([company.code for company in NEWCOMERS], field_name="code")
    newcomers = {company.code.lower(): participants[company.code] for company in NEWCOMERS}
    owners = {"operator": None, "approver": None} | newcomers
    with override_settings(PASSWORD_HASHERS=[f"{__name__}.{QuickHasher.__name__}"]):
        operator, approver, *traders = map(_issue_login, owners, owners.values())
    return {
        "operator": operator,
        "second_operator": approver,
        "participants": [
            {"code": company.code, "name": company.name, **login}
            for company, login in zip(NEWCOMERS, traders, strict=True)
        ],
    }


def _take_over(cut_over_date: date, this_month: date) -> None:
    """Load the earlier market, with its hourly data."""
    files = takeover_files(cut_over_date, this_month)
    take_over(actor=SIMULATOR, files=files, cut_over_date=cut_over_date, funds_cents=FUNDS_CENTS)
    verify_payee_accounts(actor=SECOND_SIMULATOR, takeover=Takeover.objects.get(), note="Simulated.")
    set_sample_limits()
    import_simulated_days(days_from(add_months(this_month, -HISTORY_MONTHS), cut_over_date - DAY))


def _add_incidents() -> None:
    """Add an advisory and an assignment, so that their pages have something to show."""
    text = "Simulated. The portal will restart after the close of business. No window is affected."
    issue_advisory(
        actor=SIMULATOR, subject="Planned maintenance", text=text, shown_until=clock.now() + timedelta(hours=1)
    )
    assignor = Participant.objects.get(code=RIVALS[0].code)
    assignee = Participant.objects.get(code=PAST_BIDDERS[0])
    if holding := assignor.holdings.filter(month__gt=clock.today()).order_by("month", "pk").first():
        rights: dict[str, Any] = {"auction": holding.auction, "path": holding.path, "mw": 1, "months": [holding.month]}
        application = apply_to_assign(actor=actor_for(assignor), assignor=assignor, assignee=assignee.code, **rights)
        accepted = accept_assignment(actor=actor_for(assignee), assignment=application)
        verify_assignment(actor=SIMULATOR, assignment=accepted)


def _leave_banking_to_do() -> None:
    """Leave a newcomer one payment to identify, and one run to approve, which refunds a rival that overpaid."""
    rivals = Participant.objects.filter(code__in=[company.code for company in RIVALS]).order_by("pk")
    rival = rivals.exclude(items__open_cents__gt=0).first() or rivals[0]
    simulate_payment(participant=rival)
    simulate_credit(OVERPAYMENT_CENTS, f"Wire from {rival.name}", Part(LineMatch.Kind.PARTICIPANT, rival.code))
    refund_payment(actor=SIMULATOR, payment=rival.payments.latest("pk"))
    prepare_run(actor=SIMULATOR)
    simulate_statement([STRAY_WIRE])
    live_until(clock.now() + timedelta(minutes=1))


def live_until(instant: datetime) -> None:
    """Move the clock to an instant, and run in this process all the market's work that falls due on the way."""
    move_clock(actor=SIMULATOR, to=instant)
    while schedule.run_due(schedule.Queue.CLEARING) + schedule.run_due(schedule.Queue.MARKET):
        pass


def _issue_login(username: str, participant: Participant | None) -> dict[str, str]:
    """Give a user a new password and API key, first adding the user if need be: an operator if no participant."""
    password = "-".join("".join(secrets.choice(_PASSWORD_LETTERS) for _ in range(4)) for _ in range(3))
    details = {"username": username, "email": f"{username}@example.com", "password": password}
    if user := User.objects.filter(username=username).first():
        set_password(actor=SIMULATOR, user=user, password=password)
    elif participant:
        user = add_user(actor=SIMULATOR, participant=participant, role=Role.ADMINISTRATOR, **details)
    else:
        user = create_operator(actor=SIMULATOR, **details)
    actor = Actor(
        username,
        "system",
        ADMINISTRATORS if participant else OPERATORS,
        participant.pk if participant else None,
        user.pk,
    )
    api_key = create_api_key(actor=actor, name="Sample key", scope=ApiKey.Scope.FULL, days=3650)
    return {"username": username, "password": password, "api_key": api_key}
