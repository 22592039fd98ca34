"""Saving and discarding draft bids, and reminding participants of unsent ones.

Drafts are not bids, so they are checked for form alone. As with bids, their audit entries name no path.
"""

from collections.abc import Sequence
from datetime import timedelta

from django.db import transaction
from django.urls import reverse

from auctions.fragments.locking import lock_round
from auctions.models import Round
from auctions.models.bids import Draft
from auctions.queries.bids import drafts_of
from auctions.queries.entries import draftable_offers, read_entries
from auctions.rules.bids import BidEntry
from auctions.rules.zones import path_name
from deposits.fragments.locking import lock_participant
from deposits.fragments.notices import notify
from deposits.models import Participant
from deposits.models.notices import Notice
from tra_portal import clock
from tra_portal.actors import Actor
from tra_portal.fragments.audit import audit
from tra_portal.rules.market_time import show_instant
from tra_portal.rules.refusals import Problem, refuse_if_any

REMINDER_BEFORE = timedelta(hours=2)
REMINDER_AFTER_SAVING = timedelta(minutes=10)


@transaction.atomic
def save_drafts(*, actor: Actor, round: Round, participant: Participant, entries: Sequence[BidEntry]) -> list[Draft]:
    """Save entries as a participant's draft bids in a round. Each replaces any draft on its path."""
    actor.must_act_for(participant.pk)
    round = lock_round(round.pk, shared=True)
    lock_participant(participant.pk)
    offers = {offer.path.name: offer for offer in draftable_offers(round)}
    bids, problems = read_entries(entries, round, offers, within_offers=False)
    if not round.is_pending:
        problems.append(Problem("window_closed", f"{round.full_name} is {round.stage}."))
    refuse_if_any(problems)
    round.drafts.filter(participant=participant, path__in=bids).delete()
    audit(actor, "save_drafts", f"Saved drafts in {round}", participant=participant.code)
    return Draft.objects.bulk_create(
        Draft(
            round=round,
            participant=participant,
            path=path,
            prices_cents=[lamination.price_cents for lamination in laminations],
            quantities_mw=[lamination.quantity_mw for lamination in laminations],
            saved_at=clock.now(),
            saved_by=actor.name,
        )
        for path, laminations in bids.items()
    )


@transaction.atomic
def discard_drafts(*, actor: Actor, round: Round, participant: Participant, path: str | None = None) -> None:
    """Delete a participant's draft on a path of the round, or with no `path` all its drafts in the round."""
    actor.must_act_for(participant.pk)
    drafts = participant.drafts.filter(round=round)
    if path is not None:
        drafts = drafts.filter(path__name=path_name(path))
    deleted, _ = drafts.delete()
    if deleted:
        audit(actor, "discard_drafts", f"Discarded drafts in {round}", participant=participant.code)


@transaction.atomic
def remind_of_drafts(*, round: Round, participant: Participant) -> None:
    """Remind a participant of its unsent drafts, once for each close. If the close has passed, it says nothing."""
    round = lock_round(round.pk, shared=True)
    drafts = drafts_of(round, lock_participant(participant.pk))
    is_new = drafts.exclude(reminded_of=round.closes_at).update(reminded_of=round.closes_at)
    paths = ", ".join(draft.path.name for draft in drafts.filter(path__in=round.offers.values("path")))
    if is_new and paths and clock.now() < round.closes_at:
        text = f"Your drafts on {paths} are not bids yet. Submit them before {show_instant(round.closes_at)}."
        url = f"{reverse('desk', args=[round.pk])}?drafts"
        notify(
            participant,
            Notice.Kind.DRAFT,
            subject=f"Unsent drafts: {round.full_name}",
            text=text,
            url=url,
            round=round.pk,
        )
