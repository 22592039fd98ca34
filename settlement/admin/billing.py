"""Operators' pages for invoices, payments, purchases, defaults and account items."""

from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from deposits.models import Participant
from settlement.actions.defaults import waive_step
from settlement.actions.payments import record_payment, refund_payment, reverse_payment
from settlement.documents.lists import INVOICES, PAYMENTS, invoices_document, payments_document
from settlement.documents.reports import transfers_document
from settlement.models import Default, Invoice, Item, Match, Payment, Purchase
from settlement.queries import records
from settlement.queries.invoices import invoice_number_in
from tra_portal import clock
from tra_portal.actors import Actor
from tra_portal.admin.base import ActionAdmin, DetailAdmin, Operation, ReadOnlyInline, link, money_column
from tra_portal.admin.filters import NarrowingFilter
from tra_portal.documents.document import Document
from tra_portal.forms import DateField, MoneyField, ReasonForm
from tra_portal.rules.roles import FINANCE

_PAYMENT_HELP = (
    "It goes to its invoice, or the one that its reference quotes, and then to others by due date. "
    "One that arrived on time undoes a default."
)


class PaymentForm(forms.Form):
    amount_cents = MoneyField(label="Amount ($)")
    received_date = DateField(label="Received on", help_text="The day it reached the bank.")
    reference = forms.CharField(max_length=100, help_text="The bank's. The same reference and amount is a duplicate.")


class AnyPaymentForm(PaymentForm):
    participant = forms.ModelChoiceField(Participant.objects.all())
    field_order = ["participant"]


def _pay_invoice(*, actor: Actor, invoice: Invoice, **payment: Any) -> Payment:
    """Record a payment from an invoice's participant, which goes to that invoice first."""
    return record_payment(actor=actor, participant=invoice.participant, invoice=invoice, **payment)


class Items(ReadOnlyInline):
    """The account items of an invoice, a purchase or a default."""

    model = Item
    fields = ["item", "at", "amount", "open"]
    amount = money_column("amount_cents", "Amount")
    open = money_column("open_cents", "Open")

    def item(self, item: Item) -> str:
        return link(item)


class Owing(admin.SimpleListFilter):
    """A filter of invoices by who still has to pay."""

    title = "what is due"
    parameter_name = "due"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [("gt", "From the participant"), ("lt", "To the participant")]

    def queryset(self, request: HttpRequest, queryset: QuerySet) -> QuerySet:
        return queryset.filter(**{f"due_cents__{self.value()}": 0}) if self.value() in ("gt", "lt") else queryset


@admin.register(Invoice)
class InvoiceAdmin(ActionAdmin):
    """Invoices with what is still due on them, and a button to record a payment."""

    roles = FINANCE
    list_display = ["__str__", "participant", "kind", "period", "due_date", "total", "due"]
    fields = ["participant", "kind", "period", "is_estimate", "issue_date", "due_date", "total", "due"]
    list_filter = [NarrowingFilter, Owing, "kind"]
    narrowing = INVOICES
    search_fields = ["participant__code", "period", "number"]
    inlines = [Items]
    total = money_column("total_cents", "As issued")
    due = money_column("due_cents", "Still due")
    operations = [
        Operation(
            "Record a payment",
            _pay_invoice,
            PaymentForm,
            slug="record-a-payment",
            applies=lambda invoice: invoice.due_cents > 0 or invoice.is_revoked,
            initial=lambda invoice: {"amount_cents": invoice.due_cents or None, "received_date": clock.today()},
            help=_PAYMENT_HELP,
        )
    ]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Invoice]:
        return Invoice.objects.with_amount_due().order_by("-number")

    def get_search_results(self, request: HttpRequest, queryset: QuerySet, search_term: str) -> tuple[QuerySet, bool]:
        """Find an invoice by its full number, such as INV-000012, or else search as usual."""
        number = invoice_number_in(search_term)
        if number is not None and search_term.strip() != str(number):
            return queryset.filter(number=number), False
        return super().get_search_results(request, queryset, search_term)

    def list_document(self, rows: QuerySet[Invoice]) -> Document:
        return invoices_document(rows, clock.today())


