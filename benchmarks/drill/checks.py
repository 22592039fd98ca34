"""What has to hold after any fault. Each check yields what is wrong."""

import json
from collections import Counter
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory

from auctions.models import Award, BidRevision, Round
from benchmarks.drill.crowd import Crowd
from benchmarks.portal import Portal
from settlement.models import Invoice, Item
from settlement.queries.ledger import totals
from tra_portal.models import AuditEntry, StepFailure

QUICK_SECONDS = 3  # A connection is given up after two.


def all_wrongs(portal: Portal, round: Round, crowd: Crowd, auditor_key: str) -> Iterator[str]:
    """Run every check on a round that has been invoiced, `check_books` among them, and yield what is wrong."""
    yield from _check_answers(crowd)
    yield from _check_receipts(round, crowd)
    yield from _check_proof(portal, round, crowd, auditor_key)
    yield from _check_once_only(round)
    yield from (f"A step failed: {failure.what}." for failure in StepFailure.objects.all())
    check = portal.manage("check_books")
    if check.returncode:
        yield check.stdout + check.stderr


def _check_answers(crowd: Crowd) -> Iterator[str]:
    """Check that no bidder got an unexpected answer or a slow 503, and that every web server gave a receipt."""
    yield from crowd.surprises
    if 0 in crowd.receipts_by_server:
        yield "A web server gave no receipt."
    if (slowest := max(crowd.unavailable, default=0)) > QUICK_SECONDS:
        yield f"A 503 took {slowest:.1f} s."


def _check_receipts(round: Round, crowd: Crowd) -> Iterator[str]:
    """Check that the receipts given are exactly the bids on record, and that all are from before the close."""
    given = {receipt["id"] for receipt in crowd.receipts}
    stored = set(map(str, BidRevision.objects.filter(round=round).values_list("reference", flat=True)))
    if lost := given - stored:
        yield f"Receipts that were given and are not on record: {len(lost)}."
    if doubled := stored - given:
        yield f"Bids on record for which nobody has a receipt: {len(doubled)}."
    stamps = [datetime.fromisoformat(receipt["received_at"]) for receipt in crowd.receipts]
    if late := [received_at for received_at in stamps if received_at >= round.closes_at]:
        yield f"Receipts stamped after the close: {len(late)}."


def _check_proof(portal: Portal, round: Round, crowd: Crowd, auditor_key: str) -> Iterator[str]:
    """Check the receipts and the round's audit bundle with `verify`.

    It finds each receipt in the seal or replaced by a later one, and clears the book again.
    """
    with TemporaryDirectory() as folder:
        receipts, bundle, key = (Path(folder, name) for name in ("receipts.json", "bundle.json", "key.pem"))
        receipts.write_text(json.dumps(crowd.receipts))
        bundle.write_bytes(portal.call("GET", f"rounds/{round.pk}/bundle/", auditor_key).body)
        key.write_bytes(portal.call("GET", "signing-key/", auditor_key).body)
        check = portal.manage("verify", str(receipts), str(bundle), "--key", str(key))
        if check.returncode:
            yield from [line for line in check.stdout.splitlines() if not line.startswith("OK")][:5]
            yield check.stderr


def _check_once_only(round: Round) -> Iterator[str]:
    """Check that the round was sealed and published once, and each winner invoiced once for what it won."""
    published = AuditEntry.objects.filter(action="publish_round", at__gte=round.closes_at).count()
    record_counts = (round.seals.count(), published, round.results.count())
    if record_counts != (1, 1, round.offers.count()):
        yield "There are {} seals, {} publications and {} results of paths.".format(*record_counts)
    won_cents = {
        pk: cents for pk, cents in totals(Award.objects.filter(result__round=round), "participant").items() if cents
    }
    invoices = Invoice.objects.filter(kind=Invoice.Kind.PURCHASES, issue_date__gte=round.auction.invoice_date)
    invoice_counts = Counter(invoices.values_list("participant", flat=True))
    if not won_cents or any(invoice_counts[winner] != 1 for winner in won_cents):
        yield f"The winners have {[invoice_counts[winner] for winner in won_cents]} invoices."
    if totals(Item.objects.filter(invoice__in=invoices, kind=Item.Kind.PURCHASE), "participant") != won_cents:
        yield "What was invoiced is not what was won."
