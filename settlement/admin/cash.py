"""Operators' pages for payments to send and amounts to collect."""

from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse

from settlement.actions import collections, remittances
from settlement.documents.lists import REMITTANCES
from settlement.documents.reports import remittances_document
from settlement.models import Collection, Remittance
from settlement.queries.gate import ready_to_send, sending_problems
from tra_portal import clock
from tra_portal.actors import SCHEDULER, Actor
from tra_portal.admin.base import ActionAdmin, Operation, money_column
from tra_portal.admin.filters import NarrowingFilter
from tra_portal.documents.document import Document
from tra_portal.forms import DateField, MoneyField, ReasonForm
from tra_portal.rules.money import dollars
from tra_portal.rules.roles import FINANCE

_TWO_OPERATORS = "Two operators do this, and each is refused if it may no longer go. Send it only once both have."


class SendingForm(forms.Form):
    amount_cents = MoneyField(label="Amount ($)")
    reference = forms.CharField(
        max_length=100, required=False, help_text="Optional: the one that the transfer carries."
    )


class SendingAllForm(SendingForm):
    amount_cents = MoneyField(
        label="Their total ($)", help_text="As the list shows it, so that nothing changes unseen."
    )


class ArrivalForm(forms.Form):
    received_date = DateField(label="Received on", help_text="The day it reached the bank.")
    reference = forms.CharField(max_length=100, required=False, help_text="The bank's.")


class RentReceivedForm(ArrivalForm):
    amount_cents = MoneyField(label="Amount ($)")
    reference = forms.CharField(max_length=100, help_text="The bank's. The same reference and amount is a duplicate.")
    field_order = ["amount_cents"]


def _sending_report(signed: list[Remittance]) -> list[str]:
    """Tell an operator who has signed for some payments which to send now, and which need a second operator."""
    sent = ", ".join(str(remittance.pk) for remittance in signed if remittance.sent_at)
    waiting = ", ".join(str(remittance.pk) for remittance in signed if not remittance.sent_at)
    return [
        *([f"Recorded as sent, so send now: remittance {sent}."] if sent else []),
        *([f"Do not send yet, as a second operator has to confirm: remittance {waiting}."] if waiting else []),
    ]


def _all_queued(_: None) -> list[str]:
    """Say to whom and for how much each payment is that is queued and that nothing stops."""
    return [f"{remittance.payee}: {dollars(remittance.amount_cents)}" for remittance in ready_to_send(SCHEDULER)]


def _received_today(collection: Collection | None) -> dict[str, Any]:
    return {"received_date": clock.today()}


@admin.register(Remittance)
class RemittanceAdmin(ActionAdmin):
    """Everything that is to leave, with buttons to record it as sent, hold it or cancel it."""

    roles = FINANCE
    list_display = ["__str__", "payee", "description", "amount", "status", "recorded_by", "stopped_by"]
    fields = [
        *["payee", "kind", "description", "amount", "status", "stopped_by", "note", "invoice"],
        *["queued_at", "recorded_by", "confirmed_by", "sent_at", "reference"],
    ]
    list_filter = [NarrowingFilter, "status", "kind"]
    narrowing = REMITTANCES
    list_select_related = ["participant"]
    search_fields = ["payee", "description", "reference"]
    ordering = ["-pk"]
    amount = money_column("amount_cents", "Amount")
    list_operations = [
        Operation(
            "Record all as sent",
            remittances.record_all_sent,
            SendingAllForm,
            slug="record-all-as-sent",
            outcome=_all_queued,
            help=f"For each payment that nothing stops and that you have not signed for. {_TWO_OPERATORS}",
            report=_sending_report,
        )
    ]
    operations = [
        Operation(
            "Record as sent",
            remittances.record_sent,
            SendingForm,
            slug="record-as-sent",
            applies=lambda remittance: remittance.status == Remittance.Status.QUEUED,
            initial=vars,
            help=_TWO_OPERATORS,
            report=lambda remittance: _sending_report([remittance]),
        ),
        Operation(
            "Hold",
            remittances.hold_remittance,
            ReasonForm,
            slug="hold",
            applies=lambda remittance: remittance.status == Remittance.Status.QUEUED,
            help="A participant sees the reason.",
        ),
        Operation(
            "Release",
            remittances.release_remittance,
            slug="release",
            help="It joins the payments to send, and goes in the next run if nothing else stops it.",
            applies=lambda remittance: remittance.status == Remittance.Status.HELD,
        ),
        Operation(
            "Cancel",
            remittances.cancel_remittance,
            ReasonForm,
            slug="cancel",
            is_final=True,
            applies=lambda remittance: remittance.is_unsent and remittance.kind not in Remittance.OWED,
            help="A refund stays on account, and a deposit counts again. Anything else stays in the clearing account.",
        ),
        Operation(
            "It came back",
            remittances.record_came_back,
            ReasonForm,
            slug="it-came-back",
            applies=lambda remittance: remittance.status == Remittance.Status.SENT and not remittance.letter_id,
            help="Also for one that never left. It is owed again, and held until you release it.",
        ),
    ]

    def changelist_view(self, request: HttpRequest, extra_context: dict[str, Any] | None = None) -> HttpResponse:
        ready = ready_to_send(Actor.of(request, "admin"))
        total = dollars(sum(remittance.amount_cents for remittance in ready))
        return super().changelist_view(
            request, {"subtitle": f"Ready for you to record as sent: {len(ready):,}, for {total}"}
        )

    def stopped_by(self, remittance: Remittance) -> str:
        """Say why a remittance that is unsent cannot go now."""
        problems = sending_problems(remittance) if remittance.is_unsent else ()
        return " ".join(problem.detail for problem in problems) or self.get_empty_value_display()

    def list_document(self, rows: QuerySet[Remittance]) -> Document:
        return remittances_document(rows, clock.today())


@admin.register(Collection)
class CollectionAdmin(ActionAdmin):
    """Draws and borrowing to collect, and rent received."""

    roles = FINANCE
    list_display = ["__str__", "description", "amount", "status", "received_date"]
    fields = ["kind", "description", "amount", "status", "raised_at", "received_date", "reference"]
    list_filter = ["status", "kind"]
    ordering = ["-pk"]
    amount = money_column("amount_cents", "Amount")
    add_operation = Operation(
        "Record rent received",
        collections.record_rent_received,
        RentReceivedForm,
        slug="record-rent-received",
        initial=_received_today,
        help="Money from the energy market, for congestion rent and adjustments. The trial balance has what is due.",
    )
    operations = [
        Operation(
            "Record as collected",
            collections.record_collected,
            ArrivalForm,
            slug="record-as-collected",
            help="The amount is booked into the bank account. The statement's line is then recognised.",
            applies=lambda collection: collection.status == Collection.Status.AWAITED,
            initial=_received_today,
        ),
        Operation(
            "Invoice it instead",
            collections.abandon_draw,
            ReasonForm,
            slug="invoice-it-instead",
            is_final=True,
            applies=lambda collection: collection.status == Collection.Status.AWAITED and bool(collection.item_id),
            help="The amount goes back on the letter. If the bank has dishonoured that, write it down too.",
        ),
        Operation(
            "Reverse",
            collections.reverse_collection,
            ReasonForm,
            slug="reverse",
            applies=lambda collection: collection.status == Collection.Status.COLLECTED,
            help="For money that was recorded by mistake.",
        ),
    ]