@admin.register(Payment)
class PaymentAdmin(ActionAdmin):
    """Payments received, which operators record, refund and reverse here."""

    roles = FINANCE
    list_display = ["__str__", "participant", "received_date", "reference", "amount", "left", "reversed"]
    fields = [
        "participant",
        "received_date",
        "reference",
        "invoice",
        "amount",
        "left",
        "recorded_by",
        "item",
        "reversal",
    ]
    list_filter = [NarrowingFilter]
    narrowing = PAYMENTS
    search_fields = ["participant__code", "reference"]
    amount = money_column("amount_cents", "Amount")
    left = money_column("unapplied_cents", "Left over")
    add_operation = Operation(
        "Record a payment",
        record_payment,
        AnyPaymentForm,
        slug="record-a-payment",
        initial=lambda _: {"received_date": clock.today()},
        help=_PAYMENT_HELP,
    )
    operations = [
        Operation(
            "Refund what is left",
            refund_payment,
            slug="refund-what-is-left",
            applies=lambda payment: payment.unapplied_cents > 0,
            help="It joins the payments to send.",
        ),
        Operation(
            "Reverse",
            reverse_payment,
            ReasonForm,
            slug="reverse",
            is_final=True,
            applies=lambda payment: not payment.is_reversed,
            help="What it paid for is owed again, and defaults if overdue. To correct one, record the right one first.",
        ),
    ]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Payment]:
        return records.payments(Actor.of(request, "admin"))

    def list_document(self, rows: QuerySet[Payment]) -> Document:
        return payments_document(rows, clock.today())

    @admin.display(boolean=True)
    def reversed(self, payment: Payment) -> bool:
        return payment.is_reversed


@admin.register(Purchase)
class PurchaseAdmin(ActionAdmin):
    """What each bidder bought in each auction, to read only."""

    list_display = ["__str__", "status", "awards", "deposit", "issued_at"]
    fields = ["participant", "booking", "status", "awards", "deposit", "issued_at"]
    list_filter = ["status"]
    list_select_related = ["participant", "booking__auction"]
    search_fields = ["participant__code", "booking__auction__name"]
    inlines = [Items]
    awards = money_column("awards_cents", "Awards")
    deposit = money_column("deposit_cents", "Deposit that counted")


@admin.register(Default)
class DefaultAdmin(ActionAdmin):
    """Defaults, with a button to waive the multiplier step."""

    roles = FINANCE
    list_display = ["__str__", "due_date", "unpaid", "forfeit", "waived_at", "undone_at"]
    fields = ["purchase", "due_date", "at", "unpaid", "forfeit", "waived_at", "undone_at"]
    list_select_related = ["purchase__participant", "purchase__booking__auction"]
    inlines = [Items]
    unpaid = money_column("unpaid_cents", "Unpaid")
    forfeit = money_column("forfeit_cents", "Forfeit")
    operations = [
        Operation(
            "Waive the multiplier step",
            waive_step,
            ReasonForm,
            slug="waive-the-multiplier-step",
            is_final=True,
            applies=lambda default: not (default.waived_at or default.undone_at),
            help="The revocation and the forfeit stand.",
        )
    ]

    def name_to_type(self, default: Default) -> str:
        return default.purchase.participant.code


class Matches(ReadOnlyInline):
    """The matches of an item, from either side."""

    model = Match
    fields = ["at", "debit", "credit", "amount"]
    amount = money_column("amount_cents", "Amount")


class SettledBy(Matches):
    """The credits that were set against a debt."""

    fk_name = "debit"
    verbose_name_plural = "settled by"


class AppliedTo(Matches):
    """The debts that a credit was set against."""

    fk_name = "credit"
    verbose_name_plural = "applied to"


@admin.register(Item)
class ItemAdmin(ActionAdmin):
    """Participants' debts and credits with their matches."""

    list_display = ["description", "participant", "at", "amount", "open"]
    fields = ["participant", "kind", "at", "amount", "open", "invoice", "purchase", "default", "deposit"]
    list_filter = ["kind"]
    list_select_related = ["participant"]
    search_fields = ["participant__code", "description"]
    ordering = ["-pk"]
    amount = money_column("amount_cents", "Amount")
    open = money_column("open_cents", "Open")

    def get_inlines(self, request: HttpRequest, obj: Item | None) -> list[Any]:
        return [SettledBy if obj and obj.amount_cents > 0 else AppliedTo]

    def list_document(self, rows: QuerySet[Item]) -> Document:
        return transfers_document(rows, clock.today())


@admin.register(Match)
class MatchAdmin(DetailAdmin):
    """One match of a credit with a debt, as the cause of a ledger entry."""

    list_display = ["at", "debit", "credit", "amount"]
    amount = money_column("amount_cents", "Amount")
