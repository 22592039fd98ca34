"""Submitting, revising and withdrawing contract data. The page, files, the API and operators all come through here."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime

from django.db import transaction
from django.db.models import Q
from django.urls import reverse

from bilaterals.fragments import plan_days, settle_again
from bilaterals.models import Contract, Location, Permit, Submission
from bilaterals.queries.contracts import outcomes_on
from bilaterals.rules.submissions import Entry, first_date, location_problems, overwrites, read_hours, timing_problems
from bilaterals.rules.terms import WEEKDAYS, Kind, LocationKind
from deposits.fragments.notices import notify_each
from deposits.models import Participant
from deposits.models.notices import Notice
from tra_portal import clock
from tra_portal.actors import Actor
from tra_portal.database import locks
from tra_portal.database.inserts import insert
from tra_portal.fragments.audit import audit
from tra_portal.queries import business_calendar
from tra_portal.rules.refusals import Forbidden, Problem, Refusal, quoted, refuse_if_any
from tra_portal.rules.roles import STAFF

MAX_ENTRIES = 1000
MAX_PROBLEMS = 200
MAX_LISTED = 20  # In a notice.
REGISTER_LOCK = "delivery points"


@transaction.atomic
def submit_contract_data(
    *, actor: Actor, seller: Participant, entries: Sequence[Entry], note: str = ""
) -> list[Submission]:
    """Record a seller's data or withdrawals, all or nothing, and give a receipt for each entry. Each buyer is told.

    An operator can enter them for a seller who cannot reach the portal, with a `note` of how they came. A problem's
    `attr` starts with its entry's index.
    """
    actor.must_act_for(seller.pk, or_operators=STAFF)
    if not 1 <= len(entries) <= MAX_ENTRIES:
        raise Refusal(Problem("entry_count", f"Send 1 to {MAX_ENTRIES:,} sets of data; this has {len(entries):,}."))
    if actor.is_operator and not note.strip():
        raise Refusal(Problem("required", "Say how the seller sent this.", "note"))
    locks.hold(REGISTER_LOCK, shared=True)
    locks.hold(f"contracts:{seller.pk}")  # So that the order of a contract's ids is that of their time stamps.
    now = clock.now()
    entries = [replace(entry, buyer=entry.buyer.upper(), location=entry.location.upper()) for entry in entries]
    permits = Permit.objects.filter(Q(participant=seller) | Q(participant__code__in={entry.buyer for entry in entries}))
    by_code = {permit.participant.code: permit for permit in permits.select_related("participant")}
    if not (
        seller.code in by_code and (by_code[seller.code].is_in_force or all(entry.is_withdrawal for entry in entries))
    ):
        raise Forbidden(Problem("no_leave", f"{seller.code} needs the operator's leave to submit contract data."))
    locations = Location.objects.in_bulk({entry.location for entry in entries}, field_name="name")
    refuse_if_any(_all_problems(entries, seller, by_code, locations, now)[:MAX_PROBLEMS])

    contracts = _contracts_for(entries, seller, by_code, locations)
    submissions = [
        _new_submission(actor, contract, entry, now, note) for entry, contract in zip(entries, contracts, strict=True)
    ]
    insert(submissions)
    plan_days(submission.first_date for submission in submissions)
    settle_again(submission.first_date for submission in submissions)
    _notify_parties(actor, seller, submissions)
    count = f"{len(submissions):,} set{'s' if len(submissions) > 1 else ''}"
    audit(actor, "submit_contract_data", f"Submitted {count} of contract data", participant=seller.code, at=now)
    return submissions


def _all_problems(
    entries: Sequence[Entry],
    seller: Participant,
    permits: Mapping[str, Permit],
    locations: Mapping[str, Location],
    now: datetime,
) -> list[Problem]:
    """List all that is wrong with the entries."""
    calendar = business_calendar()
    problems = []
    earlier_entries: dict[tuple[str, str, str], list[Entry]] = defaultdict(list)
    for index, entry in enumerate(entries):
        own = [
            *_party_problems(entry, seller, permits.get(entry.buyer)),
            *_place_problems(entry, seller, locations.get(entry.location)),
            *timing_problems(entry, now, calendar),
            *read_hours(entry).problems,
        ]
        same_contract = earlier_entries[entry.buyer, entry.location, entry.market]
        if any(overwrites(entry, earlier, now.date()) for earlier in same_contract):
            detail = (
                "This would replace an earlier set for the same contract and day. Give each day's hours once, "
                "with one expiry date, and put standing data before its exceptions."
            )
            own.append(Problem("given_twice", detail, "date" if entry.day else "days"))
        same_contract.append(entry)
        if entry.is_withdrawal and not own and not _has_data_to_withdraw(entry, seller, now):
            own.append(Problem("nothing_to_withdraw", "That contract has no such data to withdraw.", "date"))
        problems += [replace(problem, attr=f"{index}.{problem.attr}") for problem in own]
    return problems


def _party_problems(entry: Entry, seller: Participant, buyers_permit: Permit | None) -> Iterator[Problem]:
    if entry.seller and entry.seller.upper() != seller.code:
        yield Problem("not_the_seller", f"Only the seller submits, and this names {quoted(entry.seller)}.", "seller")
    if entry.buyer == seller.code:
        yield Problem("same_parties", "The seller and the buyer must differ.", "buyer")
    elif not (buyers_permit and (buyers_permit.is_in_force or entry.is_withdrawal)):
        detail = f"{quoted(entry.buyer)} is not the code of a participant that has leave to use contracts."
        yield Problem("unknown_buyer", detail, "buyer")


def _place_problems(entry: Entry, seller: Participant, location: Location | None) -> Iterator[Problem]:
    if location is None:
        yield Problem("unknown_location", f"{quoted(entry.location)} is not a registered location.", "location")
        return
    metered = location.metered_participant if entry.is_whole_meter else None
    is_metered_by_a_party = metered is not None and metered.code in (seller.code, entry.buyer)
    yield from location_problems(entry, LocationKind(location.kind), is_metered_by_a_party=is_metered_by_a_party)


def _has_data_to_withdraw(entry: Entry, seller: Participant, now: datetime) -> bool:
    """Say whether a withdrawal's contract has data on its day, or standing data that has not expired by its start."""
    contracts = Contract.objects.filter(
        seller=seller, buyer__code=entry.buyer, location__name=entry.location, market=entry.market
    )
    if entry.day:
        return any(outcome.has_data for outcome in outcomes_on(entry.day, contracts))
    standing = Submission.objects.filter(contract__in=contracts).order_by("pk")
    latest = (standing.filter(weekdays__contains=[weekday]).last() for weekday in set(entry.weekdays))
    starts = first_date(entry, now.date())
    return any(last and last.kind == Kind.STANDING and starts <= (last.last_date or starts) for last in latest)


