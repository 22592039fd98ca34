from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from deposits.actions.keys import create_api_key, revoke_api_key
from deposits.forms import ApiKeyForm
from deposits.queries.access import keys_seen_by
from deposits.views.access import actor_of
from tra_portal.forms import refusals_shown_on
from tra_portal.rules.roles import ADMINISTRATORS, OPERATORS


@login_required
def key_list(request: HttpRequest) -> HttpResponse:
    """List the API keys that the user may see, and make a new one when the form is sent."""
    actor = actor_of(request)
    actor.must_be(ADMINISTRATORS | OPERATORS)
    form = ApiKeyForm(request.POST if request.method == "POST" else None, is_operator=actor.is_operator)
    secret = None
    if form.is_valid():
        with refusals_shown_on(form):
            # Shown in this answer, not after a redirect, so that it is never put in the session.
            secret = create_api_key(actor=actor, **form.cleaned_data)
            form = ApiKeyForm(is_operator=actor.is_operator)
    context = {"form": form, "secret": secret, "keys": keys_seen_by(actor), "url": settings.PUBLIC_URL}
    return render(request, "account/keys.html", context)


@require_POST
@login_required
def revoke(request: HttpRequest, pk: int) -> HttpResponse:
    """Revoke an API key, and go back to the list."""
    actor = actor_of(request)
    actor.must_be(ADMINISTRATORS | OPERATORS)
    key = get_object_or_404(keys_seen_by(actor), pk=pk)
    revoke_api_key(actor=actor, key=key)
    messages.success(request, f"The key {key} is revoked.")
    return redirect("keys")
