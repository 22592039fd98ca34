from importlib import import_module

from django.contrib import admin
from django.contrib.auth.models import Group

from tra_portal.admin import holidays, records, users

__all__ = ["holidays", "records", "users"]

admin.site.site_header = admin.site.site_title = "TRA Portal operations"
admin.site.index_title = "Today"
admin.site.enable_nav_sidebar = False  # Tables of figures need the width.
admin.site.empty_value_display = "\N{EN DASH}"

# Django's groups grant nothing here. Importing their admin registers it.
import_module("django.contrib.auth.admin")
admin.site.unregister(Group)
