"""A participant's first page."""

from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from auctions.queries.bids import standing_bids
from auctions.queries.rounds import current_round, position_in
from auctions.rules.timeline import title_of_round
from deposits.models import Deposit
from deposits.views.access import membership_of
from reports.queries.rounds import recent_outcomes, rounds_ahead
from settlement.queries.records import invoices_owing
from tra_portal import clock


@login_required
def dashboard(request: HttpRequest) -> HttpResponse:
    """Show a participant's first page: rounds ahead, its bids and limit, what it owes, notices and recent results.

    An operator is sent to the admin, and anyone else who acts for nobody is sent to choose a participant.
    """
    if (membership := membership_of(request)) is None:
        return redirect("admin:index" if request.user.is_staff else "switch")
    participant = membership.participant
    now = clock.now()
    ahead = list(rounds_ahead()[:8])
    current = current_round(now)
    # Every round that is under way, or else the next one.
    featured = [round for round in ahead if round.status != "scheduled"] or ahead[:1]
    position = position_in(current, participant, now)
    context = {
        "featured": [(round, list(standing_bids(round, participant))) for round in featured],
        "ahead": [round for round in ahead if round not in featured],
        "current": current,
        "owed_cents": participant.owed_cents(now.date()),
        "position": position,
        "commitments": [(held, title_of_round(held.purpose)) for held in position.commitments],
        "awaiting": participant.deposits.filter(status=Deposit.Status.DECLARED).count(),
        "participant": participant,
        "owing": invoices_owing(participant.items.all()),
        "notices": participant.notices.all()[:4],
        "read_position": membership.read_position,
        "outcomes": recent_outcomes(participant, 5),
    }
    return render(request, "dashboard.html", context)
