"""The pages of a participant's receipts, the page that verifies them, and the download of a round's seal."""

from uuid import UUID

from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render

from auctions.documents import RECEIPTS, receipt_document, receipts_document
from auctions.models import Round
from auctions.queries.bids import receipts_of
from auctions.queries.seals import published_seal
from deposits.models import Participant
from deposits.views.access import participant_page
from tra_portal import clock
from tra_portal.documents.files import as_file
from tra_portal.documents.signed import as_download
from tra_portal.forms import MonthForm
from tra_portal.signing.keyring import keyring
from tra_portal.views.paging import page_of


@participant_page
def receipt_list(request: HttpRequest, participant: Participant) -> HttpResponseBase:
    """Show the participant's receipts, newest first, or send them as a file. A month narrows them."""
    form = MonthForm(request.GET)
    receipts = RECEIPTS.apply(receipts_of(participant), form.cleaned_data if form.is_valid() else {})
    if form.is_valid() and (download := as_file(request, lambda: receipts_document(receipts, clock.today()))):
        return download
    return render(request, "receipts/list.html", {"page": page_of(request, receipts), "form": form})


@participant_page
def receipt(request: HttpRequest, participant: Participant, reference: UUID) -> HttpResponseBase:
    """Show one of the participant's receipts and the next on its path, or download it as signed JSON or a PDF."""
    revision = get_object_or_404(receipts_of(participant), reference=reference)
    if request.GET.get("format") == "json":
        return as_download(revision.document, f"receipt {revision.path} {reference.hex[:8]}")
    if download := as_file(request, lambda: receipt_document(revision)):
        return download
    later = receipts_of(participant).filter(round=revision.round, path=revision.path, pk__gt=revision.pk).last()
    return render(request, "receipts/receipt.html", {"receipt": revision, "later": later})


def verify(request: HttpRequest) -> HttpResponse:
    """Show the page that checks receipts and seals in the browser, with the market's public keys. Anyone may."""
    return render(request, "receipts/verify.html", {"pem": keyring().pem.decode()})


def seal(request: HttpRequest, pk: int) -> HttpResponse:
    """Download a published round's signed seal. Anyone may."""
    round = get_object_or_404(Round.objects, pk=pk)
    return as_download(published_seal(round), f"seal {round}")
