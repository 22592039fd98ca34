from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from deposits.actions.notices import choose_mail, mark_read
from deposits.forms import MailForm
from deposits.models import Participant
from deposits.queries.notices import mailed_kinds
from deposits.views.access import actor_of, page_for
from tra_portal.rules.roles import MEMBERS
from tra_portal.views.paging import page_of


@page_for(MEMBERS, writers=MEMBERS)
def notice_list(request: HttpRequest, participant: Participant) -> HttpResponse:
    """Show the inbox and mark it as read, or save the user's choice of which notices are mailed."""
    actor = actor_of(request)
    form = MailForm(request.POST if request.method == "POST" else None, initial={"mailed": mailed_kinds(actor.user_id)})
    if form.is_valid():
        choose_mail(actor=actor, **form.cleaned_data)
        messages.success(request, "Your choices are saved.")
        return redirect("notices")
    read_position = mark_read(actor=actor, participant=participant)
    context = {"page": page_of(request, participant.notices.all()), "form": form, "read_position": read_position}
    return render(request, "account/notices.html", context)
