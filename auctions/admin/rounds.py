"""The operator's pages for rounds and awards."""

from typing import Any

from django.contrib import admin
from django.db.models import Case, QuerySet, When
from django.http import HttpRequest, HttpResponse

from auctions.actions import cancelling, on_behalf, windows
from auctions.actions.offers import change_round_offers
from auctions.actions.rounds import clear_again
from auctions.actions.sealing import export_bundle
from auctions.admin import round_forms
from auctions.models import Award, Offer, PathResult, Round
from auctions.queries.contingencies import at_stake, close_warnings
from auctions.queries.offers import is_under_way
from tra_portal import clock
from tra_portal.actions.signing import rotate_signing_key
from tra_portal.actors import Actor
from tra_portal.admin.base import ActionAdmin, Operation, ReadOnlyInline, money_column
from tra_portal.documents.signed import as_download
from tra_portal.forms import PublicReasonForm
from tra_portal.rules.roles import AUCTIONS, AUDITORS


class Offers(ReadOnlyInline):
    """The table of offers on the page of a round that is not published."""

    model = Offer
    fields = ["path", "planned_mw", "carried_mw", "offered"]

    @admin.display(description="Offered MW")
    def offered(self, offer: Offer) -> int:
        return offer.offered_mw


class Results(ReadOnlyInline):
    """The table of results on a published round's page."""

    model = PathResult
    fields = ["path", "offered_mw", "sold_mw", "price"]
    price = money_column("price_cents", "Clearing price")


def _is_pending(round: Round) -> bool:
    return round.is_pending


def _is_open(round: Round) -> bool:
    return round.status == "open"


def _initial_round(round: Round) -> dict[str, Any]:
    """Hand the round to a form that builds its fields from it."""
    return {"round": round}


def _at_stake(round: Round) -> list[str]:
    return [at_stake(Round.objects.filter(pk=round.pk))]


def _download_bundle(*, actor: Actor, round: Round) -> HttpResponse:
    return as_download(export_bundle(actor=actor, round=round), f"bundle {round}")


