"""What is still to be set up, until the first auction's results are published."""

from dataclasses import dataclass

from django.conf import settings
from django.urls import reverse

from auctions.models import Auction, Capability, Round
from deposits.models import Participant
from reports.queries.month_end import Check
from settlement.models import DataImport
from takeover.models import Takeover
from tra_portal.models import User
from tra_portal.models.admin_urls import admin_url
from tra_portal.queries import operator_details
from tra_portal.rules.market_time import show_date
from tra_portal.rules.roles import AUCTIONS, FINANCE, OPERATORS, STAFF, Role, Roles


@dataclass(frozen=True, slots=True)
class SetupCheck(Check):
    """One line of the set-up checklist, with the roles that may follow its link."""

    roles: Roles = OPERATORS


def setup_checks() -> list[SetupCheck]:
    """Give the set-up checklist, in the order in which it is best done. Once an auction is published it is empty."""
    if Round.objects.exclude(result_changed_at=None).exists():
        return []
    return [*_people_and_money(), *_market(), *_calendar_and_prices()]


def _people_and_money() -> list[SetupCheck]:
    finance_count = User.objects.filter(is_active=True, roles__contains=[Role.FINANCE]).count()
    return [
        SetupCheck(
            "second_operator",
            "Add a second operator",
            finance_count > 1,
            "Money moves only on the word of two, both in finance.",
            reverse("admin:tra_portal_user_add"),
            STAFF,
        ),
        SetupCheck(
            "details",
            "Enter your details and bank account",
            operator_details() is not None,
            "Invoices then say where to pay.",
            reverse("admin:tra_portal_operatordetails_operate_on_list", args=["enter-the-details"]),
            FINANCE,
        ),
    ]


def _market() -> list[SetupCheck]:
    takeover = Takeover.objects.exclude(status=Takeover.Status.REJECTED).order_by("status").first()
    participant_count = Participant.objects.exclude(authorised_at=None).count()
    checks = [
        _takeover_check(takeover),
        SetupCheck(
            "capabilities",
            "Enter the paths' capabilities",
            Capability.objects.exists(),
            "The offers follow from them.",
            reverse("admin:auctions_capability_changelist"),
        ),
        SetupCheck(
            "participants",
            "Admit participants",
            participant_count > 0,
            f"{participant_count:,} are authorised.",
            reverse("admin:deposits_participant_changelist"),
        ),
    ]
    if takeover and takeover.invitees.exists():
        url = reverse("admin:takeover_takeover_operate", args=[takeover.pk, "invite-the-users"])
        count = takeover.uninvited.count()
        checks.append(SetupCheck("users", "Invite the users", not count, f"{count:,} to invite.", url, STAFF))
    if takeover and takeover.payee_accounts.exists():
        url = reverse("admin:takeover_takeover_operate", args=[takeover.pk, "verify-the-payee-accounts"])
        count = takeover.unverified_accounts.count()
        checks.append(
            SetupCheck("accounts", "Verify the payee accounts", not count, f"{count:,} to verify.", url, FINANCE)
        )
    return checks


def _takeover_check(takeover: Takeover | None) -> SetupCheck:
    label = "Take over a running market"
    if takeover is None:
        detail = "Unless yours is new. Do it before you draft the calendar."
        return SetupCheck("takeover", label, False, detail, reverse("admin:takeover_takeover_add"), FINANCE)
    is_loaded = takeover.status == Takeover.Status.LOADED
    detail = f"{takeover.get_status_display()}, from {show_date(takeover.cut_over_date)}."
    return SetupCheck("takeover", label, is_loaded, detail, admin_url(takeover))


def _calendar_and_prices() -> list[SetupCheck]:
    draft_count = Auction.with_drafts.filter(is_draft=True).count()
    public_count = Auction.objects.count()
    has_prices = bool(settings.REPORTS_URL) or DataImport.objects.exists()
    return [
        SetupCheck(
            "draft",
            "Draft a year",
            draft_count + public_count > 0,
            "Only operators see drafts.",
            reverse("admin:auctions_auction_operate_on_list", args=["draft-a-year"]),
            AUCTIONS,
        ),
        SetupCheck(
            "publish",
            "Publish the drafts",
            public_count > 0 and not draft_count,
            f"{public_count:,} auction(s) are public.",
            reverse("admin:auctions_auction_operate_on_list", args=["publish-the-drafts"]),
            AUCTIONS,
        ),
        SetupCheck(
            "prices",
            "Bring in prices",
            has_prices,
            "Import the last year's, and have each day's fetched or imported.",
            reverse("admin:settlement_dataimport_changelist"),
        ),
    ]
