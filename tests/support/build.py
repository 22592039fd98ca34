"""Sets a market up through the real actions, and moves its clock."""

from dataclasses import replace
from datetime import date, datetime
from itertools import product

from auctions.actions.bidding import submit_bids
from auctions.actions.limits import set_capabilities
from auctions.actions.scheduling import schedule_auction
from auctions.models import Path
from auctions.models.limits import Capability
from auctions.rules.bids import BidEntry, LaminationEntry
from deposits.actions.deposits import confirm_deposit, declare_deposit
from deposits.actions.members import add_user
from deposits.actions.participants import authorise_participant, register_participant
from sandbox.actions.clock import move_clock
from sandbox.models import Clock
from settlement.actions.approvals import approve, propose_voiding
from settlement.actions.assignments import apply_to_assign
from settlement.actions.collections import record_collected
from settlement.actions.disagreements import decide_disagreement, file_disagreement
from settlement.actions.market_data import import_market_data
from settlement.actions.payments import record_payment, reverse_payment
from settlement.actions.remittances import record_sent
from settlement.models import Adjustment, Collection, Payment, Remittance
from settlement.queries.gate import sending_problems
from tra_portal import clock
from tra_portal.actions.users import create_operator
from tra_portal.actors import Actor
from tra_portal.models import StepFailure, User
from tra_portal.rules.market_time import EST, days_from
from tra_portal.rules.money import parse_cents
from tra_portal.rules.roles import ADMINISTRATORS, OPERATORS
from tra_portal.scheduling import schedule

OPERATOR = Actor("test operator", "admin", OPERATORS)
PASSWORD = "a long enough password"
OFFERS = {"MICH-ON": 100, "ON-MICH": 100, "ON-NY": 100, "NY-ON": 0}

day = date.fromisoformat
cents = parse_cents


# Time


def est(text):
    """Read an ISO date and time as an instant in market time."""
    return datetime.fromisoformat(text).replace(tzinfo=EST)


def set_clock(instant):
    """Move the clock as if the worker were down, so that whatever fell due will be done late."""
    _leap(instant)
    Clock.objects.update(leapt_from=None, leapt_to=None)


def _leap(instant):
    """Move the sandbox's clock to an instant, or to a text in market time."""
    move_clock(actor=OPERATOR, to=est(instant) if isinstance(instant, str) else instant)


def sweep():
    """Run the clearing and market steps until none is due, and check that none failed. Mail is not sent."""
    while schedule.run_due(schedule.Queue.CLEARING) + schedule.run_due(schedule.Queue.MARKET):
        pass
    failed = list(StepFailure.objects.values_list("what", flat=True))
    assert not failed, failed


def travel(instant):
    """Move the clock, and run each step as of the time when it fell due."""
    _leap(instant)
    sweep()


# People and deposits


def operator(username="olga", **roles):
    """Create an operator and give its user."""
    return create_operator(
        actor=OPERATOR, username=username, email=f"{username}@example.com", password=PASSWORD, **roles
    )


def named_operator(username):
    """Create an operator and give its actor, for actions that must know who acts."""
    return Actor(username, "admin", OPERATORS, user_id=operator(username).pk)


def participant(code, *, cash=None, credit=None, authorised=True, **terms):
    """Register a participant with one administrator, and confirm its cash and letter of credit, in dollars."""
    registered = register_participant(actor=OPERATOR, code=code, name=f"{code.title()} Ltd")
    if authorised:
        registered = authorise_participant(actor=OPERATOR, participant=registered, agreement_date=clock.today())
    add_user(actor=OPERATOR, participant=registered, username=code.lower(), password=PASSWORD, role="administrator")
    for kind, amount in (("cash", cash), ("letter_of_credit", credit)):
        if amount:
            deposit(registered, amount, kind=kind, **terms)
    return registered


def actor(participant):
    """Give the actor of the participant's first user, as an administrator on the web."""
    user = User.objects.filter(memberships__participant=participant).order_by("pk").first()
    return Actor(user.username, "web", ADMINISTRATORS, participant.pk, user.pk)


def member(participant, role, username=None):
    """Add a user with that role to the participant, and give the user."""
    username = username or f"{participant.code.lower()}-{role}"
    details = {"username": username, "email": f"{username}@example.com", "password": PASSWORD}
    return add_user(actor=OPERATOR, participant=participant, role=role, **details)


def declare(participant, amount, *, kind="cash", excess="carry_forward", **terms):
    """Declare a deposit of that many dollars, and leave it unconfirmed."""
    terms = {"bank": "A Bank", "issue_date": clock.today(), "renews": True} | terms
    return declare_deposit(
        actor=actor(participant), participant=participant, kind=kind, amount_cents=cents(amount), excess=excess, **terms
    )


def deposit(participant, amount, *, received=None, **terms):
    """Declare and confirm a deposit of that many dollars."""
    received_date = day(received) if received else clock.today()
    declared = declare(participant, amount, **terms)
    return confirm_deposit(actor=OPERATOR, deposit=declared, received_date=received_date, terms_checked=True)


