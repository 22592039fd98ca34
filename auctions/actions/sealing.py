"""Signs receipts, seals and audit bundles."""

from collections.abc import Iterable, Sequence

from django.db import transaction

from auctions.actions.advisories import announce
from auctions.models import Award, BidRevision, Round
from auctions.models.bids import Seal
from auctions.queries.rounds import offers_in
from auctions.queries.seals import book_of, has_stale_bid, published_seal
from auctions.rules.proof import BUNDLE, SEAL
from tra_portal import clock
from tra_portal.actions.audit import audit
from tra_portal.actors import SCHEDULER, Actor
from tra_portal.database.inserts import insert
from tra_portal.keyring import keyring
from tra_portal.rules.market_time import EST
from tra_portal.rules.money import decimal_string
from tra_portal.rules.roles import AUDITORS
from tra_portal.rules.signatures import Signed, sign, signature_fault


def issue_receipts(revisions: Iterable[BidRevision]) -> None:
    """The only way in which a revision is saved."""
    key, unsaved = keyring().private, list(revisions)
    for revision in unsaved:
        signed = sign(revision.content, key)
        revision.key_id, revision.signature = signed["key_id"], signed["signature"]
    insert(unsaved)


def seal_book(round: Round, book: Sequence[BidRevision], offers_at_close: list[Signed] | None = None) -> None:
    """Called under the round's lock. The digests are sorted, so their order tells nothing either."""
    now = clock.now()
    content = {
        "format": SEAL,
        "round": round.pk,
        "name": str(round),
        "opens_at": (round.first_opened_at or round.opens_at).astimezone(EST).isoformat(),
        "closes_at": round.closes_at.astimezone(EST).isoformat(),
        "sealed_at": now.isoformat(timespec="microseconds"),
        "offers": (offers := _offers(round)),
        "offers_at_close": offers if offers_at_close is None else offers_at_close,
        "bids": _digests(book),
    }
    document = sign(content, keyring().private)
    insert([Seal(round=round, sealed_at=now, document=document, book=[bid.pk for bid in book])])


def confirm_seal(round: Round, book: Sequence[BidRevision]) -> bool:
    """Whether this is the book that was sealed, less any paths cancelled since.

    Offers can change while a round is held. They are then sealed again, and never quietly.
    """
    seal = round.seals.latest("pk")
    sealed = seal.document
    if signature_fault(sealed, keyring().public) or (sealed["format"], sealed["round"]) != (SEAL, round.pk):
        return False
    gone = set(seal.book).difference(bid.pk for bid in book)
    cancelled = BidRevision.objects.filter(pk__in=gone).exclude(path__in=round.offers.values("path"))
    if _digests([*book, *cancelled.select_related("participant", "path")]) != sealed["bids"] or has_stale_bid(round):
        return False
    if _offers(round) != sealed["offers"]:
        what = "Its new seal lists the offers that clear beside those at the close."
        announce(SCHEDULER, f"{round} is sealed again", what, "its offers changed after the close.")
        seal_book(round, book, sealed["offers_at_close"])
    return True


@transaction.atomic
def export_bundle(*, actor: Actor, round: Round) -> Signed:
    """The book and the awards as they are stored now, for checking against the seal."""
    actor.must_be(AUDITORS)
    seal = published_seal(round)
    results = {
        each.pk: {
            "path": each.path.name,
            "offered_mw": each.offered_mw,
            "sold_mw": each.sold_mw,
            "price": None if each.price_cents is None else decimal_string(each.price_cents),
        }
        for each in round.results.select_related("path")
    }
    awards: dict[int, list[Signed]] = {pk: [] for pk in results}
    stored = Award.objects.filter(result__round=round).order_by("participant__code")
    for pk, code, mw, cents in stored.values_list("result", "participant__code", "mw", "amount_cents"):
        awards[pk].append({"participant": code, "mw": mw, "amount": decimal_string(cents)})
    book = book_of(round)
    audit(actor, "export_bundle", f"Downloaded the audit bundle of {round}")
    for code in sorted({bid.participant.code for bid in book}):
        audit(actor, "view_bids", f"Read the bids in {round}, as an auditor", participant=code)
    content = {
        "format": BUNDLE,
        "seal": seal,
        "receipts": [bid.document for bid in book],
        "results": [result | {"awards": awards[pk]} for pk, result in results.items()],
    }
    return sign(content, keyring().private)


def _offers(round: Round) -> list[Signed]:
    return [{"path": offer.path.name, "offered_mw": offer.offered_mw} for offer in offers_in(round)]


def _digests(book: Iterable[BidRevision]) -> list[str]:
    return sorted(bid.digest for bid in book)
