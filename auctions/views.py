from uuid import UUID

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from auctions.queries.bids import receipts_of
from deposits.models import Participant
from deposits.views.access import participant_page

RECEIPTS_A_PAGE = 100


@participant_page
def receipt_list(request: HttpRequest, participant: Participant) -> HttpResponse:
    page = Paginator(receipts_of(participant), RECEIPTS_A_PAGE).get_page(request.GET.get("page"))
    return render(request, "receipts/list.html", {"page": page})


@participant_page
def receipt(request: HttpRequest, participant: Participant, reference: UUID) -> HttpResponse:
    found = get_object_or_404(receipts_of(participant), reference=reference)
    later = receipts_of(participant).filter(round=found.round, path=found.path, pk__gt=found.pk).last()
    return render(request, "receipts/receipt.html", {"receipt": found, "later": later})
