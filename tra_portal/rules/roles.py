"""Who may change what. Every operator can read all that is not sealed, and every member all of its participant's."""

from collections.abc import Set
from enum import StrEnum


class Role(StrEnum):
    """What a user may do. The first three are held at a participant, and the last three by operators."""

    VIEWER = "viewer"
    TRADER = "trader"
    ADMINISTRATOR = "administrator"
    AUCTION_OPERATOR = "auction_operator"
    FINANCE = "finance"
    AUDITOR = "auditor"

    @property
    def label(self) -> str:
        """The role's name for people, as in "auction operator"."""
        return self.replace("_", " ")


Roles = Set[Role]

MEMBER_ROLES = (Role.VIEWER, Role.TRADER, Role.ADMINISTRATOR)
OPERATOR_ROLES = (Role.AUCTION_OPERATOR, Role.FINANCE, Role.AUDITOR)

# What a thing can need: any one of the roles in the set.
MEMBERS = frozenset(MEMBER_ROLES)
TRADERS = frozenset({Role.TRADER, Role.ADMINISTRATOR})
ADMINISTRATORS = frozenset({Role.ADMINISTRATOR})
OPERATORS = frozenset(OPERATOR_ROLES)
AUCTIONS = frozenset({Role.AUCTION_OPERATOR})
FINANCE = frozenset({Role.FINANCE})
AUDITORS = frozenset({Role.AUDITOR})
STAFF = AUCTIONS | FINANCE


def choices(roles: tuple[Role, ...]) -> list[tuple[str, str]]:
    """Give roles as the (value, label) pairs that a form or model field takes."""
    return [(role.value, role.label.capitalize()) for role in roles]
