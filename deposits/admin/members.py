from django import forms
from django.contrib import admin

from deposits.actions import applicants, members
from deposits.admin.participants import AuthorisationForm
from deposits.forms import RoleForm
from deposits.models import Applicant, Membership
from tra_portal.admin.base import ActionAdmin, DetailAdmin, Operation
from tra_portal.forms import ReasonForm
from tra_portal.rules.roles import STAFF


class AdmissionForm(AuthorisationForm):
    code = forms.CharField(max_length=20, help_text="It cannot be changed afterwards.")


def _is_waiting(applicant: Applicant) -> bool:
    return applicant.status == Applicant.Status.WAITING


@admin.register(Applicant)
class ApplicantAdmin(ActionAdmin):
    """The pages on which an operator authorises or declines applications to join."""

    list_display = ["name", "code", "email", "applied_at", "status"]
    fields = ["name", "code", "email", "note", "applied_at", "address", "status"]
    list_filter = ["status"]
    search_fields = ["name", "code", "email"]
    roles = STAFF
    operations = [
        Operation(
            "Authorise",
            applicants.authorise_applicant,
            AdmissionForm,
            slug="authorise",
            applies=_is_waiting,
            initial=lambda applicant: {"code": applicant.code},
            help="Check that the contact speaks for the organisation: they are invited as its administrator.",
        ),
        Operation(
            "Decline",
            applicants.decline_applicant,
            ReasonForm,
            slug="decline",
            is_final=True,
            help="Its contact is mailed your reason. It can apply again.",
            applies=_is_waiting,
        ),
    ]

    def name_to_type(self, applicant: Applicant) -> str:
        return applicant.code


@admin.register(Membership)
class MembershipAdmin(DetailAdmin):
    """The page on which an operator changes a user's role at a participant, or removes the user from it."""

    list_display = ["user", "participant", "role", "joined_at"]
    roles = STAFF
    operations = [
        Operation(
            "Change role",
            members.change_role,
            RoleForm,
            slug="change-role",
            help="It holds at once, for their keys too. The participant is told.",
            initial=lambda membership: {"role": membership.role},
        ),
        Operation(
            "Remove",
            members.remove_member,
            slug="remove",
            help="Their keys for it are revoked. Bids that they entered stand.",
        ),
    ]
