from django.conf import settings
from django.contrib import admin
from django.contrib.auth.views import LoginView, LogoutView
from django.urls import include, path
from django.views.generic import RedirectView
from drf_spectacular.views import SpectacularSwaggerSplitView

from tra_portal.views.password import ChangePassword
from tra_portal.views.schema import SchemaView

_SANDBOX = ["sandbox"] if settings.SANDBOX else []

urlpatterns = [
    *(path("", include(f"{app}.urls")) for app in ["deposits", "auctions", "settlement", "reports", *_SANDBOX]),
    *(
        path("api/v1/", include(f"{app}.api.urls"))
        for app in ["auctions", "settlement", "reports", "deposits", "tra_portal", *_SANDBOX]
    ),
    path("api/v1/schema/", SchemaView.as_view(), name="schema"),
    path("api/v1/docs/", SpectacularSwaggerSplitView.as_view(), name="api-docs"),
    path("accounts/login/", LoginView.as_view(template_name="account/login.html"), name="login"),
    path("accounts/logout/", LogoutView.as_view(), name="logout"),
    path("accounts/password/", ChangePassword.as_view(), name="password"),
    path("admin/password_change/", RedirectView.as_view(pattern_name="password")),
    path("admin/", admin.site.urls),
]

handler400 = "tra_portal.views.errors.bad_request"
handler403 = "tra_portal.views.errors.forbidden"
handler404 = "tra_portal.views.errors.not_found"
handler500 = "tra_portal.views.errors.server_error"
