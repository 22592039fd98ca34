"""Filing and deciding notices of disagreement and disputes about statements."""

from django.db import transaction

from auctions.models import Path
from deposits.fragments.locking import lock_participant
from deposits.fragments.notices import notify
from deposits.models.notices import Notice
from settlement.actions.approvals import propose_adjustment
from settlement.models import Disagreement, Statement
from settlement.queries.statements import deadlines
from settlement.rules.dates import DISPUTE_WITHIN
from tra_portal import clock
from tra_portal.actors import Actor
from tra_portal.fragments.alerts import close_alerts, raise_alert
from tra_portal.fragments.audit import audit
from tra_portal.models.admin_urls import admin_url
from tra_portal.queries import business_calendar, business_days_on
from tra_portal.rules.market_time import show_date
from tra_portal.rules.refusals import Problem, Refusal
from tra_portal.rules.roles import FINANCE

DECIDE_WITHIN = 10  # Business days.
MAX_REASON_LENGTH = 5000
MAX_PER_STATEMENT = 10


@transaction.atomic
def file_disagreement(*, actor: Actor, statement: Statement, kind: str, reason: str) -> Disagreement:
    """File a notice of disagreement or a dispute against a statement, before its deadline.

    If one of the same kind and reason is still open, give that one instead.
    """
    actor.must_act_for(statement.participant_id)
    participant = lock_participant(statement.participant_id)
    now = clock.now()
    if (deadline_date := deadlines(statement).get(kind)) is None:
        detail = "A dispute follows a decision on a notice of disagreement, or the final recalculated statement."
        if kind == Disagreement.Kind.NOTICE:
            detail = "The final recalculated statement takes no notice of disagreement. File a dispute."
        raise Refusal(Problem("wrong_kind", detail, "kind"))
    if now.date() > deadline_date:
        raise Refusal(Problem("too_late", f"The last day to file this was {show_date(deadline_date)}."))
    if duplicate := statement.disagreements.filter(kind=kind, reason=reason, status=Disagreement.Status.OPEN).first():
        return duplicate
    if statement.disagreements.filter(kind=kind).count() >= MAX_PER_STATEMENT:
        raise Refusal(Problem("too_many", f"A statement takes {MAX_PER_STATEMENT} of these at most."))

    disagreement = statement.disagreements.create(kind=kind, reason=reason, filed_at=now)
    audit(actor, "file_disagreement", f"Filed {str(disagreement).lower()}: {statement}", participant=participant.code)
    subject = f"Decide {participant.code}'s {disagreement.get_kind_display().lower()}"
    raise_alert(
        key=f"decide:{disagreement.pk}",
        subject=subject,
        detail=f"{statement}.",
        url=admin_url(disagreement),
        overdue_at=business_days_on(DECIDE_WITHIN),
    )
    return disagreement


@transaction.atomic
def decide_disagreement(
    *,
    actor: Actor,
    disagreement: Disagreement,
    is_upheld: bool,
    decision: str,
    amount_cents: int | None = None,
    path: Path | None = None,
) -> Disagreement:
    """Uphold or reject a notice of disagreement or a dispute, and notify the participant.

    An amount becomes a proposed adjustment, on `path` if it is given. Where a price was wrong, importing the right
    one mends it for all.
    """
    actor.must_be(FINANCE)
    statement = disagreement.statement
    participant = lock_participant(statement.participant_id)
    now = clock.now()
    disagreement.refresh_from_db()
    if disagreement.status != Disagreement.Status.OPEN:
        raise Refusal(Problem("already_decided", f"{disagreement} is already {disagreement.status}."))
    if amount_cents and not is_upheld:
        raise Refusal(Problem("invalid_amount", "Only one that is upheld can lead to an adjustment.", "amount_cents"))

    disagreement.status = Disagreement.Status.UPHELD if is_upheld else Disagreement.Status.REJECTED
    disagreement.decision = decision
    disagreement.decided_at = now
    if disagreement.kind == Disagreement.Kind.NOTICE and not amount_cents:  # Or it runs from the statement.
        disagreement.dispute_by_date = business_calendar().add(now.date(), DISPUTE_WITHIN)
    disagreement.save()
    if amount_cents:
        propose_adjustment(
            actor=actor,
            amount_cents=amount_cents,
            reason=f"{disagreement} upheld",
            statement=statement,
            path=path,
            disagreement=disagreement,
        )
    subject = f"{disagreement} is {disagreement.status}"
    audit(actor, "decide_disagreement", f"{subject}: {decision}", participant=participant.code)
    notify(participant, Notice.Kind.INVOICE, subject=subject, text=decision, url=statement.get_absolute_url())
    close_alerts(f"decide:{disagreement.pk}")
    return disagreement
