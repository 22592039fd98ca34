from typing import Any

from rest_framework.permissions import SAFE_METHODS, BasePermission
from rest_framework.request import Request

from tra_portal.rules.roles import ADMINISTRATORS, AUDITORS


class IsOperator(BasePermission):
    message = "This route takes an operator's key."

    def has_permission(self, request: Request, view: Any) -> bool:
        return bool(request.user.is_staff)


class IsOperatorOrReading(IsOperator):
    def has_permission(self, request: Request, view: Any) -> bool:
        return request.method in SAFE_METHODS or super().has_permission(request, view)


class IsParticipant(BasePermission):
    message = "This route takes a participant's key."

    def has_permission(self, request: Request, view: Any) -> bool:
        return getattr(request.auth, "participant_id", None) is not None


class IsAuditor(BasePermission):
    message = "This route takes an auditor's key."

    def has_permission(self, request: Request, view: Any) -> bool:
        return bool(request.user.is_authenticated and view.actor.is_one_of(AUDITORS))


class IsAdministratorOrOperator(BasePermission):
    message = "This route takes the full key of a participant's administrator."

    def has_permission(self, request: Request, view: Any) -> bool:
        return bool(request.user.is_authenticated and (request.user.is_staff or view.actor.is_one_of(ADMINISTRATORS)))
