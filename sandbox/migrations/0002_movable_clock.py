from django.db import migrations

DEFINE = "CREATE OR REPLACE FUNCTION market_now() RETURNS timestamptz LANGUAGE sql AS $$ SELECT {} $$"
# In seconds, because adding days would follow the session's daylight saving time.
OFFSET = """coalesce((SELECT extract(epoch FROM "offset") FROM sandbox_clock), 0) * interval '1 second'"""


class Migration(migrations.Migration):
    dependencies = [("sandbox", "0001_initial"), ("tra_portal", "0002_clock_and_holidays")]

    operations = [migrations.RunSQL(DEFINE.format(f"clock_timestamp() + {OFFSET}"), DEFINE.format("clock_timestamp()"))]
