from django.db.models import Model
from django.urls import reverse


def admin_url(obj: Model) -> str:
    """Give the path of an object's page in the admin."""
    return reverse(f"admin:{obj._meta.app_label}_{obj._meta.model_name}_change", args=[obj.pk])
