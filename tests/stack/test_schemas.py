"""The schema that is made from the models, and the one that quick migrating gives, against Django's own way."""

from pathlib import Path

import psycopg
import pytest
from psycopg.conninfo import make_conninfo

from tests.support.portal import run

EARLIEST_BACKUP = Path(__file__).with_name("released") / "0.1.0.zip"
DEFINITIONS = """
    SELECT concat_ws(' ', table_name, column_name, udt_name, character_maximum_length,
        numeric_precision, numeric_scale, is_nullable, column_default, is_identity, generation_expression)
    FROM information_schema.columns WHERE table_schema = 'public'
        AND (table_name, column_name) <> ('auth_group_permissions', 'id') -- Unused. Django's own two widths differ.
    UNION ALL SELECT concat_ws(' ', conrelid::regclass, conname, pg_get_constraintdef(oid))
    FROM pg_constraint WHERE connamespace = 'public'::regnamespace
    UNION ALL SELECT indexdef FROM pg_indexes WHERE schemaname = 'public'
    UNION ALL SELECT sequencename FROM pg_sequences WHERE schemaname = 'public' -- A backup has them by name.
    UNION ALL SELECT pg_get_triggerdef(oid) FROM pg_trigger WHERE NOT tgisinternal
    UNION ALL SELECT pg_get_functiondef(oid) FROM pg_proc WHERE pronamespace = 'public'::regnamespace
"""


def definitions(url):
    with psycopg.connect(url) as database:
        return {text for (text,) in database.execute(DEFINITIONS)}


def first_rows(url):
    """Give every row, less its id, and the content type's id and the time that some hold."""
    with psycopg.connect(url) as database:
        tables = database.execute("SELECT tablename FROM pg_tables WHERE schemaname = 'public'").fetchall()
        select = "SELECT (to_jsonb(whole) - 'id' - 'content_type_id' - 'applied')::text FROM {} AS whole"
        return {table: sorted(database.execute(select.format(table))) for (table,) in tables}


@pytest.fixture(scope="module")
def djangos_own(servers, tmp_path_factory):
    """Give the URL of a sandbox's database that Django's `migrate` has made."""
    with psycopg.connect(servers.urls["DATABASE_URL"], autocommit=True) as server:
        server.execute("CREATE DATABASE migrated_by_django")
    url = make_conninfo(servers.urls["DATABASE_URL"], dbname="migrated_by_django")
    folder = str(tmp_path_factory.mktemp("django"))
    assert run("migrate", TRA_SANDBOX="1", DATABASE_URL=url, TRA_DATA_DIR=folder).returncode == 0
    return url


def test_a_new_database_gets_the_schema_and_the_rows_that_its_migrations_give(djangos_own, elsewhere):
    assert run("prepare", TRA_SANDBOX="1", **elsewhere).returncode == 0
    made = definitions(elsewhere["DATABASE_URL"])
    assert made == definitions(djangos_own)
    assert len(made) > 1000
    rows = first_rows(elsewhere["DATABASE_URL"])
    assert len(rows["tra_portal_auditentry"]) == 1  # `prepare` has made a signing key too.
    assert rows | {"tra_portal_auditentry": []} == first_rows(djangos_own)
    assert len(rows["tra_portal_holiday"]) > 1000


def test_a_new_real_market_lacks_only_a_sandboxs_tables_and_clock(djangos_own, elsewhere):
    assert run("prepare", **elsewhere).returncode == 0
    real = definitions(elsewhere["DATABASE_URL"])
    sandbox = definitions(djangos_own)
    assert [text for text in sandbox - real if "sandbox_" not in text] == []
    [clock] = real - sandbox
    assert "market_now()" in clock
    assert "$function$SELECT clock_timestamp()$function$" in clock


def test_an_earlier_releases_database_is_migrated_to_the_same_schema(djangos_own, elsewhere):
    assert run("restore", EARLIEST_BACKUP, **elsewhere).returncode == 0
    assert definitions(elsewhere["DATABASE_URL"]) == definitions(djangos_own)
