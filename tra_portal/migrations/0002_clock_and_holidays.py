from collections import defaultdict
from datetime import date
from typing import Any

from django.core.management import call_command
from django.db import migrations

from tra_portal.rules.market_time import YEARS


def add_holidays(apps: Any, schema_editor: Any) -> None:
    """Stored, so that a new version of the package changes no running market's calendar."""
    import holidays

    names: defaultdict[date, list[str]] = defaultdict(list)
    for category in (holidays.PUBLIC, holidays.GOVERNMENT, holidays.OPTIONAL):
        ontario = holidays.country_holidays("CA", subdiv="ON", years=YEARS, categories=(category,), language="en_CA")
        for day in ontario:
            names[day] += ontario.get_list(day)
    Holiday = apps.get_model("tra_portal", "Holiday")
    Holiday.objects.bulk_create(Holiday(date=day, name="; ".join(dict.fromkeys(names[day]))) for day in sorted(names))


def add_cache_table(apps: Any, schema_editor: Any) -> None:
    call_command("createcachetable", verbosity=0)


class Migration(migrations.Migration):
    dependencies = [("tra_portal", "0001_initial")]

    operations = [
        migrations.RunSQL(
            "CREATE FUNCTION market_now() RETURNS timestamptz LANGUAGE sql AS 'SELECT clock_timestamp()'",
            "DROP FUNCTION market_now()",
        ),
        migrations.RunPython(add_cache_table, migrations.RunPython.noop),
        migrations.RunPython(add_holidays, migrations.RunPython.noop),
    ]
