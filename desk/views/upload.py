"""Bids from a file, from pasted cells or from an earlier round: read, preview, then submit or save as drafts."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render

from auctions.actions.bidding import submit_bids
from auctions.actions.drafts import save_drafts
from auctions.formats.bids import BidTable, bids_document, read_bid_table, read_pasted
from auctions.fragments.refused_bids import refusals_audited
from auctions.models import Round
from auctions.queries.bids import copied_entries, rounds_to_copy, standing_bids
from auctions.queries.entries import draftable_offers
from auctions.rules.bids import Lamination, entry_of
from deposits.models import Participant
from deposits.views.access import actor_of, page_for, participant_page
from desk.editors import MAX_PASTED_CHARACTERS
from desk.queries import as_csv, preview_of
from desk.views.desk import confirm_drafts, confirm_receipts
from desk.views.signed_out import keep_unsent, take_unsent
from tra_portal import clock
from tra_portal.documents.files import as_file
from tra_portal.forms import refusals_shown_on
from tra_portal.rules.refusals import Problem, Refusal
from tra_portal.rules.roles import TRADERS


class RoundField(forms.ModelChoiceField):
    def label_from_instance(self, round: Any) -> str:
        return str(round.full_name)


class SourceForm(forms.Form):
    """Where bids come from: exactly one of a file, pasted cells and another round."""

    file = forms.FileField(label="A CSV or Excel file", required=False, allow_empty_file=True)
    pasted = forms.CharField(
        label="Or cells pasted from a spreadsheet",
        required=False,
        strip=False,
        max_length=MAX_PASTED_CHARACTERS,
        widget=forms.Textarea(
            {"rows": 8, "spellcheck": "false", "placeholder": "ON-NY\t3500.00\t30\nON-NY\t2800.00\t60"}
        ),
    )
    source = RoundField(Round.objects.none(), label="Or your bids in another round", required=False)

    def clean(self) -> dict[str, Any]:
        sources = (
            self.cleaned_data.get("file"),
            self.cleaned_data.get("pasted", "").strip(),
            self.cleaned_data.get("source"),
        )
        if not self.errors and sum(source not in (None, "") for source in sources) != 1:
            raise forms.ValidationError("Choose a file, paste cells, or pick a round: one of the three.")
        return self.cleaned_data


@participant_page
def table(request: HttpRequest, participant: Participant, pk: int) -> HttpResponseBase:
    """Give a file of every path on offer with its standing bid, which is the template and the export at once.

    With `?blank` it holds no bids.
    """
    round = get_object_or_404(Round.objects.with_status(), pk=pk)
    bids: dict[str, Sequence[Lamination]] = {
        offer.path.name: () for offer in draftable_offers(round) if offer.offered_mw
    }
    if "blank" not in request.GET:
        bids |= {bid.path.name: bid.laminations for bid in standing_bids(round, participant)}
    return as_file(request, lambda: bids_document(f"bids {round}", bids, clock.today())) or redirect("upload", pk=pk)


def upload(request: HttpRequest, pk: int) -> HttpResponseBase:
    """Serve the upload page. Cells that are sent while signed out are kept, and shown again after signing in."""
    keep_unsent(request, f"pasted:{pk}", has_bids=bool(request.POST.get("pasted")))
    return _signed_in_upload(request, pk=pk, kept=take_unsent(request, f"pasted:{pk}").dict())


@page_for(TRADERS)
def _signed_in_upload(request: HttpRequest, participant: Participant, pk: int, kept: dict[str, Any]) -> HttpResponse:
    """Ask where the bids come from, then read them and go on to their preview.

    `kept` is what was sent while the user was signed out.
    """
    round = get_object_or_404(Round.objects.with_status(), pk=pk)
    form = SourceForm(request.POST, request.FILES) if request.method == "POST" else SourceForm(initial=kept)
    sources = rounds_to_copy(round, participant)
    form.fields["source"].queryset = sources  # type: ignore[attr-defined]
    if form.is_valid():
        with refusals_shown_on(form):
            bid_table, remarks = _read_source(round, participant, **form.cleaned_data)
            with bid_table.located_refusals():
                return _preview_or_send(request, round, participant, bid_table, remarks)
    return render(request, "desk/upload.html", {"round": round, "form": form, "has_sources": sources.exists()})


def _read_source(
    round: Round, participant: Participant, file: Any, pasted: str, source: Round | None
) -> tuple[BidTable, list[str]]:
    """Read bids from the round, file or pasted cells that were given. Give them, with remarks for the preview."""
    if source:
        entries, left_out = copied_entries(source, round, participant)
        remarks = [
            f"Copied from {source.full_name}.",
            *(f"{path} is left out, as this round lacks it." for path in left_out),
        ]
        return read_bid_table(str(source), as_csv(entries).encode()), remarks
    if file is None:
        bid_table = read_pasted(pasted, participant=participant, round=round)
    else:
        bid_table = read_bid_table(file.name, file.read(), participant=participant, round=round)
    return bid_table, bid_table.table.warnings


def _preview_or_send(
    request: HttpRequest, round: Round, participant: Participant, bid_table: BidTable, remarks: Sequence[str]
) -> HttpResponse:
    """Save the bids as drafts or submit them, if a button asks for that. Otherwise, or if refused, preview them.

    The preview sends its bids back as pasted cells, with the button that was pressed.
    """
    sent = request.POST
    preview = preview_of(round, participant, bid_table.entries)
    problems: list[str] = []
    obstacles: list[str] = []
    bidder_arguments: dict[str, Any] = {"actor": actor_of(request), "round": round, "participant": participant}
    try:
        if "draft" in sent:
            entries = [
                entry_of(change.path.name, change.laminations)
                for change in preview.changes
                if change.kind != "unchanged"
            ]
            confirm_drafts(request, save_drafts(**bidder_arguments, entries=entries))
            return redirect("desk", pk=round.pk)
        if "confirm" in sent:
            if preview.warnings and "confirmed" not in sent:
                raise Refusal(Problem("unconfirmed", "Confirm that you have checked the warnings below."))
            expected = {change.path.name: [str(sent.get(f"version-{change.path}"))] for change in preview.changes}
            with refusals_audited(**bidder_arguments):
                confirm_receipts(
                    request, submit_bids(**bidder_arguments, entries=bid_table.entries, expected=expected).receipts
                )
            return redirect("desk", pk=round.pk)
    except Refusal as refusal:
        problems = [problem.detail for problem in refusal.problems]
    try:
        submit_bids(**bidder_arguments, entries=bid_table.entries, dry_run=True)
    except Refusal as refusal:
        obstacles = [bid_table.locate(problem).detail for problem in refusal.problems]
    context = {"round": round, "preview": preview, "remarks": remarks, "problems": problems, "obstacles": obstacles}
    return render(request, "desk/preview.html", context)