def _contracts_for(
    entries: Sequence[Entry], seller: Participant, permits: Mapping[str, Permit], locations: Mapping[str, Location]
) -> list[Contract]:
    """Give each entry's contract, creating those that are new."""
    keys = [(permits[entry.buyer].participant, locations[entry.location], str(entry.market)) for entry in entries]
    known = Contract.objects.filter(seller=seller, location__in=locations.values())
    ids = {tuple(key): pk for pk, *key in known.values_list("pk", "buyer", "location", "market")}
    contracts = {
        (buyer, location, market): Contract(
            pk=ids.get((buyer.pk, location.pk, market)), seller=seller, buyer=buyer, location=location, market=market
        )
        for buyer, location, market in keys
    }
    insert(contract for contract in contracts.values() if contract.pk is None)
    return [contracts[key] for key in keys]


def _new_submission(actor: Actor, contract: Contract, entry: Entry, now: datetime, note: str) -> Submission:
    hours = read_hours(entry)
    starts = first_date(entry, now.date())
    return Submission(
        contract=contract,
        kind=entry.kind.value,
        first_date=starts,
        last_date=starts if entry.day or entry.is_withdrawal else entry.expiry_date,
        weekdays=[weekday for weekday in WEEKDAYS if weekday in entry.weekdays],
        is_whole_meter=entry.is_whole_meter,
        tenths=hours.tenths,
        uplift_masks=hours.uplift_masks,
        received_at=now,
        entered_by=actor.name,
        is_by_operator=actor.is_operator,
        note=note if actor.is_operator else "",
    )


def _notify_parties(actor: Actor, seller: Participant, submissions: Sequence[Submission]) -> None:
    """Tell each buyer of its own contracts' changes, and the seller too if an operator entered them.

    Notices are mailed, so they hold no quantity.
    """
    lines = defaultdict(list)
    for submission in submissions:
        line = f"{submission.summary}: {submission.contract} ({str(submission).lower()})."
        for participant_id in (submission.contract.buyer_id, *([seller.pk] if actor.is_operator else [])):
            lines[participant_id].append(line)
    texts = {
        pk: " ".join(own[:MAX_LISTED])
        + (f" There are {len(own) - MAX_LISTED:,} more." if len(own) > MAX_LISTED else "")
        for pk, own in lines.items()
    }
    subject = f"Contract data from {seller.code}{', entered by the operator' if actor.is_operator else ''}"
    notify_each(texts, Notice.Kind.CONTRACT, subject=subject, url=reverse("contract-receipts"))
