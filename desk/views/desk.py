"""The desk: the page on which a trader enters, submits, withdraws and drafts a round's bids."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseBase, QueryDict
from django.shortcuts import get_object_or_404, redirect
from django.template.loader import render_to_string

from auctions.actions.bidding import submit_bids, withdraw_all_bids, withdraw_bid
from auctions.actions.drafts import discard_drafts, save_drafts
from auctions.fragments.refused_bids import refusals_audited
from auctions.models import BidRevision, Round
from auctions.models.bids import Draft
from auctions.queries.bids import ALL_PATHS
from deposits.models import Participant
from deposits.views.access import actor_of, participant_page
from desk.editors import Editor, SummaryLine, place_problems, warnings_token
from desk.views.grid import Grid
from desk.views.signed_out import keep_unsent, take_unsent
from tra_portal.rules.refusals import Problem, Refusal, Stale, quoted, refuse_if_any


def desk(request: HttpRequest, pk: int) -> HttpResponseBase:
    """Serve a round's desk. Bids that are sent while signed out are kept, and shown again after signing in."""
    keep_unsent(request, f"typed:{pk}")
    return _signed_in_desk(request, pk=pk, typed=take_unsent(request, f"typed:{pk}"))


@participant_page
def _signed_in_desk(request: HttpRequest, participant: Participant, pk: int, typed: QueryDict) -> HttpResponse:
    """Show the desk, or do what its form asks. `typed` is what was sent while the user was signed out."""
    page = Desk(request, get_object_or_404(Round.objects.with_status(), pk=pk), participant)
    if pasted := str(typed.get("pasted", "")).strip():
        return page.fill(page.editors(typed), pasted)
    if typed:
        unsent = SummaryLine("You were signed out when you submitted this. Check it, and submit it again.")
        return page.show(page.editors(typed), problems=[unsent])
    if request.method == "POST":
        return page.act(page.editors(request.POST))
    if page.round.is_published:
        return redirect(page.round)
    editors = page.editors(QueryDict())
    if "drafts" in request.GET or page.round.status != "open":  # An open desk never sends a draft unasked.
        for editor in editors:
            editor.load_draft()
    return page.show(editors)


