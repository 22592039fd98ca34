from functools import partial

from django import forms
from django.contrib import admin

from tra_portal.actions.users import change_email, create_operator, set_access, set_password
from tra_portal.admin.base import ActionAdmin, Operation
from tra_portal.forms import NewUserForm
from tra_portal.models import User


class PasswordForm(forms.Form):
    password = NewUserForm.base_fields["password"]


class EmailForm(forms.Form):
    email = NewUserForm.base_fields["email"]


@admin.register(User)
class UserAdmin(ActionAdmin):
    list_display = ["username", "email", "is_operator", "has_access"]
    list_filter = ["is_active"]
    search_fields = ["username", "email"]
    ordering = ["username"]
    add_operation = Operation(
        "Add an operator", create_operator, NewUserForm, help="A participant's users are added on its own page."
    )
    operations = [
        Operation("Set a password", set_password, PasswordForm),
        Operation("Change e-mail", change_email, EmailForm, initial=lambda user: {"email": user.email}),
        Operation(
            "End access",
            partial(set_access, is_active=False),
            applies=lambda user: user.is_active,
            help="Their sign-ins and API keys stop working at once. Bids that they entered stand.",
        ),
        Operation("Restore access", partial(set_access, is_active=True), applies=lambda user: not user.is_active),
    ]

    @admin.display(description="Operator", boolean=True, ordering="is_staff")
    def is_operator(self, user: User) -> bool:
        return user.is_staff

    @admin.display(description="Has access", boolean=True, ordering="is_active")
    def has_access(self, user: User) -> bool:
        return user.is_active
