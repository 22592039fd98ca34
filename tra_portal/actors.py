"""Who is doing something. Every action takes an Actor, checks it, and names it in the audit log."""

from dataclasses import dataclass
from typing import Self

from django.http import HttpRequest

from tra_portal.rules.refusals import Forbidden, Problem
from tra_portal.rules.roles import OPERATORS, TRADERS, Role, Roles


@dataclass(frozen=True, slots=True)
class Actor:
    """Whoever asks for an action: a name, the way they came in, their roles, and any participant they act for."""

    name: str
    channel: str  # "web", "API", "admin", "system", or "operator" for a bid that an operator keys in.
    roles: Roles = frozenset()
    participant_id: int | None = None
    user_id: int | None = None
    address: str = ""  # The IP address that the request came from.

    @classmethod
    def of(cls, request: HttpRequest, channel: str, participant_id: int | None = None, role: str = "") -> Self:
        """Make the actor for a request's signed-in user.

        `role` is the one that the user has at that participant. Without it, the user's operator roles are taken.
        """
        user = request.user
        assert user.is_authenticated
        roles = frozenset(map(Role, [role] if role else user.roles))
        return cls(user.get_username(), channel, roles, participant_id, user.pk, request.META.get("REMOTE_ADDR", ""))

    @classmethod
    def visitor(cls, request: HttpRequest, channel: str = "web") -> Self:
        """Make the actor, with no roles, for someone who is not signed in."""
        return cls("visitor", channel, address=request.META.get("REMOTE_ADDR", ""))

    @property
    def is_operator(self) -> bool:
        return self.is_one_of(OPERATORS)

    def is_one_of(self, roles: Roles) -> bool:
        """Say whether the actor has at least one of these roles."""
        return not self.roles.isdisjoint(roles)

    def must_be(self, roles: Roles) -> None:
        """Raise Forbidden unless the actor has at least one of these roles."""
        if not self.is_one_of(roles):
            role_names = " or ".join(role.label for role in Role if role in roles)
            raise Forbidden(Problem("permission_denied", f"This needs the role of {role_names}."))

    def must_act_for(self, participant_id: int, roles: Roles = TRADERS, *, or_operators: Roles = frozenset()) -> None:
        """Raise Forbidden unless the actor has one of `roles` at this participant, or one of `or_operators`."""
        if self.is_one_of(or_operators):
            return
        if self.participant_id != participant_id:
            raise Forbidden(Problem("permission_denied", "You do not act for this participant."))
        self.must_be(roles)


SCHEDULER = Actor("scheduler", "system", OPERATORS)
COMMAND_LINE = Actor("command line", "system", OPERATORS)
