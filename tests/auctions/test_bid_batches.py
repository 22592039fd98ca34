"""Several submissions in one transaction: each gets what it would have got alone, and none waits for another."""

from random import Random

from django.db import transaction

from auctions.actions.bid_batches import SentBids, submit_together
from auctions.actions.drafts import save_drafts
from auctions.fragments.locking import lock_round
from auctions.models import BidRevision, StandingBid
from auctions.models.bids import Draft
from deposits.actions.participants import reinstate_participant, set_own_limit, suspend_participant
from deposits.fragments.locking import lock_participant
from deposits.models import Commitment, Notice
from tests.support import build
from tests.support.build import cents, entry
from tests.support.checks import held_elsewhere
from tra_portal.models import AuditEntry
from tra_portal.rules.refusals import Refusal


def sent(participant, *entries):
    return SentBids(build.actor(participant), participant.pk, entries)


def codes(round, *batch):
    """Submit a batch, and give "placed" or the first code of the refusal for each."""
    outcomes = submit_together(round_id=round.pk, batch=batch)
    return [outcome.problems[0].code if isinstance(outcome, Refusal) else "placed" for outcome in outcomes]


def book():
    return sorted(StandingBid.objects.values_list("participant__code", "path__name", "revision__exposure_cents"))


def test_one_participants_submissions_share_its_limit(alice, bob, open_round):
    assert codes(
        open_round,
        sent(alice, entry("ON-NY", (600, 100))),
        sent(bob, entry("ON-NY", (1000, 100))),
        sent(alice, entry("MICH-ON", (400, 100))),
        sent(alice, entry("ON-MICH", ("0.01", 1))),
    ) == ["placed", "placed", "placed", "limit_exceeded"]
    committed = dict(Commitment.objects.values_list("participant__code", "amount_cents"))
    assert committed == {"ALICE": cents(100_000), "BOB": cents(100_000)}


def test_a_second_bid_on_a_path_waits_for_another_batch_and_so_do_those_behind_it(alice, bob, open_round):
    assert codes(
        open_round,
        sent(alice, entry("ON-NY", (5, 10))),
        sent(alice, entry("on - ny", (6, 10)), entry("MICH-ON", (6, 10))),
        sent(alice, entry("MICH-ON", (7, 10))),
        sent(bob, entry("ON-NY", (8, 10))),
    ) == ["placed", "busy", "busy", "placed"]
    assert book() == [("ALICE", "ON-NY", 50_00), ("BOB", "ON-NY", 80_00)]


def test_nobody_waits_for_a_participant_that_is_locked(alice, bob, open_round):
    batch = [sent(participant, entry("ON-NY", (5, 10))) for participant in (alice, bob)]
    with held_elsewhere(lambda: lock_participant(alice.pk)):
        assert codes(open_round, *batch) == ["busy", "placed"]
        assert codes(open_round, batch[0]) == ["busy"]
    assert book() == [("BOB", "ON-NY", 50_00)]


def test_nobody_waits_for_a_round_that_is_being_changed(alice, open_round):
    with held_elsewhere(lambda: lock_round(open_round.pk)):
        assert codes(open_round, sent(alice, entry("ON-NY", (5, 10)))) == ["busy"]


def test_bids_that_a_suspension_struck_are_left_for_a_submission_by_itself(alice, open_round):
    build.bid(alice, open_round, "ON-NY", (5, 10))
    suspend_participant(actor=build.OPERATOR, participant=alice, reason="A test")
    reinstate_participant(actor=build.OPERATOR, participant=alice)
    assert codes(open_round, sent(alice, entry("ON-NY", (5, 10)))) == ["busy"]


def test_an_actor_cannot_bid_for_another_participant(alice, bob, open_round):
    assert codes(open_round, SentBids(build.actor(bob), alice.pk, [entry("ON-NY", (5, 10))])) == ["permission_denied"]


def test_nothing_is_placed_from_the_close_on(alice, open_round):
    build.set_clock(open_round.closes_at)
    assert codes(open_round, sent(alice, entry("ON-NY", (5, 10)))) == ["window_closed"]
    assert not BidRevision.objects.exists()


def summary(outcome):
    """Give all of an answer that does not depend on the time or on chance."""
    if isinstance(outcome, Refusal):
        return outcome.problems
    bids = [(bid.path.name, bid.laminations, bid.cover_cents, bid.as_signed is None) for bid in outcome.receipts]
    return bids, outcome.remaining_cents, outcome.warnings


def records():
    """Give all that bids write, less times and references."""
    return {
        "book": book(),
        "revisions": sorted(BidRevision.objects.values_list("participant", "path", "prices_cents", "entered_by")),
        "commitments": sorted(Commitment.objects.values_list("participant", "purpose", "amount_cents", "is_sealed")),
        "drafts": sorted(Draft.objects.values_list("participant", "path")),
        "notices": sorted(Notice.objects.values_list("participant", "kind", "subject")),
        "audit": sorted(AuditEntry.objects.values_list("participant", "actor", "action", "summary")),
    }


def test_random_batches_end_as_the_same_submissions_do_one_by_one(alice, bob, market):
    random = Random(1)
    carol = build.participant("CAROL", cash="500", credit="500")
    earlier = build.short_term("2026-07-01", "2026-06-09")
    round = build.short_term()
    other_round, _ = build.long_term()
    build.win(alice, earlier, "ON-NY", 20, 2)  # So that some prices and quantities bring warnings.
    build.travel(round.opens_at)
    build.bid(bob, other_round, "ON-NY", (2000, 25))
    participants = {participant.pk: participant for participant in (alice, bob, carol)}

    def some_entries():
        paths = random.sample(["MICH-ON", "ON-MICH", "ON-NY"], random.choice([1, 1, 2]))
        return [entry(path, (random.choice([5, 90, 450]), random.choice([10, 10, 100, 100, 101]))) for path in paths]

    def one_by_one(batch):
        for each in batch:
            try:
                yield build.submit(participants[each.participant_id], round, *each.entries)
            except Refusal as refusal:
                yield refusal

    def in_batches(batch):
        outcomes = {}
        while left := [index for index in range(len(batch)) if index not in outcomes]:
            tried = zip(left, submit_together(round_id=round.pk, batch=[batch[index] for index in left]), strict=True)
            outcomes |= {index: outcome for index, outcome in tried if "at once" not in str(outcome)}
        return [outcomes[index] for index in range(len(batch))]

    seen = set()
    for _ in range(15):
        someone = random.choice([alice, bob, carol])
        acting = {"actor": build.actor(someone), "participant": someone}
        save_drafts(**acting, round=round, entries=some_entries())
        set_own_limit(**acting, own_limit_cents=random.choice([None, cents(9000)]))
        batch = [sent(random.choice([alice, bob, carol]), *some_entries()) for _ in range(8)]
        with transaction.atomic():
            expected = list(map(summary, one_by_one(batch))), records()
            transaction.set_rollback(True)
        outcomes = in_batches(batch)
        assert (list(map(summary, outcomes)), records()) == expected
        for outcome in outcomes:
            seen |= {
                problem.code for problem in (outcome.problems if isinstance(outcome, Refusal) else outcome.warnings)
            }
    assert seen == {"limit_exceeded", "quantity_exceeds_offer", "price_out_of_line", "quantity_out_of_line"}
