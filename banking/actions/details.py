"""The operator's own details, the change of its bank account, and its general ledger's codes."""

from collections.abc import Mapping

from django.db import transaction
from django.urls import reverse

from banking.models import AccountChange, AccountCode
from banking.rules.accounts import field_problems, tidied
from deposits.fragments.notices import notify_all
from deposits.models.notices import Notice
from settlement.fragments.ledger import lock_books
from tra_portal import clock
from tra_portal.actors import Actor
from tra_portal.fragments.alerts import close_alerts, raise_alert
from tra_portal.fragments.audit import audit
from tra_portal.models import OperatorDetails
from tra_portal.models.admin_urls import admin_url
from tra_portal.queries import business_days_on, operator_details
from tra_portal.rules.refusals import Forbidden, Problem, Refusal, refuse_if_any
from tra_portal.rules.roles import FINANCE

Status = AccountChange.Status


@transaction.atomic
def enter_details(*, actor: Actor, reason: str = "", **fields: str) -> OperatorDetails:
    """Enter or change the operator's name, address, contact, tax note and bank account, and give those in force.

    A change to the account is only proposed, with `reason`, and waits for a second operator.
    """
    actor.must_be(FINANCE)
    fields = tidied(fields)
    refuse_if_any(field_problems(fields))
    lock_books()
    current = operator_details()
    if current is None:
        details = _put_in_force(actor, fields)
        audit(actor, "enter_details", f"Entered the operator's details, with the account at {details.masked}")
        return details
    account = {name: fields.get(name, "") for name in OperatorDetails.ACCOUNT_FIELDS}
    if account != current.account_fields:
        _propose(actor, account, reason)
    contact = {name: fields.get(name, "") for name in OperatorDetails.CONTACT_FIELDS}
    if changed := [name.replace("_", " ") for name, text in contact.items() if text != getattr(current, name)]:
        audit(actor, "enter_details", f"Changed the operator's {', '.join(changed)}")
        return _put_in_force(actor, contact | current.account_fields)
    return current


@transaction.atomic
def approve_account_change(*, actor: Actor, change: AccountChange) -> AccountChange:
    """Approve another operator's change of the market's account, and tell every participant."""
    change = _lock_proposed(actor, change)
    if change.proposed_by == actor.name:
        raise Forbidden(Problem("own_proposal", "You proposed this, so another operator must approve it."))
    current = operator_details()
    contact = {name: getattr(current, name) for name in OperatorDetails.CONTACT_FIELDS}
    details = _put_in_force(actor, contact | change.account_fields)
    _decide(actor, change, Status.APPROVED)
    text = (
        f"From now on, pay into its account at {details.masked}. Take the full number from your invoice's page in "
        "the portal, and never from a message."
    )
    notify_all(Notice.Kind.ACCESS, subject=f"{details.name} has a new bank account", text=text, url=reverse("invoices"))
    return change


@transaction.atomic
def reject_account_change(*, actor: Actor, change: AccountChange) -> AccountChange:
    """Reject a change of the market's account, or withdraw one's own."""
    change = _lock_proposed(actor, change)
    _decide(actor, change, Status.REJECTED)
    return change


@transaction.atomic
def set_account_codes(*, actor: Actor, codes: Mapping[str, str]) -> None:
    """Set the general ledger's codes for these accounts. An empty code takes one away."""
    actor.must_be(FINANCE)
    lock_books()
    codes = tidied(codes)
    refuse_if_any(field_problems(codes))
    AccountCode.objects.filter(account__in=codes).delete()
    AccountCode.objects.bulk_create(AccountCode(account=account, code=code) for account, code in codes.items() if code)
    listed = ", ".join(f"{account} {code or 'none'}" for account, code in codes.items())
    audit(actor, "set_account_codes", f"Set the general ledger's codes: {listed}")


def _put_in_force(actor: Actor, fields: Mapping[str, str]) -> OperatorDetails:
    return OperatorDetails.objects.create(entered_by=actor.name, entered_at=clock.now(), **fields)


def _propose(actor: Actor, account: Mapping[str, str], reason: str) -> None:
    """Propose a new account for the market, in place of any that was proposed before."""
    if not reason:
        raise Refusal(Problem("required", "Say why the bank account changes, for whoever approves it.", "reason"))
    for earlier in AccountChange.objects.filter(status=Status.PROPOSED):
        _decide(actor, earlier, Status.REJECTED)
    change = AccountChange.objects.create(reason=reason, proposed_by=actor.name, proposed_at=clock.now(), **account)
    audit(actor, "propose", f"Proposed that the market's account be at {change.masked}: {reason}")
    raise_alert(
        key=f"approve:{change}",
        subject="Approve or reject a change of the market's bank account",
        detail=f"{actor.name} proposed it, so another operator must approve it.",
        url=admin_url(change),
        overdue_at=business_days_on(2),
    )


def _lock_proposed(actor: Actor, change: AccountChange) -> AccountChange:
    actor.must_be(FINANCE)
    lock_books()
    change = AccountChange.objects.get(pk=change.pk)
    if change.status != Status.PROPOSED:
        raise Refusal(Problem("already_decided", f"{change} is already {change.status}."))
    return change


def _decide(actor: Actor, change: AccountChange, status: AccountChange.Status) -> None:
    change.status = status
    change.decided_by = actor.name
    change.decided_at = clock.now()
    change.save(update_fields=["status", "decided_by", "decided_at"])
    audit(actor, f"account_change_{status}", f"{status.label} {str(change).lower()}, to {change.masked}")
    close_alerts(f"approve:{change}")
