from collections.abc import Sequence

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseBase, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.template.loader import render_to_string

from auctions.actions.bidding import submit_bids, withdraw_bid
from auctions.models import BidRevision, Round
from auctions.queries.bids import standing_bids
from auctions.queries.results import last_prices_cents
from auctions.queries.rounds import offers_in, position_in
from auctions.rules.bids import MAX_LAMINATIONS
from deposits.models import Participant
from deposits.views.access import actor_of, participant_page
from reports.editors import Editor, SummaryLine, place_problems
from tra_portal import clock
from tra_portal.rules.refusals import Problem, Refusal


def desk(request: HttpRequest, pk: int) -> HttpResponseBase:
    if request.method == "POST" and not request.user.is_authenticated:
        request.session[f"typed:{pk}"] = request.POST.urlencode()
        messages.error(
            request, "Your bids were not sent, because you were signed out. Sign in, and they will be there."
        )
    return _desk(request, pk=pk)


@participant_page
def _desk(request: HttpRequest, participant: Participant, pk: int) -> HttpResponse:
    round = get_object_or_404(Round.objects.with_status(), pk=pk)
    if (typed := QueryDict(request.session.pop(f"typed:{pk}", ""))).get("participant") == participant.code:
        unsent = SummaryLine("You were signed out when you submitted this. Check it, and submit it again.")
        return _page(request, round, participant, _editors(round, participant, typed), [unsent])
    if request.method != "POST" and round.is_published:
        return redirect(round)
    editors = _editors(round, participant, request.POST)
    if request.method != "POST" or "more" in request.POST:
        return _page(request, round, participant, editors)

    changed = [editor for editor in editors if editor.is_changed]
    try:
        if "withdraw" in request.POST:
            return _withdraw(request, round, participant)
        if not changed:
            raise Refusal(Problem("no_change", "Nothing was sent, because no path's rows have changed."))
        entries = [editor.entry() for editor in changed]
        submission = submit_bids(actor=actor_of(request), round=round, participant=participant, entries=entries)
    except Refusal as refusal:
        return _page(request, round, participant, editors, place_problems(refusal.problems, changed))
    _confirm(request, submission.receipts)
    return redirect("desk", pk=pk)


def _withdraw(request: HttpRequest, round: Round, participant: Participant) -> HttpResponse:
    path = request.POST["withdraw"]
    _confirm(request, [withdraw_bid(actor=actor_of(request), round=round, participant=participant, path=path)])
    others = request.POST.copy()
    for name in ("price", "quantity", "shown"):
        others.pop(f"{name}-{path}", None)
    editors = _editors(round, participant, others)
    if any(editor.is_changed for editor in editors):  # A redirect would lose what is typed on other paths.
        return _page(request, round, participant, editors)
    return redirect("desk", pk=round.pk)


def _confirm(request: HttpRequest, receipts: Sequence[BidRevision]) -> None:
    messages.success(request, render_to_string("desk/receipts.html", {"receipts": receipts}))


def _editors(round: Round, participant: Participant, sent: QueryDict) -> list[Editor]:
    standing = {bid.path_id: bid for bid in standing_bids(round, participant)}
    last_prices = last_prices_cents(round)
    editors = [Editor(offer, standing.get(offer.path_id), last_prices.get(offer.path_id)) for offer in offers_in(round)]
    for editor in editors:
        editor.take(sent)
    return editors


def _page(
    request: HttpRequest,
    round: Round,
    participant: Participant,
    editors: Sequence[Editor],
    problems: Sequence[SummaryLine] = (),
) -> HttpResponse:
    position = position_in(round, participant, clock.now())
    context = {
        "round": round,
        "editors": editors,
        "problems": problems,
        "position": position,
        "elsewhere_cents": position.committed_elsewhere_cents(str(round)),
        "exposure_cents": sum(editor.standing.exposure_cents for editor in editors if editor.standing),
        "max_laminations": MAX_LAMINATIONS,
    }
    return render(request, "desk/desk.html", context)
