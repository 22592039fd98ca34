from functools import partial

from django import forms
from django.contrib import admin

from tra_portal.actions.users import (
    change_email,
    create_operator,
    reset_two_factor,
    set_access,
    set_password,
    set_roles,
)
from tra_portal.admin.base import ActionAdmin, Operation
from tra_portal.forms import NewUserForm
from tra_portal.models import User
from tra_portal.rules.roles import OPERATOR_ROLES, STAFF, choices


class PasswordForm(forms.Form):
    password = NewUserForm.base_fields["password"]


class EmailForm(forms.Form):
    email = NewUserForm.base_fields["email"]


class RolesForm(forms.Form):
    roles = forms.MultipleChoiceField(
        choices=choices(OPERATOR_ROLES),
        widget=forms.CheckboxSelectMultiple,
        help_text="An auditor changes nothing, and alone may read the bids of a published round.",
    )


class OperatorForm(RolesForm, NewUserForm):
    pass


@admin.register(User)
class UserAdmin(ActionAdmin):
    """Every user, with buttons to add an operator and to manage roles, sign-in and access."""

    list_display = ["username", "email", "operator_roles", "has_access"]
    roles = STAFF
    list_filter = ["is_active"]
    search_fields = ["username", "email"]
    ordering = ["username"]
    add_operation = Operation(
        "Add an operator",
        create_operator,
        OperatorForm,
        slug="add-an-operator",
        help="You must be both auction operator and finance. A participant's users are added on its own page.",
    )
    operations = [
        Operation(
            "Set roles",
            set_roles,
            RolesForm,
            slug="set-roles",
            help="They hold at once, for the user's keys too.",
            applies=lambda user: user.is_staff,
            initial=lambda user: {"roles": user.roles},
        ),
        Operation(
            "Reset two-factor",
            reset_two_factor,
            slug="reset-two-factor",
            help="Only once you are sure who is asking. They can then set it up again.",
        ),
        Operation(
            "Set a password",
            set_password,
            PasswordForm,
            slug="set-a-password",
            help="The old one stops working, and the user is signed out everywhere.",
        ),
        Operation(
            "Change e-mail",
            change_email,
            EmailForm,
            slug="change-e-mail",
            help="Notices, alerts and password resets go there from now on.",
            initial=lambda user: {"email": user.email},
        ),
        Operation(
            "End access",
            partial(set_access, is_active=False),
            slug="end-access",
            applies=lambda user: user.is_active,
            help="Their sign-ins and API keys stop working at once. Bids that they entered stand.",
        ),
        Operation(
            "Restore access",
            partial(set_access, is_active=True),
            slug="restore-access",
            help="They can sign in again. Their old keys stay revoked.",
            applies=lambda user: not user.is_active,
        ),
    ]

    def operator_roles(self, user: User) -> str:
        return user.role_names or self.get_empty_value_display()

    @admin.display(description="Has access", boolean=True, ordering="is_active")
    def has_access(self, user: User) -> bool:
        return user.is_active
