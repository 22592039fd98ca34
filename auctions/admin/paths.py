"""The operator's pages for zones and paths."""

from functools import partial

from django import forms
from django.contrib import admin
from django.contrib.postgres.forms import SimpleArrayField

from auctions.actions.paths import add_zone, name_zone, set_path_active
from auctions.models import Path, Zone
from tra_portal.admin.base import ActionAdmin, Operation
from tra_portal.rules.roles import AUCTIONS


class NameForm(forms.Form):
    name = forms.CharField(max_length=100)
    aliases = SimpleArrayField(
        forms.CharField(max_length=60),
        max_length=20,
        required=False,
        help_text="Its other names in data files, with commas between, its pricing location among them.",
    )


class ZoneForm(NameForm):
    code = forms.CharField(max_length=12, help_text="Its paths will be CODE-ON and ON-CODE. It cannot be changed.")


@admin.register(Zone)
class ZoneAdmin(ActionAdmin):
    """The pages on which zones are added and named."""

    roles = AUCTIONS
    list_display = ["code", "name", "aliases"]
    add_operation = Operation(
        "Add a zone",
        add_zone,
        ZoneForm,
        slug="add-a-zone",
        help="It gets a path each way, which is offered once it has a capability.",
    )
    operations = [
        Operation(
            "Change its names",
            name_zone,
            NameForm,
            slug="change-its-names",
            help="Pages and later imports use the new names. Its code and its paths' names stay.",
            initial=lambda zone: {"name": zone.name, "aliases": zone.aliases},
        )
    ]


@admin.register(Path)
class PathAdmin(ActionAdmin):
    """The pages on which paths are retired and restored."""

    roles = AUCTIONS
    list_display = ["name", "description", "zone", "is_active"]
    list_select_related = ["zone"]
    operations = [
        Operation(
            "Retire",
            partial(set_path_active, is_active=False),
            slug="retire",
            applies=lambda path: path.is_active,
            help="It can no longer be offered. Auctions whose offers are set keep it.",
        ),
        Operation(
            "Restore",
            partial(set_path_active, is_active=True),
            slug="restore",
            help="It is proposed again in auctions whose offers are still to be worked out.",
            applies=lambda path: not path.is_active,
        ),
    ]
