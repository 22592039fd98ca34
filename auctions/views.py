"""The pages of a participant's receipts, and the download of a round's seal."""

from uuid import UUID

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from auctions.models import Round
from auctions.queries.bids import receipts_of
from auctions.queries.seals import published_seal
from deposits.models import Participant
from deposits.views.access import participant_page
from tra_portal.documents.signed import as_download
from tra_portal.views.paging import page_of


@participant_page
def receipt_list(request: HttpRequest, participant: Participant) -> HttpResponse:
    """Show the participant's receipts, newest first."""
    page = page_of(request, receipts_of(participant))
    return render(request, "receipts/list.html", {"page": page})


@participant_page
def receipt(request: HttpRequest, participant: Participant, reference: UUID) -> HttpResponse:
    """Show one of the participant's receipts and the next on its path, or download it as signed JSON."""
    revision = get_object_or_404(receipts_of(participant), reference=reference)
    if request.GET.get("format") == "json":
        return as_download(revision.document, f"receipt {revision.path} {reference.hex[:8]}")
    later = receipts_of(participant).filter(round=revision.round, path=revision.path, pk__gt=revision.pk).last()
    return render(request, "receipts/receipt.html", {"receipt": revision, "later": later})


def seal(request: HttpRequest, pk: int) -> HttpResponse:
    """Download a published round's signed seal. Anyone may."""
    round = get_object_or_404(Round.objects, pk=pk)
    return as_download(published_seal(round), f"seal {round}")
