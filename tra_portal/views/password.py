from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.forms import PasswordChangeForm
from django.contrib.auth.views import PasswordChangeView
from django.http import HttpResponse
from django.shortcuts import redirect

from tra_portal.actions.users import set_password
from tra_portal.actors import Actor


class ChangePassword(PasswordChangeView):
    template_name = "account/password.html"

    def form_valid(self, form: PasswordChangeForm) -> HttpResponse:
        set_password(actor=Actor.of(self.request, "web"), user=form.user, password=form.cleaned_data["new_password1"])
        update_session_auth_hash(self.request, form.user)
        messages.success(self.request, "Your password is changed.")
        return redirect("dashboard")
