from functools import partial

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from deposits.actions import participants as actions
from deposits.actions.members import add_user, invite
from deposits.forms import AddressForm, InvitationForm, RoleForm
from deposits.models import Deposit, Membership, Participant, Suspension
from deposits.queries.deposits import position
from tra_portal import clock
from tra_portal.admin.base import ActionAdmin, Operation, ReadOnlyInline, link, money_column
from tra_portal.forms import DateField, NewUserForm, ReasonForm
from tra_portal.rules.money import dollars
from tra_portal.rules.roles import STAFF, Role


class NameForm(forms.Form):
    name = forms.CharField(max_length=200)


class RegistrationForm(NameForm):
    code = forms.CharField(
        max_length=20, help_text="2 to 20 letters, digits, hyphens or underscores. It cannot be changed."
    )


class AuthorisationForm(forms.Form):
    agreement_date = DateField(label="Participation agreement signed on")


class MemberForm(RoleForm, NewUserForm):
    pass


def _initial_role(participant: Participant) -> dict[str, str]:
    """Give a new user's form its initial values: administrator, if the participant has no user yet."""
    return {} if participant.memberships.exists() else {"role": Role.ADMINISTRATOR}


class Users(ReadOnlyInline):
    """A participant's users, listed on its page."""

    model = Membership
    fields = ["member", "role", "email", "has_access"]

    @admin.display(description="User")
    def member(self, membership: Membership) -> str:
        """Link to the membership's page, under the user's name."""
        return link(membership, membership.user)

    def email(self, membership: Membership) -> str:
        return membership.user.email

    @admin.display(boolean=True)
    def has_access(self, membership: Membership) -> bool:
        """Say whether the user's account is active."""
        return membership.user.is_active


class Deposits(ReadOnlyInline):
    """A participant's deposits, listed on its page."""

    model = Deposit
    fields = ["deposit", "kind", "status", "received_date", "amount", "held"]
    amount = money_column("amount_cents", "Amount")
    held = money_column("balance_cents", "Held")

    def get_queryset(self, request: HttpRequest) -> QuerySet[Deposit]:
        return Deposit.objects.with_balance().order_by("-pk")

    def deposit(self, deposit: Deposit) -> str:
        """Link to the deposit's page."""
        return link(deposit)


class Suspensions(ReadOnlyInline):
    """A participant's suspensions, past and present, listed on its page."""

    model = Suspension
    fields = ["started_at", "lifted_at", "reason"]


@admin.register(Participant)
class ParticipantAdmin(ActionAdmin):
    """The pages on which an operator registers participants, and manages their standing and users.

    What a participant has committed is not shown: while a round is open, that is its bids' exposure.
    """

    roles = STAFF
    list_display = ["code", "name", "status"]
    search_fields = ["code", "name"]
    fields = [
        "code",
        "name",
        "address",
        "status",
        "agreement_date",
        "authorised_at",
        "multiplier",
        "is_cash_only",
        "bidding_limit",
    ]
    summary_fields = ["code", "name", "status", "bidding_limit"]
    inlines = [Users, Deposits, Suspensions]
    add_operation = Operation(
        "Register a participant",
        actions.register_participant,
        RegistrationForm,
        slug="register-a-participant",
        help="It cannot bid or hold rights until you authorise it.",
    )
    operations = [
        Operation(
            "Authorise",
            actions.authorise_participant,
            AuthorisationForm,
            slug="authorise",
            applies=lambda participant: participant.authorised_at is None,
            help="Only an authorised participant may bid or hold rights (4.8.1). It bids from the next window to open.",
        ),
        Operation(
            "Invite a user",
            invite,
            InvitationForm,
            slug="invite-a-user",
            initial=_initial_role,
            help="They choose their own password.",
        ),
        Operation(
            "Add a user",
            add_user,
            MemberForm,
            slug="add-a-user",
            initial=_initial_role,
            help="Its other users are told.",
        ),
        Operation(
            "Rename",
            actions.rename_participant,
            NameForm,
            slug="rename",
            help="Documents that are already issued keep the old name.",
            initial=lambda participant: {"name": participant.name},
        ),
        Operation(
            "Set the address",
            actions.set_address,
            AddressForm,
            slug="set-the-address",
            help="Invoices carry it from now on.",
            initial=vars,
        ),
        Operation(
            "Suspend",
            actions.suspend_participant,
            ReasonForm,
            slug="suspend",
            is_final=True,
            applies=lambda participant: not participant.is_suspended,
            help="Its bids in rounds that have not closed are removed, and do not come back if it is reinstated.",
        ),
        Operation(
            "Demand cash only",
            partial(actions.set_cash_only, is_cash_only=True),
            slug="demand-cash-only",
            applies=lambda participant: not participant.is_cash_only,
            help="A condition that may follow a default (4.20.2.1). Its letters of credit stop counting at once.",
        ),
        Operation(
            "Accept letters again",
            partial(actions.set_cash_only, is_cash_only=False),
            slug="accept-letters-again",
            help="Its letters of credit count towards its limit at once, and it is told.",
            applies=lambda participant: participant.is_cash_only,
        ),
        Operation(
            "Reinstate",
            actions.reinstate_participant,
            slug="reinstate",
            help="It can bid again, and is told. Bids that the suspension removed do not come back.",
            applies=lambda participant: participant.is_suspended,
        ),
    ]

    def name_to_type(self, participant: Participant) -> str:
        return participant.code

    @admin.display(description="Limit from all confirmed deposits")
    def bidding_limit(self, participant: Participant) -> str:
        """Show the limit that the market gives the participant today, whatever lower one it has set itself."""
        today = clock.today()
        return dollars(position(participant, cut_off_date=today, today=today).market_limit_cents)
