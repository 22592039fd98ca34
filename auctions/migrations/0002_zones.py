from typing import Any

from django.db import migrations

from auctions.rules.zones import DEFAULT_ZONES


def add_zones(apps: Any, schema_editor: Any) -> None:
    for code, (name, *aliases) in DEFAULT_ZONES.items():
        zone = apps.get_model("auctions", "Zone").objects.create(code=code, name=name, aliases=aliases)
        zone.paths.create(is_export=False, name=f"{code}-ON")
        zone.paths.create(is_export=True, name=f"ON-{code}")


class Migration(migrations.Migration):
    dependencies = [("auctions", "0001_initial")]

    operations = [migrations.RunPython(add_zones, migrations.RunPython.noop)]
