"""Who may call a route, for a view's `permission_classes`."""

from typing import Any

from rest_framework.permissions import SAFE_METHODS, BasePermission
from rest_framework.request import Request

from tra_portal.rules.roles import ADMINISTRATORS, AUDITORS


class IsOperator(BasePermission):
    """Admits an operator's key, whatever its roles. This is the default for every route."""

    message = "This route takes an operator's key."

    def has_permission(self, request: Request, view: Any) -> bool:
        return bool(request.user.is_staff)


class IsOperatorOrReading(IsOperator):
    """Admits anyone to read, with or without a key, and only an operator to write."""

    def has_permission(self, request: Request, view: Any) -> bool:
        return request.method in SAFE_METHODS or super().has_permission(request, view)


class IsParticipant(BasePermission):
    """Admits a key that acts for a participant."""

    message = "This route takes a participant's key."

    def has_permission(self, request: Request, view: Any) -> bool:
        return getattr(request.auth, "participant_id", None) is not None


class IsAuditor(BasePermission):
    """Admits the key of an operator who has the auditor's role."""

    message = "This route takes an auditor's key."

    def has_permission(self, request: Request, view: Any) -> bool:
        return bool(request.user.is_authenticated and view.actor.is_one_of(AUDITORS))


class IsAdministratorOrOperator(BasePermission):
    """Admits an operator's key, or one that acts as a participant's administrator."""

    message = "This route takes the full key of a participant's administrator."

    def has_permission(self, request: Request, view: Any) -> bool:
        return bool(request.user.is_authenticated and (request.user.is_staff or view.actor.is_one_of(ADMINISTRATORS)))
