"""Entering and verifying the accounts that payees are paid into."""

from django.db import transaction
from django.urls import reverse

from banking.models import PayeeAccount, PaymentRun
from banking.rules.accounts import field_problems, tidied
from deposits.fragments.notices import notify
from deposits.models import Participant
from deposits.models.notices import Notice
from settlement.fragments.ledger import lock_books
from settlement.models import Remittance
from tra_portal import clock
from tra_portal.actors import Actor
from tra_portal.fragments.alerts import close_alerts, raise_alert
from tra_portal.fragments.audit import audit
from tra_portal.models.admin_urls import admin_url
from tra_portal.queries import business_days_on, how_to_reach_the_operator
from tra_portal.rules.market_time import start_of
from tra_portal.rules.refusals import Forbidden, Problem, Refusal, quoted, refuse_if_any
from tra_portal.rules.roles import ADMINISTRATORS, FINANCE

Status = PayeeAccount.Status
MAX_CHANGES_A_DAY = 20


@transaction.atomic
def enter_account(
    *, actor: Actor, participant: Participant | None = None, outsider: str = "", **fields: str
) -> PayeeAccount:
    """Enter the account of a participant, or of the `outsider` that an outgoing payment names, for verifying.

    Its earlier account stops at once, and so does any unsent run that pays into that one.
    """
    actor.must_act_for(participant.pk if participant else 0, ADMINISTRATORS, or_operators=FINANCE)
    fields = tidied(fields)
    refuse_if_any([*field_problems(fields), *_payee_problems(participant, outsider)])
    lock_books()
    now = clock.now()
    accounts = PayeeAccount.objects.filter(participant=participant, outsider=outsider)
    earlier = accounts.filter(status__in=PayeeAccount.CURRENT).first()
    if earlier and all(getattr(earlier, name) == text for name, text in fields.items()):
        return earlier
    if accounts.filter(entered_at__gte=start_of(now.date())).count() >= MAX_CHANGES_A_DAY:
        raise Refusal(Problem("too_many_changes", f"An account can be changed {MAX_CHANGES_A_DAY} times a day."))
    if earlier:
        _retire(earlier, Status.REPLACED)

    account = accounts.create(
        participant=participant, outsider=outsider, entered_by=actor.name, entered_at=now, **fields
    )
    news = f"{actor.name} entered the bank account of {account.payee}: {account.masked}."
    _audit_and_notify(
        actor, "enter_account", account, "Your bank account is changed", f"{news} It is not yet verified."
    )
    raise_alert(
        key=f"verify:{account.pk}",
        subject=f"Verify the bank account of {account.payee}",
        detail=f"{actor.name} entered it. Call the payee on a number that you already hold. Nothing is paid till then.",
        url=admin_url(account),
        overdue_at=business_days_on(2),
    )
    return account


@transaction.atomic
def verify_account(*, actor: Actor, account: PayeeAccount, note: str) -> PayeeAccount:
    """Verify an account that someone else entered, so that money may go to it. `note` says how it was checked."""
    account = _lock_in_status(actor, account, Status.ENTERED)
    if account.entered_by == actor.name:
        raise Forbidden(Problem("own_proposal", "You entered this account, so another operator must verify it."))
    account.status = Status.VERIFIED
    _save_decision(actor, account, note)
    close_alerts(f"verify:{account.pk}")
    news = f"{actor.name} verified the bank account of {account.payee}: {account.masked}. Payments now go there."
    _audit_and_notify(actor, "verify_account", account, "Your bank account is verified", news)
    return account


@transaction.atomic
def reject_account(*, actor: Actor, account: PayeeAccount, reason: str) -> PayeeAccount:
    """Reject an account, verified or not, so that no money goes to it."""
    account = _lock_in_status(actor, account, *PayeeAccount.CURRENT)
    _retire(account, Status.REJECTED)
    _save_decision(actor, account, reason)
    news = f"{actor.name} rejected the bank account of {account.payee}, {account.masked}: {reason}"
    _audit_and_notify(actor, "reject_account", account, "Your bank account is rejected", news)
    return account


def _payee_problems(participant: Participant | None, outsider: str) -> list[Problem]:
    if bool(participant) == bool(outsider):
        return [Problem("required", "Give either a participant or another payee.", "participant")]
    if outsider and not Remittance.objects.filter(participant=None, payee=outsider).exists():
        return [Problem("unknown_payee", f"No outgoing payment is to {quoted(outsider)}.", "outsider")]
    return []


def _lock_in_status(actor: Actor, account: PayeeAccount, *statuses: str) -> PayeeAccount:
    actor.must_be(FINANCE)
    lock_books()
    account = PayeeAccount.objects.get(pk=account.pk)
    if account.status not in statuses:
        raise Refusal(Problem("wrong_status", f'{account} is marked "{account.get_status_display()}".'))
    return account


def _retire(account: PayeeAccount, status: PayeeAccount.Status) -> None:
    """Stop paying into an account, and warn of each unsent run that would."""
    account.status = status
    account.save(update_fields=["status"])
    close_alerts(f"verify:{account.pk}")
    paying = PaymentRun.objects.filter(transfers__account=account, transfers__status="included")
    for run in paying.filter(status__in=PaymentRun.OPEN):
        close_alerts(f"approve:{run}", f"send:{run}")
        raise_alert(
            key=f"send:{run}",
            subject=f"Do not send {run}: the bank account of {account.payee} has changed"[:300],
            detail="The run has to be prepared and approved again.",
            url=admin_url(run),
        )


def _save_decision(actor: Actor, account: PayeeAccount, note: str) -> None:
    account.note = note
    account.decided_by = actor.name
    account.decided_at = clock.now()
    account.save(update_fields=["status", "note", "decided_by", "decided_at"])


def _audit_and_notify(actor: Actor, action: str, account: PayeeAccount, subject: str, news: str) -> None:
    """Audit news of an account, and tell its participant in a notice of a kind that is always mailed."""
    participant = account.participant
    audit(actor, action, news, participant=participant.code if participant else "")
    if participant:
        text = f"{news} If you did not expect this, tell the operator at once. {how_to_reach_the_operator()}"
        notify(participant, Notice.Kind.ACCESS, subject=subject, text=text.strip(), url=reverse("payments"))
