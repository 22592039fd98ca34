"""The admin's site. It stands outside `admin/`, whose pages need it while they are imported."""

from typing import Any

from django.contrib.admin import AdminSite
from django.contrib.admin.apps import AdminConfig
from django.http import HttpRequest
from django.utils.functional import SimpleLazyObject


class OperatorsSite(AdminSite):
    """Django's admin site, which lists the models only for a page that shows the list."""

    def get_app_list(self, request: HttpRequest, app_label: str | None = None) -> Any:
        list_apps = super().get_app_list
        return SimpleLazyObject(lambda: list_apps(request, app_label))


class OperatorsAdminConfig(AdminConfig):
    """Django's admin app, with that site as `admin.site`."""

    default_site = "tra_portal.admin_site.OperatorsSite"
