"""The admin's site. It stands outside `admin/`, whose pages need it while they are imported."""

from collections.abc import Sequence
from typing import Any

from django.apps import AppConfig
from django.contrib import admin
from django.contrib.admin.apps import SimpleAdminConfig
from django.core import checks
from django.http import HttpRequest
from django.utils.functional import SimpleLazyObject


class OperatorsSite(admin.AdminSite):
    """Django's admin site, which imports its pages and lists its models only when they are needed.

    The pages would be a quarter of every command's loading, and the list a sixth of every page's time.
    """

    def get_urls(self) -> list[Any]:
        admin.autodiscover()
        return super().get_urls()

    def check(self, app_configs: Sequence[AppConfig] | None) -> list[checks.CheckMessage]:
        admin.autodiscover()
        return super().check(app_configs)

    def get_app_list(self, request: HttpRequest, app_label: str | None = None) -> Any:
        list_apps = super().get_app_list
        return SimpleLazyObject(lambda: list_apps(request, app_label))


class OperatorsAdminConfig(SimpleAdminConfig):
    """Django's admin app, with that site as `admin.site`."""

    default_site = "tra_portal.admin_site.OperatorsSite"

    def ready(self) -> None:
        super().ready()
        admin.site.name  # noqa: B018 (It is made on first use, and Django checks only the sites that have been made.)
