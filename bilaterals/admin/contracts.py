"""The operator's pages for submissions, with the forms that enter them for a seller who cannot reach the portal."""

from typing import Any

from django import forms
from django.contrib import admin
from django.core.files.uploadedfile import UploadedFile

from bilaterals.actions.submitting import submit_contract_data
from bilaterals.formats.contracts import read_contract_file
from bilaterals.forms import ContractFileForm, ContractForm, DaysForm, entry_of, refusals_by_field, withdrawal_of
from bilaterals.models import Submission
from bilaterals.queries.contracts import PARTIES
from deposits.models import Participant
from tra_portal.actors import Actor
from tra_portal.admin.base import ActionAdmin, Operation
from tra_portal.forms import MAX_NOTE_LENGTH
from tra_portal.rules.roles import STAFF

_AS_THE_SELLER = "The seller's rules and deadlines apply. The seller and the buyer are both told."


class NoteForm(forms.Form):
    note = forms.CharField(label="How it came", max_length=MAX_NOTE_LENGTH, help_text="Both parties can read this.")


class ForSellerForm(NoteForm):
    seller = forms.ModelChoiceField(Participant.objects)


class TypedForm(ContractForm, ForSellerForm):
    field_order = ["seller", "note", *ContractForm.field_order]


class FileForm(ContractFileForm, ForSellerForm):
    pass


class WithdrawalForm(DaysForm, NoteForm):
    pass


def _enter(*, actor: Actor, seller: Participant, note: str, **values: Any) -> Submission:
    entry = entry_of(values)
    with refusals_by_field(entry, values):
        return submit_contract_data(actor=actor, seller=seller, entries=[entry], note=note)[0]


def _enter_file(*, actor: Actor, seller: Participant, note: str, file: UploadedFile) -> list[str]:
    read = read_contract_file(file.name or "", file.read())
    with read.located_refusals():
        submissions = submit_contract_data(actor=actor, seller=seller, entries=read.entries, note=note)
    return [f"Entered {len(submissions):,} set(s).", *read.warnings]


def _withdraw(*, actor: Actor, submission: Submission, note: str, **values: Any) -> Submission:
    entry = withdrawal_of(submission.contract, values)
    with refusals_by_field(entry, values):
        return submit_contract_data(actor=actor, seller=submission.contract.seller, entries=[entry], note=note)[0]


@admin.register(Submission)
class SubmissionAdmin(ActionAdmin):
    """Every seller's contract data. "Open in the portal" shows a submission's hours."""

    roles = STAFF
    list_display = ["__str__", "contract", "summary", "received_at", "entered_by"]
    list_select_related = PARTIES
    list_filter = ["kind", "contract__market"]
    search_fields = ["contract__seller__code", "contract__buyer__code", "contract__location__name", "reference"]
    add_operation = Operation("Enter data for a seller", _enter, TypedForm, slug="enter", help=_AS_THE_SELLER)
    list_operations = [
        Operation(
            "Enter a seller's file",
            _enter_file,
            FileForm,
            slug="enter-a-file",
            help=_AS_THE_SELLER,
            report=lambda messages: messages,
        )
    ]
    operations = [
        Operation(
            "Withdraw for the seller",
            _withdraw,
            WithdrawalForm,
            applies=lambda submission: not submission.is_withdrawal,
            slug="withdraw",
            help=_AS_THE_SELLER,
        )
    ]
