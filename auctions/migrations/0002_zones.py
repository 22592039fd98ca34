from typing import Any

from django.db import migrations

ZONES = {
    "MAN": "Manitoba",
    "MANSK": "Manitoba SK",
    "MICH": "Michigan",
    "MIN": "Minnesota",
    "NY": "New York",
    "PQAT": "Quebec AT",
    "PQBE": "Quebec B5D.B31L",
    "PQDA": "Quebec D5A",
    "PQDZ": "Quebec D4Z",
    "PQHA": "Quebec H9A",
    "PQHZ": "Quebec H4Z",
    "PQPC": "Quebec P33C",
    "PQQC": "Quebec Q4C",
    "PQXY": "Quebec X2Y",
}


def add_zones(apps: Any, schema_editor: Any) -> None:
    for code, name in ZONES.items():
        zone = apps.get_model("auctions", "Zone").objects.create(code=code, name=name)
        zone.paths.create(is_export=False, name=f"{code}-ON")
        zone.paths.create(is_export=True, name=f"ON-{code}")


class Migration(migrations.Migration):
    dependencies = [("auctions", "0001_initial")]

    operations = [migrations.RunPython(add_zones, migrations.RunPython.noop)]
