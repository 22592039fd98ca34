from importlib import import_module

from django.apps import AppConfig


class PortalConfig(AppConfig):
    """The portal's base app. On loading, it connects the receivers that put sign-ins on the audit log."""

    name = "tra_portal"
    verbose_name = "Portal"

    def ready(self) -> None:
        import_module("tra_portal.sign_in.records")
