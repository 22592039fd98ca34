from django.db import migrations

DEFINE = "CREATE OR REPLACE FUNCTION market_now() RETURNS timestamptz LANGUAGE plpgsql AS $$ BEGIN RETURN ({}); END $$"
MOVABLE = """
    SELECT coalesce(
        (
            SELECT CASE WHEN leapt_from IS NULL OR due_at IS NULL THEN moved ELSE least(greatest(due_at, leapt_from), moved) END
            FROM (
                -- In seconds, because adding days would follow the session's daylight saving time.
                SELECT leapt_from, clock_timestamp() + extract(epoch FROM "offset") * interval '1 second' AS moved,
                    nullif(current_setting('tra.due_at', true), '')::timestamptz AS due_at
                FROM sandbox_clock
            ) AS clock
        ),
        clock_timestamp()
    )
"""


class Migration(migrations.Migration):
    dependencies = [("sandbox", "0001_initial"), ("tra_portal", "0002_clock_and_holidays")]

    operations = [migrations.RunSQL(DEFINE.format(MOVABLE), DEFINE.format("SELECT clock_timestamp()"))]
