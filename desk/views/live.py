"""What an open desk asks for by itself: whether anything has changed, and what its unsent bids would cost."""

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.middleware.csrf import get_token
from django.shortcuts import get_object_or_404
from django.views.decorators.http import require_POST, require_safe

from auctions.models import Round
from auctions.queries.bids import exposures_in, version_of_all
from deposits.models import Participant
from deposits.views.access import participant_page
from settlement.queries.outlook import outlook_of
from tra_portal.rules.money import BadNumber, parse_whole
from tra_portal.templatetags.market import iso


@require_safe
@participant_page
def state(request: HttpRequest, participant: Participant, pk: int) -> HttpResponse:
    """Give a round's status and close, and the version of the participant's bids in it."""
    round = get_object_or_404(Round.objects.with_status(), pk=pk)
    exposures, _ = exposures_in(round, participant)
    return JsonResponse(
        {
            "participant": participant.code,
            "token": get_token(request),  # Signing in again in another tab spoils the page's own.
            "status": round.status,
            "closesAt": iso(round.closes_at),
            "version": version_of_all(exposures),
        }
    )


@require_POST
@participant_page
def outlook(request: HttpRequest, participant: Participant, pk: int) -> HttpResponse:
    """Say what the participant would wire if bids of some exposure all won. It is posted, so that no log has it."""
    round = get_object_or_404(Round.objects.with_status(), pk=pk)
    try:
        exposure_cents = max(0, parse_whole(request.POST.get("cents")))
    except BadNumber as fault:
        return JsonResponse({"text": f"The exposure {fault}"}, status=400)
    return JsonResponse({"text": outlook_of(participant, round, exposure_cents).in_words})