class Desk(Grid):
    """One request to a participant's desk for a round, and what its buttons do."""

    @property
    def whose(self) -> dict[str, Any]:
        """Give the actor, round and participant, as the keyword arguments that every bidding action takes."""
        return {"actor": actor_of(self.request), "round": self.round, "participant": self.participant}

    def act(self, editors: Sequence[Editor]) -> HttpResponse:
        """Do what the pressed button asks."""
        sent = self.request.POST
        pasted = str(sent.get("pasted", "")).strip()
        if pasted and not sent.keys() & {"withdraw", "withdraw_all", "discard"}:  # It is seen before it is sent.
            return self.fill(editors, pasted)
        if "replay" in sent:
            return self.replay(editors, str(sent["replay"]))
        if sent.keys() & {"more", "check", "fill"}:
            return self.show(editors)
        return self._change(editors)

    def _change(self, editors: Sequence[Editor]) -> HttpResponse:
        """Submit, withdraw, or save or discard drafts. A refusal is shown on the page, with what was typed."""
        sent = self.request.POST
        changed = [editor for editor in editors if editor.is_changed]
        try:
            if "withdraw_all" in sent:
                return self._withdraw_all(editors)
            if "withdraw" in sent or "discard" in sent:
                return self._withdraw_or_discard(sent)
            refuse_if_any(_lost_path_problems(sent, editors))
            if "draft" in sent:
                changed = [editor for editor in changed if editor.is_new_draft]
            if not changed:
                raise Refusal(Problem("no_change", "Nothing was sent, because no path's rows have changed."))
            return self._save_drafts(changed) if "draft" in sent else self._submit(editors, changed)
        except Stale as refusal:
            editors = self.editors(sent)  # As they stand now.
            for editor in editors:
                if editor.name in {problem.attr for problem in refusal.problems}:
                    editor.accept_conflict()
            hint = "The grid shows what stands now. To go ahead anyway, do the same again."
            return self.show(
                editors,
                problems=[SummaryLine(f"{problem.detail} {hint}", problem.attr or "") for problem in refusal.problems],
            )
        except Refusal as refusal:
            return self.show(editors, problems=place_problems(refusal.problems, changed))

    def _submit(self, editors: Sequence[Editor], changed: Sequence[Editor]) -> HttpResponse:
        """Submit the changed bids, unless they draw warnings that the user has yet to confirm."""
        submit = partial(
            submit_bids,
            **self.whose,
            entries=[editor.entry() for editor in changed],
            expected={editor.name: [editor.version] for editor in changed},
        )
        with refusals_audited(**self.whose):
            warnings = submit(dry_run=True).warnings
            if warnings and self.request.POST.get("confirmed") != warnings_token(warnings):
                return self.show(editors, warnings=warnings, token=warnings_token(warnings))
            confirm_receipts(self.request, submit().receipts)
        return redirect("desk", pk=self.round.pk)

    def _withdraw_all(self, editors: Sequence[Editor]) -> HttpResponse:
        """Ask whether to withdraw every bid, and once that is confirmed do so. What is typed is kept."""
        sent = self.request.POST
        if sent["withdraw_all"] != "confirmed":
            return self.show(editors, asks_to_withdraw_all=True)
        with refusals_audited(**self.whose):
            receipts = withdraw_all_bids(**self.whose, expected={ALL_PATHS: [str(sent.get("version"))]})
        confirm_receipts(self.request, receipts)
        editors = self.editors(sent)
        if not (changed := [editor for editor in editors if editor.is_changed]):
            return redirect("desk", pk=self.round.pk)
        for editor in changed:
            editor.accept_conflict()
        return self.show(editors)

    def _save_drafts(self, changed: Sequence[Editor]) -> HttpResponse:
        confirm_drafts(self.request, save_drafts(**self.whose, entries=[editor.entry() for editor in changed]))
        return redirect("desk", pk=self.round.pk)

    def _withdraw_or_discard(self, sent: QueryDict) -> HttpResponse:
        """Withdraw one path's bid or discard its draft, and keep what is typed on other paths."""
        if path := sent.get("discard"):
            discard_drafts(**self.whose, path=path)
            messages.success(self.request, "The draft is discarded.")
        else:
            path = str(sent.get("withdraw", ""))
            version = sent.get(f"version-{path}")
            expected = {path: [version]} if version else {}
            with refusals_audited(**self.whose):
                confirm_receipts(self.request, [withdraw_bid(**self.whose, path=path, expected=expected)])
        sent_for_other_paths = sent.copy()
        for name in ("price", "quantity", "hourly", "shown"):
            sent_for_other_paths.pop(f"{name}-{path}", None)
        editors = self.editors(sent_for_other_paths)
        if any(editor.is_changed for editor in editors):  # A redirect would lose what is typed on other paths.
            return self.show(editors)
        return redirect("desk", pk=self.round.pk)


def _lost_path_problems(sent: QueryDict, editors: Sequence[Editor]) -> Iterator[Problem]:
    """Yield a problem for each path that was filled in, and has been cancelled since the page was opened."""
    offered = {editor.name for editor in editors}
    for name, typed in sent.lists():
        column, _, path = name.partition("-")
        if column == "quantity" and path not in offered and any(typed):
            yield Problem(
                "unknown_path", f"{quoted(path)} is no longer on offer. To go on without it, do the same again."
            )


def confirm_receipts(request: HttpRequest, receipts: Sequence[BidRevision]) -> None:
    """Show these receipts in a message on the next page."""
    messages.success(request, render_to_string("desk/receipts.html", {"receipts": receipts}))


def confirm_drafts(request: HttpRequest, drafts: Sequence[Draft]) -> None:
    """Say in a message on the next page which paths were saved as drafts."""
    messages.info(request, f"Saved as a draft: {', '.join(draft.path.name for draft in drafts)}.")
