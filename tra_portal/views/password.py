from typing import Any

from allauth.core import ratelimit
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.forms import PasswordChangeForm
from django.contrib.auth.views import PasswordChangeView
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from tra_portal.actions.users import set_password
from tra_portal.actors import Actor
from tra_portal.sign_in.records import record


class ChangePassword(PasswordChangeView):
    """The page on which users change their own password. Attempts are limited, and wrong ones are audited."""

    template_name = "account/password.html"

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return ratelimit.consume_or_429(request, action="change_password") or super().post(request, *args, **kwargs)

    def form_invalid(self, form: PasswordChangeForm) -> HttpResponse:
        if form.has_error("old_password", "password_incorrect"):
            record(self.request, form.user, "refuse_password", "Gave a wrong password, to change it")
        return super().form_invalid(form)

    def form_valid(self, form: PasswordChangeForm) -> HttpResponse:
        set_password(actor=Actor.of(self.request, "web"), user=form.user, password=form.cleaned_data["new_password1"])
        update_session_auth_hash(self.request, form.user)
        messages.success(self.request, "Your password is changed.")
        return redirect("dashboard")
