from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from deposits.models import Participant
from deposits.views.access import participant_page
from tra_portal.views.paging import page_of


@participant_page
def notice_list(request: HttpRequest, participant: Participant) -> HttpResponse:
    return render(request, "account/notices.html", {"page": page_of(request, participant.notices.all())})
