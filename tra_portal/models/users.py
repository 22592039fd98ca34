from django.contrib.auth.models import AbstractUser
from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q
from django.db.models.functions import Lower

from tra_portal.rules.roles import OPERATOR_ROLES, Role, choices


class User(AbstractUser):
    """Someone who signs in: an operator if `is_staff`, and otherwise one who acts for participants. Nobody is both."""

    roles = ArrayField(models.CharField(max_length=20, choices=choices(OPERATOR_ROLES)), default=list, blank=True)
    generation = models.PositiveIntegerField(
        default=0, help_text="Rises when access ends, so that restoring it revives no sign-in or API key."
    )

    class Meta:
        constraints = [
            models.UniqueConstraint(
                Lower("username"),
                name="username_unique_in_any_case",
                violation_error_message="A user with that username already exists.",
            ),
            models.CheckConstraint(
                condition=Q(is_staff=True, roles__len__gt=0) | Q(is_staff=False, roles__len=0),
                name="operators_alone_have_roles",
                violation_error_message="An operator has at least one role.",
            ),
        ]

    def get_session_auth_hash(self) -> str:
        """Add `generation` to Django's hash, so that ending a user's access ends every session for good."""
        return f"{super().get_session_auth_hash()}:{self.generation}"

    @property
    def role_names(self) -> str:
        """An operator's roles in words, as in "auction operator, finance"."""
        return ", ".join(Role(role).label for role in self.roles)
