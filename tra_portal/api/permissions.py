from typing import Any

from rest_framework.permissions import SAFE_METHODS, BasePermission
from rest_framework.request import Request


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
