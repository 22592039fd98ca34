from django.apps import AppConfig


class PortalConfig(AppConfig):
    name = "tra_portal"
    verbose_name = "Portal"
