from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect


def admin_login(request: HttpRequest) -> HttpResponse:
    """Stand in for the admin's sign-in page: send a visitor to the portal's own, and let only operators on."""
    if not request.user.is_authenticated:
        return redirect_to_login(request.GET.get("next", "/admin/"))
    if not request.user.is_staff:
        raise PermissionDenied("The admin is for the market's operators.")
    return redirect("admin:index")
