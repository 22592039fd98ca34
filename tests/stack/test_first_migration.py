"""A new database's quick migration, against Django's own."""

import psycopg

from tests.support.portal import run

DEFINITIONS = """
    SELECT concat_ws(' ', table_name, ordinal_position, column_name, udt_name, character_maximum_length,
        numeric_precision, numeric_scale, is_nullable, column_default, is_identity, generation_expression)
    FROM information_schema.columns WHERE table_schema = 'public'
    UNION ALL SELECT concat_ws(' ', conrelid::regclass, conname, pg_get_constraintdef(oid))
    FROM pg_constraint WHERE connamespace = 'public'::regnamespace
    UNION ALL SELECT indexdef FROM pg_indexes WHERE schemaname = 'public'
    UNION ALL SELECT pg_get_triggerdef(oid) FROM pg_trigger WHERE NOT tgisinternal
    UNION ALL SELECT pg_get_functiondef(oid) FROM pg_proc WHERE pronamespace = 'public'::regnamespace
"""


def definitions(url):
    with psycopg.connect(url) as database:
        return {text for (text,) in database.execute(DEFINITIONS)}


def test_a_new_database_gets_the_schema_that_djangos_own_way_gives(migrated, servers, elsewhere):
    assert run("migrate", TRA_SANDBOX="1", **elsewhere).returncode == 0
    quick = definitions(servers.urls["DATABASE_URL"])
    assert quick == definitions(elsewhere["DATABASE_URL"])
    assert len(quick) > 1000
