"""Routes to only those of allauth's pages that are used. Nobody signs up, and operators set e-mail addresses."""

from allauth.account import views as account
from allauth.mfa.base import views as two_factor
from allauth.mfa.recovery_codes import views as codes
from allauth.mfa.totp import views as totp
from allauth.socialaccount import views as identities
from allauth.socialaccount.providers.openid_connect import views as oidc
from django.contrib.auth.views import LogoutView
from django.urls import path, re_path

from tra_portal.sign_in.provider import needing_provider
from tra_portal.views.password import ChangePassword

_PROVIDER = {"provider_id": "oidc"}

urlpatterns = [
    path("login/", account.login, name="account_login"),
    path("logout/", LogoutView.as_view(), name="account_logout"),
    path("inactive/", account.account_inactive, name="account_inactive"),
    path("confirm/", account.reauthenticate, name="account_reauthenticate"),
    path("password/", ChangePassword.as_view(), name="password"),
    path("reset/", account.password_reset, name="account_reset_password"),
    path("reset/sent/", account.password_reset_done, name="account_reset_password_done"),
    path("reset/done/", account.password_reset_from_key_done, name="account_reset_password_from_key_done"),
    re_path(
        r"^reset/key/(?P<uidb36>[0-9A-Za-z]{1,13})-(?P<key>[\w-]+)/$",
        account.password_reset_from_key,
        name="account_reset_password_from_key",
    ),
    path("code/", two_factor.authenticate, name="mfa_authenticate"),
    path("code/confirm/", two_factor.reauthenticate, name="mfa_reauthenticate"),
    path("sign-in/", two_factor.index, name="mfa_index"),
    path("sign-in/app/", totp.activate_totp, name="mfa_activate_totp"),
    path("sign-in/app/remove/", totp.deactivate_totp, name="mfa_deactivate_totp"),
    path("sign-in/codes/", codes.view_recovery_codes, name="mfa_view_recovery_codes"),
    path("sign-in/codes/new/", codes.generate_recovery_codes, name="mfa_generate_recovery_codes"),
    path("sign-in/identities/", identities.connections, name="socialaccount_connections"),
    path("oidc/", needing_provider(oidc.login), _PROVIDER, name="openid_connect_login"),
    path("oidc/callback/", needing_provider(oidc.callback), _PROVIDER, name="openid_connect_callback"),
    path("oidc/cancelled/", identities.login_cancelled, name="socialaccount_login_cancelled"),
]
