"""The records that an actor may read: a participant its own, and an operator everyone's."""

from datetime import date

from django.db.models import Q, QuerySet

from deposits.models import Participant
from deposits.queries.deposits import belongs_to
from settlement.models import Assignment, Default, Disagreement, Holding, Invoice, Item, Payment, Remittance, Statement
from settlement.queries.invoices import invoice_number_in
from tra_portal.actors import Actor
from tra_portal.rules.market_time import month_end

MAX_ASSIGNEES = 10


def invoices(actor: Actor, number: str = "") -> QuerySet[Invoice]:
    """Give the invoices that the actor may read, newest first, each with its amount due. `number` picks one."""
    readable = Invoice.objects.with_amount_due().filter(belongs_to(actor)).order_by("-number")
    return readable.filter(number=invoice_number_in(number) or 0) if number else readable


def invoices_owing(items: QuerySet[Item]) -> QuerySet[Invoice]:
    """Give the invoices on which any of these items is an open debt and money is still due, oldest first."""
    open_debts = items.filter(open_cents__gt=0).values("invoice")
    return Invoice.objects.with_amount_due().filter(pk__in=open_debts, due_cents__gt=0).order_by("number")


def statements(
    actor: Actor, *, kind: str = "", day: date | None = None, month: date | None = None
) -> QuerySet[Statement]:
    """Give the statements that the actor may read, newest first.

    `kind` ("payouts" or "purchases"), `day` and `month` narrow them. An auction's month is that of its last close.
    """
    readable = Statement.objects.filter(belongs_to(actor)).order_by("-pk")
    if kind:
        readable = readable.filter(run__day__isnull=kind == "purchases")
    if day:
        readable = readable.filter(run__day__date=day)
    if month:
        days = month, month_end(month)
        readable = readable.filter(Q(run__day__date__range=days) | Q(run__booking__trade_date__range=days))
    return readable.select_related("participant", "run__day", "run__booking__auction").defer("run__hours")


def holdings(actor: Actor) -> QuerySet[Holding]:
    """Give the rows of the register that the actor may read."""
    return Holding.objects.filter(belongs_to(actor))


def payments(actor: Actor) -> QuerySet[Payment]:
    """Give the payments received that the actor may read, newest first."""
    return (
        Payment.objects.filter(belongs_to(actor))
        .select_related("participant", "item", "invoice")
        .prefetch_related("item__remittances")
        .order_by("-pk")
    )


def transfers(actor: Actor) -> QuerySet[Item]:
    """Give the items that the actor may read for money that moved through the bank, either way, newest first."""
    kinds = (Item.Kind.PAYMENT, Item.Kind.REVERSAL, Item.Kind.REMITTANCE)
    return Item.objects.filter(belongs_to(actor), kind__in=kinds).select_related("participant").order_by("-pk")


def remittances(actor: Actor) -> QuerySet[Remittance]:
    """Give the payments and letters to send, sent or not, that the actor may read, newest first."""
    return Remittance.objects.filter(belongs_to(actor)).select_related("participant", "invoice").order_by("-pk")


def unsent(actor: Actor) -> QuerySet[Remittance]:
    """Give the payments and letters that the actor may read and that are still to be sent, newest first."""
    return remittances(actor).filter(status__in=Remittance.UNSENT)


def defaults(actor: Actor) -> QuerySet[Default]:
    """Give the defaults that the actor may read, newest first, with those that were undone."""
    readable = Default.objects.filter(belongs_to(actor, "purchase__participant")).order_by("-pk")
    return readable.select_related("purchase__participant", "purchase__booking__auction")


def assignments(actor: Actor) -> QuerySet[Assignment]:
    """Give the assignments from or to the actor's participant, or for an operator all of them, newest first."""
    readable = Assignment.objects.filter(belongs_to(actor, "assignor") | belongs_to(actor, "assignee"))
    return readable.select_related("assignor", "assignee", "auction", "path").order_by("-pk")


def disagreements(actor: Actor) -> QuerySet[Disagreement]:
    """Give the notices of disagreement and the disputes that the actor may read, newest first."""
    return Disagreement.objects.filter(belongs_to(actor, "statement__participant")).order_by("-pk")


def assignees(participant: Participant, text: str) -> list[Participant]:
    """Find a few other participants that rights can be assigned to, by two or more letters of their code or name."""
    if len(text := text.strip()) < 2:
        return []
    others = Participant.objects.filter(authorised_at__isnull=False, left_at=None).exclude(pk=participant.pk)
    found = others.filter(Q(code__icontains=text) | Q(name__icontains=text))
    return list(found.alias(is_exact=Q(code__iexact=text)).order_by("-is_exact", "code")[:MAX_ASSIGNEES])
