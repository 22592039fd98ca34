"""Signing receipts, and sealing a round's book."""

from collections.abc import Iterable, Sequence

from auctions.fragments.advisories import announce
from auctions.models import BidRevision, Round
from auctions.models.bids import Seal
from auctions.queries.rounds import offers_in
from auctions.queries.seals import has_stale_bid
from auctions.rules.proof import SEAL
from tra_portal import clock
from tra_portal.actors import SCHEDULER
from tra_portal.database.inserts import insert, insert_later
from tra_portal.database.needs import Need, needs
from tra_portal.rules.market_time import EST
from tra_portal.rules.signatures import Signed, sign, sign_each, signature_fault
from tra_portal.signing.keyring import keyring


@needs(Need.SHARED_ROUND)
def issue_receipts(revisions: Iterable[BidRevision]) -> None:
    """Sign new revisions and save them, which makes them receipts. It is the only way in which a revision is saved."""
    unsaved = list(revisions)
    documents = sign_each([revision.content for revision in unsaved], keyring().private)
    for revision, signed in zip(unsaved, documents, strict=True):
        revision.as_signed = signed
        revision.key_id, revision.signature = signed["key_id"], signed["signature"]
    insert_later(unsaved)


@needs(Need.ROUND)
def seal_book(round: Round, book: Sequence[BidRevision], offers_at_close: list[Signed] | None = None) -> None:
    """Sign and save a seal of the round's window, its offers and a digest of each bid in its book.

    The digests are sorted, so their order tells nothing either. `offers_at_close` is for sealing it again.
    """
    now = clock.now()
    offers = _offers_to_seal(round)
    content = {
        "format": SEAL,
        "round": round.pk,
        "name": round.key,
        "opens_at": (round.first_opened_at or round.opens_at).astimezone(EST).isoformat(),
        "closes_at": round.closes_at.astimezone(EST).isoformat(),
        "sealed_at": now.isoformat(timespec="microseconds"),
        "offers": offers,
        "offers_at_close": offers if offers_at_close is None else offers_at_close,
        "bids": _sorted_digests(book),
    }
    document = sign(content, keyring().private)
    insert([Seal(round=round, sealed_at=now, document=document, book=[bid.pk for bid in book])])


@needs(Need.ROUND)
def confirm_seal(round: Round, book: Sequence[BidRevision]) -> bool:
    """Say whether this is the book that was sealed, less any paths cancelled since, and seal changed offers again.

    Offers can change while a round is held. An advisory announces the new seal, so that it is never made quietly.
    """
    seal = round.seals.latest("pk")
    sealed = seal.document
    if signature_fault(sealed, keyring().public) or (sealed["format"], sealed["round"]) != (SEAL, round.pk):
        return False
    gone = set(seal.book).difference(bid.pk for bid in book)
    cancelled = BidRevision.objects.filter(pk__in=gone).exclude(path__in=round.offers.values("path"))
    if _sorted_digests([*book, *cancelled.select_related("participant", "path")]) != sealed["bids"] or has_stale_bid(
        round
    ):
        return False
    if _offers_to_seal(round) != sealed["offers"]:
        what = "The new seal lists both the MW now on offer and the MW on offer at the close."
        announce(SCHEDULER, f"{round} is sealed again", what, "its offers changed after the close.")
        seal_book(round, book, sealed["offers_at_close"])
    return True


def _offers_to_seal(round: Round) -> list[Signed]:
    return [{"path": offer.path.name, "offered_mw": offer.offered_mw} for offer in offers_in(round)]


def _sorted_digests(book: Iterable[BidRevision]) -> list[str]:
    return sorted(bid.digest for bid in book)
