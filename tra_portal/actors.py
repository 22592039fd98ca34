"""Who is doing something. Every action takes an Actor, checks it, and names it in the audit log."""

from dataclasses import dataclass
from typing import Self

from django.http import HttpRequest

from tra_portal.rules.refusals import Forbidden, Problem


@dataclass(frozen=True, slots=True)
class Actor:
    name: str
    channel: str  # "web", "API", "admin" or "system".
    is_operator: bool = False
    participant_id: int | None = None
    user_id: int | None = None
    address: str = ""

    @classmethod
    def of(cls, request: HttpRequest, channel: str, participant_id: int | None = None) -> Self:
        user = request.user
        assert user.is_authenticated
        address = request.META.get("REMOTE_ADDR", "")
        return cls(user.get_username(), channel, user.is_staff, participant_id, user.pk, address)

    def must_be_operator(self) -> None:
        if not self.is_operator:
            raise Forbidden(Problem("permission_denied", "Only an operator can do this."))

    def must_act_for(self, participant_id: int, *, or_operator: bool = False) -> None:
        if self.participant_id != participant_id and not (or_operator and self.is_operator):
            raise Forbidden(Problem("permission_denied", "You do not act for this participant."))


SCHEDULER = Actor("scheduler", "system", is_operator=True)
COMMAND_LINE = Actor("command line", "system", is_operator=True)
