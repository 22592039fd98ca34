"""What an actor may read: a participant its own, and an operator everyone's. Newest first."""

from datetime import date

from django.db.models import QuerySet

from deposits.queries.deposits import belongs_to
from settlement.models import Assignment, Default, Disagreement, Holding, Invoice, Item, Payment, Statement
from tra_portal.actors import Actor


def invoices(actor: Actor) -> QuerySet[Invoice]:
    return Invoice.objects.with_amount_due().filter(belongs_to(actor)).order_by("-number")


def invoices_owing(items: QuerySet[Item]) -> QuerySet[Invoice]:
    """Those that have these items, oldest first."""
    open_debts = items.filter(open_cents__gt=0).values("invoice")
    return Invoice.objects.with_amount_due().filter(pk__in=open_debts, due_cents__gt=0).order_by("number")


def statements(actor: Actor, *, kind: str = "", day: date | None = None) -> QuerySet[Statement]:
    found = Statement.objects.filter(belongs_to(actor)).order_by("-pk")
    if kind:
        found = found.filter(run__day__isnull=kind == "purchases")
    if day:
        found = found.filter(run__day__date=day)
    return found.select_related("participant", "run__day", "run__booking__auction").defer("run__hours")


def holdings(actor: Actor) -> QuerySet[Holding]:
    return Holding.objects.filter(belongs_to(actor))


def payments(actor: Actor) -> QuerySet[Payment]:
    return Payment.objects.filter(belongs_to(actor)).select_related("participant", "item").order_by("-pk")


def transfers(actor: Actor) -> QuerySet[Item]:
    """Money that moved through the bank, either way."""
    kinds = (Item.Kind.PAYMENT, Item.Kind.REVERSAL, Item.Kind.REMITTANCE)
    return Item.objects.filter(belongs_to(actor), kind__in=kinds).select_related("participant").order_by("-pk")


def defaults(actor: Actor) -> QuerySet[Default]:
    found = Default.objects.filter(belongs_to(actor, "purchase__participant")).order_by("-pk")
    return found.select_related("purchase__participant", "purchase__booking__auction")


def assignments(actor: Actor) -> QuerySet[Assignment]:
    found = Assignment.objects.filter(belongs_to(actor, "assignor") | belongs_to(actor, "assignee"))
    return found.select_related("assignor", "assignee", "auction", "path").order_by("-pk")


def disagreements(actor: Actor) -> QuerySet[Disagreement]:
    return Disagreement.objects.filter(belongs_to(actor, "statement__participant")).order_by("-pk")