@admin.register(Round)
class RoundAdmin(ActionAdmin):
    """The rounds' pages, with a button for each contingency, the audit bundle and the signing key."""

    roles = AUCTIONS
    list_display = ["__str__", "state", "deposit_due_date", "opens_at", "closes_at"]
    list_filter = ["stage", "auction__kind"]
    search_fields = ["auction__name"]
    operations = [
        Operation(
            "Hold",
            windows.hold_round,
            PublicReasonForm,
            slug="hold",
            outcome=_at_stake,
            applies=lambda round: round.is_pending and round.stage != Round.Stage.HELD,
            help="It takes no bids and does not clear until you resume, extend, postpone or cancel it.",
        ),
        Operation(
            "Resume",
            windows.resume_round,
            PublicReasonForm,
            slug="resume",
            applies=lambda round: round.is_paused,
            help="Its close stays where it was, and the time on hold counts as an outage. For more time, extend it.",
        ),
        Operation(
            "Clear again",
            clear_again,
            slug="clear-again",
            is_final=True,
            outcome=_at_stake,
            applies=lambda round: round.stage == Round.Stage.HELD and not round.is_paused,
            help="Its book is cleared as it stands, whatever outage it had, and published if it passes the check.",
        ),
        Operation(
            "Extend",
            windows.extend_round,
            round_forms.ExtensionForm,
            slug="extend",
            outcome=_at_stake,
            warnings=lambda values: (warning.detail for warning in close_warnings(values["closes_at"])),
            applies=lambda round: round.is_pending and round.has_opened(clock.now()),
            initial=lambda round: {"closes_at": round.closes_at},
            help="If it is held or has closed, it opens again at once. Later rounds move if they must.",
        ),
        Operation(
            "Postpone",
            windows.postpone_round,
            round_forms.PostponementForm,
            slug="postpone",
            outcome=_at_stake,
            applies=_is_pending,
            help="It gets a whole new window. Any bids stay, and later rounds move if they must.",
        ),
        Operation(
            "Change the MW",
            change_round_offers,
            round_forms.RoundOffersForm,
            slug="change-the-mw",
            outcome=_at_stake,
            applies=lambda round: round.is_pending and is_under_way(list(round.auction.rounds.all())),
            initial=_initial_round,
            help="Bids stand, and none wins more than the new figure.",
        ),
        Operation(
            "Ask for bids again",
            cancelling.ask_to_resubmit,
            round_forms.ResubmissionForm,
            slug="ask-for-bids-again",
            outcome=_at_stake,
            final_if="remove",
            help="An advisory asks everyone to check their bids. Bids that you remove do not come back.",
            applies=_is_open,
        ),
        Operation(
            "Enter a bid",
            on_behalf.enter_bids,
            round_forms.BidForm,
            slug="enter-a-bid",
            applies=_is_open,
            initial=_initial_round,
            help="For a participant who cannot reach the portal. This replaces its bid, and it gets the receipt.",
            report=lambda warnings: (f"The bid stands, but check it. {warning.detail}" for warning in warnings),
        ),
        Operation(
            "Withdraw a bid",
            on_behalf.enter_withdrawal,
            round_forms.WithdrawalForm,
            slug="withdraw-a-bid",
            help="For a participant who cannot reach the portal. Its bid on that path goes, and it gets the receipt.",
            applies=_is_open,
            initial=_initial_round,
        ),
        Operation(
            "Cancel paths",
            cancelling.cancel_paths,
            round_forms.PathsForm,
            slug="cancel-paths",
            is_final=True,
            outcome=_at_stake,
            applies=lambda round: round.is_pending and round.offers.exists(),
            initial=_initial_round,
            help="In this round and the auction's later ones. Bids on them are removed.",
        ),
        Operation(
            "Cancel the round",
            cancelling.cancel_round,
            PublicReasonForm,
            slug="cancel-the-round",
            is_final=True,
            outcome=_at_stake,
            applies=_is_pending,
            help="Its bids are removed. Its MW go to the next round, or if there is none to later auctions.",
        ),
        Operation(
            "Download the audit bundle",
            _download_bundle,
            slug="download-the-audit-bundle",
            applies=lambda round: round.is_published,
            roles=AUDITORS,
            help="Its seal, bids and awards, for `tra-portal verify`. Each bidder's log shows that you read them.",
        ),
    ]
    list_operations = [
        Operation(
            "Rotate the signing key",
            rotate_signing_key,
            slug="rotate-the-signing-key",
            help="Receipts and seals are signed with a new key from now on. Earlier ones still verify.",
            report=lambda key_id: [f"The signing key is now {key_id}."],
        )
    ]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Round]:
        """List the rounds to come first, and then the past ones, latest first."""
        ahead = Case(When(stage__in=[Round.Stage.DRAFT, *Round.PENDING], then="opens_at"))
        return Round.with_drafts.with_status().order_by(ahead.asc(nulls_last=True), "-opens_at")

    def get_fields(self, request: HttpRequest, obj: Round | None = None) -> list[Any]:
        dates = ["deposit_due_date", "opens_at", "closes_at", "auction_date", "closed_at", "published_at"]
        return ["auction", "state", *(["hold_reason"] if obj and obj.hold_reason else []), *dates]

    def get_inlines(self, request: HttpRequest, obj: Round | None) -> list[Any]:
        return [Results if obj and obj.is_published else Offers]

    @admin.display(description="Status", ordering="status")
    def state(self, round: Round) -> str:
        return round.status


@admin.register(Award)
class AwardAdmin(ActionAdmin):
    """The awards that won any MW, to read only."""

    list_display = ["result", "participant", "mw", "price", "amount"]
    search_fields = ["participant__code", "result__round__auction__name", "result__path__name"]
    amount = money_column("amount_cents", "Amount")
    price = money_column("result__price_cents", "Clearing price")

    def get_queryset(self, request: HttpRequest) -> QuerySet[Award]:
        won = Award.objects.filter(mw__gt=0).order_by("-pk")
        return won.select_related("participant", "result__path", "result__round__auction")