# Auctions and bids


def auction(kind, start, opens, offers=OFFERS, **more):
    """Schedule an auction whose rights start on `start` and whose first window opens on `opens`."""
    return schedule_auction(
        actor=OPERATOR, kind=kind, start_date=day(start), opens_date=day(opens), offers=offers, reason="A test", **more
    )


def capability(path, atc_mw, **more):
    """Set a path's capability, the same in summer and winter, and give it."""
    row = Capability(**{"path": Path.objects.get(name=path), "summer_mw": atc_mw, "winter_mw": atc_mw} | more)
    return set_capabilities(actor=OPERATOR, rows=[row])[0]


def short_term(start="2026-08-01", opens="2026-07-07", offers=OFFERS):
    """Schedule a short-term auction and give its one round."""
    return auction("ST", start, opens, offers).rounds.get()


def long_term(start="2026-10-01", opens="2026-07-07", offers=OFFERS, **more):
    """Schedule a long-term auction and give its rounds, which by default are on 7 to 8 and 14 to 15 July."""
    return list(auction("LT", start, opens, offers, **more).rounds.all())


def entry(path, *laminations):
    """Make one path's bid, unsent, from (price, MW) pairs."""
    return BidEntry(path, [LaminationEntry(*lamination) for lamination in laminations])


def submit(participant, round, *entries, **more):
    """Submit bids that `entry` made, as the participant's administrator."""
    return submit_bids(actor=actor(participant), round=round, participant=participant, entries=entries, **more)


def bid(participant, round, path, *laminations):
    """Submit one path's bid from (price, MW) pairs, and give its receipt."""
    return submit(participant, round, entry(path, *laminations)).receipts[0]


def win(participant, round, path, price, mw):
    """Bid one lamination and travel to the close, so that the round clears. It waits for the window if need be."""
    if clock.now() < round.opens_at:
        travel(round.opens_at)
    bid(participant, round, path, (price, mw))
    travel(round.closes_at)


# Settlement


def pay(participant, amount, *, received=None, reference=None):
    """Record a payment of that many dollars from the participant."""
    return record_payment(
        actor=OPERATOR,
        participant=participant,
        amount_cents=cents(amount),
        received_date=day(received) if received else clock.today(),
        reference=reference or f"wire {Payment.objects.count()}",
    )


def send(remittance):
    """Have two operators record a remittance as sent, and give it."""
    for name in ("first sender", "second sender"):
        sender = replace(OPERATOR, name=name)
        remittance = record_sent(actor=sender, remittance=remittance, amount_cents=remittance.amount_cents)
    return remittance


def send_all():
    """Send every queued payment and letter that may go, and give the cents of the payments."""
    ready = [row for row in Remittance.objects.filter(status="queued").order_by("pk") if not any(sending_problems(row))]
    return sum(row.amount_cents for row in map(send, ready) if row.letter is None)


def collect_all():
    """Record every draw and loan that is awaited as collected."""
    for collection in Collection.objects.filter(status="awaited").order_by("pk"):
        record_collected(actor=OPERATOR, collection=collection, received_date=clock.today())


def reverse(payment):
    """Reverse a payment."""
    return reverse_payment(actor=OPERATOR, payment=payment, reason="A mistake")


def void(round, operators):
    """Have two operators void a round's result."""
    return approve(actor=operators[1], proposal=propose_voiding(actor=operators[0], round=round, reason="Wrong MW"))


def uphold(statement, amount, operators, **more):
    """File a notice against a statement, uphold it with an adjustment of that many dollars, and approve that."""
    notice = file_disagreement(actor=actor(statement.participant), statement=statement, kind="notice", reason="Wrong")
    decision = {"is_upheld": True, "decision": "Agreed", "amount_cents": cents(amount)}
    decide_disagreement(actor=operators[0], disagreement=notice, **decision, **more)
    approve(actor=operators[1], proposal=Adjustment.objects.latest("pk"))
    return notice


def assign(assignor, assignee, auction, path, mw, *months):
    """Apply to assign rights for these months, each given as "2026-08"."""
    rights = {"auction": auction, "path": Path.objects.get(name=path), "mw": mw}
    first_days = [day(f"{month}-01") for month in months]
    return apply_to_assign(
        actor=actor(assignor), assignor=assignor, assignee=assignee.code, months=first_days, **rights
    )


def import_hours(first, last, zones, price, *, schedule=(0, 0)):
    """Import a congestion price and an (import, export) schedule for every hour from `first` to `last`.

    `price` is a constant, or a function of zone, date and hour that gives None for an hour to leave out.
    """
    rows = ["date,hour,zone,congestion_price,import_mw,export_mw"]
    for zone, trading_date, hour in product(zones, days_from(day(first), day(last)), range(1, 25)):
        if (value := price(zone, str(trading_date), hour) if callable(price) else price) is not None:
            rows.append(f"{trading_date},{hour},{zone},{value},{schedule[0]},{schedule[1]}")
    return import_market_data(actor=OPERATOR, files=[("prices.csv", "\n".join(rows).encode())])
