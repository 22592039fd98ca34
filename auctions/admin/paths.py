from functools import partial

from django import forms
from django.contrib import admin

from auctions.actions.paths import add_zone, rename_zone, set_path_active
from auctions.models import Path, Zone
from tra_portal.admin.base import ActionAdmin, Operation


class NameForm(forms.Form):
    name = forms.CharField(max_length=100)


class ZoneForm(NameForm):
    code = forms.CharField(max_length=12, help_text="Its paths will be CODE-ON and ON-CODE. It cannot be changed.")


@admin.register(Zone)
class ZoneAdmin(ActionAdmin):
    list_display = ["code", "name"]
    add_operation = Operation("Add a zone", add_zone, ZoneForm)
    operations = [Operation("Rename", rename_zone, NameForm, initial=lambda zone: {"name": zone.name})]


@admin.register(Path)
class PathAdmin(ActionAdmin):
    list_display = ["name", "description", "zone", "is_active"]
    list_select_related = ["zone"]
    operations = [
        Operation(
            "Retire",
            partial(set_path_active, is_active=False),
            applies=lambda path: path.is_active,
            help="It can no longer be offered. Auctions that are already scheduled keep it.",
        ),
        Operation("Restore", partial(set_path_active, is_active=True), applies=lambda path: not path.is_active),
    ]
