"""Taking over a running market: by command at once, or on one operator's proposal and another's approval."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from django.db import transaction

from auctions.actions.limits import set_capabilities
from auctions.actions.past_prices import import_past_prices
from auctions.fragments.locking import lock_rounds_on_offer
from auctions.fragments.offers import mark_changed
from auctions.models import Auction, Round
from deposits.models import Participant
from settlement.fragments.ledger import lock_books
from takeover.formats.market import Market
from takeover.fragments.loading import save_market
from takeover.models import Takeover
from takeover.queries.checking import check_again, check_takeover
from tra_portal import clock
from tra_portal.actors import Actor
from tra_portal.database import locks
from tra_portal.fragments.alerts import close_alerts, raise_alert
from tra_portal.fragments.audit import audit
from tra_portal.models.admin_urls import admin_url
from tra_portal.queries import business_days_on
from tra_portal.rules.money import dollars
from tra_portal.rules.refusals import Forbidden, Problem, Refusal, refuse_if_any
from tra_portal.rules.roles import AUCTIONS, FINANCE, OPERATORS

Files = Sequence[tuple[str, bytes]]


@transaction.atomic
def take_over(*, actor: Actor, files: Files, cut_over_date: date, funds_cents: int) -> Market:
    """Load a running market on one word, all or nothing, and give what was loaded. It is for the command line."""
    if actor.user_id is not None:
        raise Forbidden(Problem("permission_denied", "Propose it, and have a second operator approve."))
    _check_roles(actor)
    lock_books()
    for waiting in Takeover.objects.filter(status=Takeover.Status.PROPOSED):
        reject_takeover(actor=actor, takeover=waiting)
    return _load(actor, _save_proposal(actor, files, cut_over_date, funds_cents))


@transaction.atomic
def propose_takeover(*, actor: Actor, files: Files, cut_over_date: date, funds_cents: int) -> Takeover:
    """Keep files that have no fault for a second operator to approve. Nothing is loaded yet."""
    _check_roles(actor)
    refuse_if_any(check_takeover(files, cut_over_date=cut_over_date, funds_cents=funds_cents).faults)
    lock_books()
    if waiting := Takeover.objects.filter(status=Takeover.Status.PROPOSED).first():
        raise Refusal(Problem("already_proposed", f"{waiting} awaits a second operator. Reject that first."))
    takeover = _save_proposal(actor, files, cut_over_date, funds_cents)
    audit(actor, "propose_takeover", f"Proposed {_described(takeover)}")
    raise_alert(
        key=takeover.alert_key,
        subject=f"Approve or reject {str(takeover).lower()}",
        detail=f"{actor.name} proposed it, so another operator must check its totals and approve it.",
        url=admin_url(takeover),
        overdue_at=business_days_on(2),
    )
    return takeover


@transaction.atomic
def approve_takeover(*, actor: Actor, takeover: Takeover) -> Takeover:
    """Approve another operator's takeover, and load it. Its files are checked again, as things now stand."""
    takeover = _lock_undecided(actor, takeover)
    if takeover.proposed_by == actor.name:
        raise Forbidden(Problem("own_proposal", "You proposed this, so another operator must approve it."))
    _load(replace(actor, roles=OPERATORS), takeover)  # Its proposer had both roles.
    return takeover


@transaction.atomic
def reject_takeover(*, actor: Actor, takeover: Takeover) -> Takeover:
    """Reject a takeover that is not loaded. Its proposer can too, which withdraws it."""
    takeover = _lock_undecided(actor, takeover)
    _record_decision(actor, takeover, Takeover.Status.REJECTED)
    audit(actor, "reject_takeover", f"Rejected {str(takeover).lower()}")
    return takeover


def _check_roles(actor: Actor) -> None:
    """Check that the actor has both roles, since a takeover sets limits as well as money."""
    actor.must_be(FINANCE)
    actor.must_be(AUCTIONS)


def _save_proposal(actor: Actor, files: Files, cut_over_date: date, funds_cents: int) -> Takeover:
    takeover = Takeover.objects.create(
        cut_over_date=cut_over_date, funds_cents=funds_cents, proposed_by=actor.name, proposed_at=clock.now()
    )
    for name, data in files:
        takeover.source_files.create(name=name[-255:], data=data)
    return takeover


def _lock_undecided(actor: Actor, takeover: Takeover) -> Takeover:
    actor.must_be(FINANCE)
    lock_books()
    takeover = Takeover.objects.get(pk=takeover.pk)
    if takeover.status != Takeover.Status.PROPOSED:
        raise Refusal(Problem("already_decided", f"{takeover} is already {takeover.status}."))
    return takeover


def _load(actor: Actor, takeover: Takeover) -> Market:
    """Check a takeover under every lock that it needs, and load it. Offers that no longer fit are cut."""
    lock_rounds_on_offer()
    locks.hold(f"unique:{Participant._meta.label}")  # Nobody registers one of its codes meanwhile.
    market = check_again(takeover)
    refuse_if_any(market.faults)
    save_market(takeover, market)
    if market.past_prices:
        import_past_prices(actor=actor, rows=market.past_prices)
    set_capabilities(actor=actor, rows=market.capabilities)
    for auction in Auction.objects.filter(rounds__stage__in=Round.PENDING).distinct():
        mark_changed(auction)  # Its report says what is sold.
    _record_decision(actor, takeover, Takeover.Status.LOADED)
    counts = f"{len(market.participants):,} participants and {len(market.rights):,} holdings"
    audit(actor, "take_over", f"Loaded {_described(takeover)}: {counts}")
    return market


def _record_decision(actor: Actor, takeover: Takeover, status: Takeover.Status) -> None:
    takeover.status = status
    takeover.decided_by = actor.name
    takeover.decided_at = clock.now()
    takeover.save()
    close_alerts(takeover.alert_key)


def _described(takeover: Takeover) -> str:
    return f"{str(takeover).lower()}, from {takeover.cut_over_date}, with {dollars(takeover.funds_cents)} of funds"
