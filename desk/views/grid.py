"""The desk's grid: building it, filling it from a pasted table, and showing it. Nothing here changes a bid."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import render
from django.template.defaultfilters import pluralize

from auctions.formats.bids import read_pasted
from auctions.models import Round
from auctions.queries.bids import bids_version, drafts_of, standing_bids, version_of
from auctions.queries.entries import draftable_offers, unknown_path
from auctions.queries.rounds import position_in
from auctions.rules.bids import MAX_LAMINATIONS, read_bid
from deposits.models import Participant
from deposits.views.access import actor_of
from desk.editors import MAX_PASTED_CHARACTERS, Editor, SummaryLine
from desk.facts import path_facts
from reports.queries.replay import replay
from settlement.queries.outlook import outlook_of
from tra_portal import clock
from tra_portal.rules.refusals import Problem, Refusal, refuse_if_any
from tra_portal.rules.roles import TRADERS


@dataclass
class Grid:
    """A participant's grid for a round, as one request sees it."""

    request: HttpRequest
    round: Round
    participant: Participant

    def editors(self, sent: QueryDict) -> list[Editor]:
        """Build an editor for each path on offer, holding its standing bid or the rows that were typed for it."""
        standing = {bid.path_id: bid for bid in standing_bids(self.round, self.participant)}
        drafts = {draft.path_id: draft for draft in drafts_of(self.round, self.participant)}
        offers = draftable_offers(self.round)
        facts = path_facts(self.round, self.participant, [offer.path for offer in offers])
        editors = []
        for offer in offers:
            figures = facts[offer.path]
            editor = Editor(offer, standing.get(offer.path_id), drafts.get(offer.path_id), figures.past, facts=figures)
            editor.take(sent)
            editors.append(editor)
        return editors

    def show(self, editors: Sequence[Editor], **more: Any) -> HttpResponse:
        """Render the desk with these editors. `more` is added to the template's context."""
        position = position_in(self.round, self.participant, clock.now())
        may_trade = actor_of(self.request).is_one_of(TRADERS)
        takes_drafts = self.round.status in ("scheduled", "open") or self.round.is_paused
        standing = [editor.standing for editor in editors if editor.standing]
        exposure_cents = sum(editor.exposure_cents for editor in editors)
        elsewhere_cents = position.committed_elsewhere_cents(self.round.key)
        context = {
            "round": self.round,
            "hours": self.round.auction.hours,
            "is_ahead": takes_drafts,
            "can_draft": may_trade and takes_drafts,
            "can_bid": may_trade and self.round.status == "open",
            "editors": editors,
            "standing": standing,
            "version": bids_version(map(version_of, standing)),
            "drafted": [editor.name for editor in editors if editor.draft],
            "position": position,
            "elsewhere_cents": elsewhere_cents,
            "exposure_cents": exposure_cents,
            "remaining_cents": position.limit_cents - elsewhere_cents - exposure_cents,
            "outlook": outlook_of(self.participant, self.round, exposure_cents) if takes_drafts else None,
            "max_laminations": MAX_LAMINATIONS,
        }
        return render(self.request, "desk/desk.html", context | more)

    def fill(self, editors: Sequence[Editor], pasted: str) -> HttpResponse:
        """Put a pasted table's bids in the grid, all or nothing. Nothing is sent."""
        by_name = {editor.name: editor for editor in editors}
        try:
            if len(pasted) > MAX_PASTED_CHARACTERS:
                raise Refusal(Problem("too_long", f"Paste up to {MAX_PASTED_CHARACTERS:,} characters."))
            table = read_pasted(pasted, participant=self.participant, round=self.round)
            with table.located_refusals():
                refuse_if_any(
                    unknown_path(entry.path, self.round, f"bids.{index}.path")
                    for index, entry in enumerate(table.entries)
                    if entry.path not in by_name
                )
        except Refusal as refusal:
            problems = [SummaryLine(problem.detail, "pasted") for problem in refusal.problems]
            return self.show(editors, problems=problems, pasted=pasted)
        for entry in table.entries:
            by_name[entry.path].fill(entry)
        filled = (
            f"Filled in {len(table.entries)} path{pluralize(len(table.entries))}. Nothing is sent until you submit."
        )
        messages.info(self.request, " ".join([filled, *table.table.warnings]))
        return self.show(editors)

    def replay(self, editors: Sequence[Editor], path: str) -> HttpResponse:
        """Show what one path's rows would have won and earned in past rounds."""
        for editor in editors:
            if editor.name == path and editor.facts:
                bid = read_bid(editor.entry().laminations, offered_mw=None, hours=editor.hours)
                if bid.problems:
                    editor.errors.append("To replay a bid, give each of its rows a valid price and MW.")
                else:
                    editor.replay = replay(editor.facts.history, self.round.auction.kind, editor.hours, bid.laminations)
                    editor.is_open = True
        return self.show(editors)
