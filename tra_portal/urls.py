"""The root of all routes: each app's pages and API, the API's reference, signing in, and the admin."""

from importlib import import_module

from django.conf import settings
from django.contrib import admin
from django.urls import URLResolver, include, path
from django.utils.module_loading import module_has_submodule
from django.views.generic import RedirectView
from drf_spectacular.views import SpectacularSwaggerSplitView

from tra_portal.views.admin_login import admin_login
from tra_portal.views.schema import SchemaView


def _routes_in(module: str, prefix: str) -> list[URLResolver]:
    """Include the module of that name from each of the portal's apps that has one, lowest layer first.

    The auctions' go ahead of all, since routes are tried in turn and bids are the most of the traffic.
    """
    in_order = dict.fromkeys(["auctions", *reversed(settings.PORTAL_APPS)])
    apps = [app for app in in_order if module_has_submodule(import_module(app), module)]
    return [path(prefix, include(f"{app}.{module}")) for app in apps if f"{app}.{module}" != __name__]


urlpatterns = [
    *_routes_in("api.urls", "api/v1/"),
    *_routes_in("urls", ""),
    path("api/v1/schema/", SchemaView.as_view(), name="schema"),
    path("api/v1/docs/", SpectacularSwaggerSplitView.as_view(template_name="api_docs.html"), name="api-docs"),
    path("accounts/", include("tra_portal.sign_in.urls")),
    path("admin/login/", admin_login),  # Django's own would ask for no second factor.
    path("admin/password_change/", RedirectView.as_view(pattern_name="password")),
    path("admin/", admin.site.urls),
]

handler400 = "tra_portal.views.errors.bad_request"
handler403 = "tra_portal.views.errors.forbidden"
handler404 = "tra_portal.views.errors.not_found"
handler429 = "tra_portal.views.errors.too_many"
handler500 = "tra_portal.views.errors.server_error"
