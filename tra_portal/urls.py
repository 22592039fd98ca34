from django.conf import settings
from django.contrib import admin
from django.urls import include, path
from django.views.generic import RedirectView
from drf_spectacular.views import SpectacularSwaggerSplitView

from tra_portal.views.admin_login import admin_login
from tra_portal.views.schema import SchemaView

_SANDBOX = ["sandbox"] if settings.SANDBOX else []

urlpatterns = [
    *(
        path("api/v1/", include(f"{app}.api.urls"))
        for app in ["auctions", "settlement", "reports", "deposits", "tra_portal", *_SANDBOX]
    ),
    *(path("", include(f"{app}.urls")) for app in ["deposits", "auctions", "settlement", "reports", *_SANDBOX]),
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
