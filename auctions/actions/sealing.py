"""Exporting a round's signed audit bundle."""

from django.db import transaction

from auctions.models import Award, Round
from auctions.queries.seals import book_of, published_seal
from auctions.rules.proof import BUNDLE
from tra_portal.actors import Actor
from tra_portal.fragments.audit import audit
from tra_portal.rules.money import decimal_or_none, decimal_string
from tra_portal.rules.roles import AUDITORS
from tra_portal.rules.signatures import Signed, sign
from tra_portal.signing.keyring import keyring


@transaction.atomic
def export_bundle(*, actor: Actor, round: Round) -> Signed:
    """Give a published round's signed audit bundle, and record in each bidder's log that it was read.

    It holds the seal, and the book and awards as they are stored now, for checking against that seal.
    """
    actor.must_be(AUDITORS)
    seal = published_seal(round)
    results = {
        result.pk: {
            "path": result.path.name,
            "offered_mw": result.offered_mw,
            "sold_mw": result.sold_mw,
            "price": decimal_or_none(result.price_cents),
        }
        for result in round.results.select_related("path")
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
