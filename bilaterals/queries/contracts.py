"""Reads of contracts and their submissions. A participant sees only those that it is a party to."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import groupby
from operator import itemgetter

from django.db.models import Q, QuerySet

from bilaterals.models import Contract, ContractLine, ContractStatement, Permit, Submission
from bilaterals.rules.prevailing import Outcome, Reach, prevailing
from bilaterals.rules.submissions import DAYS_BEFORE, STANDING_STARTS_AFTER
from bilaterals.rules.terms import WEEKDAYS
from deposits.models import Participant
from deposits.queries.deposits import belongs_to
from tra_portal.actors import Actor
from tra_portal.rules.market_time import DAY, days_from

COUNTERPARTY_FOR = 31 * DAY  # After its last day of data.
PARTIES = ("contract__seller", "contract__buyer", "contract__location")


@dataclass(frozen=True, slots=True)
class Prevailing:
    """How a contract stands on a day: the submission that decides it, and the one that this replaced."""

    submission: Submission
    has_data: bool
    replaced: Submission | None


def has_ever_had_leave(participant: Participant) -> bool:
    return Permit.objects.filter(participant=participant).exists()


def contracts_of(actor: Actor) -> QuerySet[Contract]:
    """Give the contracts that the actor's participant is a party to, or for an operator all of them."""
    readable = Contract.objects.filter(belongs_to(actor, "seller") | belongs_to(actor, "buyer"))
    return readable.select_related("seller", "buyer", "location")


def submissions_of(actor: Actor) -> QuerySet[Submission]:
    """Give the submissions that the actor may read, newest first."""
    return Submission.objects.filter(contract__in=contracts_of(actor)).select_related(*PARTIES).order_by("-pk")


def statements_of(actor: Actor) -> QuerySet[ContractStatement]:
    """Give every version of the contract statements that the actor may read, newest first."""
    readable = ContractStatement.objects.filter(belongs_to(actor)).select_related("day", "participant")
    return readable.defer("day__line_ids", "day__held").order_by("-pk")


def lines_with(ids: Sequence[int]) -> QuerySet[ContractLine]:
    """Give the lines with their contracts fetched, ordered by contract."""
    related = [f"submission__{name}" for name in PARTIES]
    return ContractLine.objects.filter(pk__in=ids).select_related(*related).order_by("submission__contract")


def outcomes_on(day: date, contracts: QuerySet[Contract] | None = None) -> Iterator[Outcome]:
    """Yield how each of some contracts, or of all, stands on a day, unless no submission bears on it."""
    standing = ~Q(weekdays=[]) & Q(first_date__lte=day, weekdays__contains=[WEEKDAYS[day.weekday()]])
    bearing = Submission.objects.filter(Q(first_date=day) | standing).order_by("contract", "pk")
    if contracts is not None:
        bearing = bearing.filter(contract__in=contracts)
    for _, rows in groupby(bearing.values_list("contract", *Reach._fields), itemgetter(0)):
        if outcome := prevailing((Reach(*row[1:]) for row in rows), day):
            yield outcome


def prevailing_on(day: date, contracts: QuerySet[Contract]) -> list[Prevailing]:
    """Give how each of some contracts stands on a day, with the submissions themselves."""
    outcomes = list(outcomes_on(day, contracts))
    ids = [pk for outcome in outcomes for pk in (outcome.id, outcome.replaced_id) if pk]
    by_id = Submission.objects.select_related(*PARTIES).in_bulk(ids)
    return [Prevailing(by_id[outcome.id], outcome.has_data, by_id.get(outcome.replaced_id)) for outcome in outcomes]


def counterparties_of(participant: Participant, today: date) -> list[Participant]:
    """Give those who sell to a participant or buy from it, under data that runs on or has lately ended."""
    contracts = Contract.objects.filter(Q(seller=participant) | Q(buyer=participant))
    days = days_from(today - COUNTERPARTY_FOR, today + STANDING_STARTS_AFTER + DAYS_BEFORE * DAY)
    ids = {outcome.id for day in days for outcome in outcomes_on(day, contracts) if outcome.has_data}
    current = Submission.objects.filter(pk__in=ids)
    buyers = current.filter(contract__seller=participant).values("contract__buyer")
    sellers = current.filter(contract__buyer=participant).values("contract__seller")
    return list(Participant.objects.filter(Q(pk__in=buyers) | Q(pk__in=sellers)))
