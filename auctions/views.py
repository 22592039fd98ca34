from uuid import UUID

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from auctions.queries.bids import receipts_of
from deposits.models import Participant
from deposits.views.access import participant_page
from tra_portal.views.paging import page_of


@participant_page
def receipt_list(request: HttpRequest, participant: Participant) -> HttpResponse:
    page = page_of(request, receipts_of(participant))
    return render(request, "receipts/list.html", {"page": page})


@participant_page
def receipt(request: HttpRequest, participant: Participant, reference: UUID) -> HttpResponse:
    found = get_object_or_404(receipts_of(participant), reference=reference)
    later = receipts_of(participant).filter(round=found.round, path=found.path, pk__gt=found.pk).last()
    return render(request, "receipts/receipt.html", {"receipt": found, "later": later})
