"""Sets up the operators' admin site, and registers this app's pages in it."""

from importlib import import_module

from allauth.account.models import EmailAddress
from allauth.mfa.models import Authenticator
from allauth.socialaccount.models import SocialAccount, SocialApp, SocialToken
from django.contrib import admin
from django.contrib.auth.models import Group

from tra_portal.admin import holidays, records, users

__all__ = ["holidays", "records", "users"]

admin.site.site_header = admin.site.site_title = "TRA Portal operations"
admin.site.index_title = "Today"
admin.site.enable_nav_sidebar = False  # Tables of figures need the width.
admin.site.empty_value_display = "\N{EN DASH}"

# Django's groups grant nothing here, and allauth's pages would write without an action. Importing registers them.
for _app in ("django.contrib.auth", "allauth.account", "allauth.mfa", "allauth.socialaccount"):
    import_module(f"{_app}.admin")
admin.site.unregister([Group, EmailAddress, Authenticator, SocialAccount, SocialApp, SocialToken])
