"""Django's own commands on a real market: those that destroy records are refused, and the rest are audited."""

import json
import os
import subprocess
from itertools import count

import psycopg
import pytest
from psycopg.conninfo import make_conninfo

from tests.support.portal import COMMAND, run

_numbers = count()


def environment_for(servers, name, folder):
    url = make_conninfo(servers.urls["DATABASE_URL"], dbname=name)
    return {**servers.urls, "DATABASE_URL": url, "TRA_DATA_DIR": str(folder)}


@pytest.fixture(scope="module")
def template(servers, tmp_path_factory):
    folder = tmp_path_factory.mktemp("real")
    with psycopg.connect(servers.urls["DATABASE_URL"], autocommit=True) as server:
        server.execute("CREATE DATABASE real_market")
    environment = environment_for(servers, "real_market", folder)
    run("create_operator", "olga", "--email", "o@example.com", TRA_OPERATOR_PASSWORD="a long password", **environment)
    assert run("prepare", **environment).returncode == 0
    return folder


@pytest.fixture
def real(servers, template):
    """The environment of a real market that has one operator."""
    name = f"real_market_{next(_numbers)}"
    with psycopg.connect(servers.urls["DATABASE_URL"], autocommit=True) as server:
        server.execute(f"CREATE DATABASE {name} TEMPLATE real_market")
    return environment_for(servers, name, template)


def ask(real, sql):
    with psycopg.connect(real["DATABASE_URL"], autocommit=True) as database:
        cursor = database.execute(sql)
        return [value for value, *_ in cursor] if cursor.description else None


def audited(real):
    return ask(real, "SELECT summary FROM tra_portal_auditentry ORDER BY id")


def test_what_destroys_records_is_refused_in_one_message(real):
    before = audited(real)
    for command in (
        "flush --no-input",
        "migrate settlement zero",
        "migrate auctions 0002",
        "migrate reports zero --fake",
        "pgtrigger disable",
        "pgtrigger uninstall",
    ):
        result = run(*command.split(), **real)
        assert result.returncode == 1, command
        [message] = result.stderr.splitlines()
        assert "TRA_ALLOW_DESTRUCTION=1" in message
    assert audited(real) == before
    assert run("migrate", "--check", **real).returncode == 0
    assert run("migrate", "settlement", "zero", "--plan", **real).returncode == 0
    assert run("check_books", **real).returncode == 0


def test_a_flush_that_is_meant_leaves_a_record_of_itself(real):
    assert run("flush", "--no-input", TRA_ALLOW_DESTRUCTION="1", **real).returncode == 0
    assert audited(real) == ["Emptied every table"]


def test_a_migration_that_is_meant_goes_backwards(real):
    assert run("migrate", "reports", "zero", TRA_ALLOW_DESTRUCTION="1", **real).returncode == 0
    assert audited(real)[-1] == "Began to migrate reports back to zero"


@pytest.mark.parametrize("table", ["tra_portal_auditentry", "settlement_line", "auctions_standingbid"])
def test_no_table_can_be_truncated(real, table):
    with pytest.raises(psycopg.errors.RaiseException, match="Cannot truncate"):
        ask(real, f"TRUNCATE {table} CASCADE")


def test_triggers_that_are_left_off_stop_the_next_start_until_they_are_back(real):
    assert run("pgtrigger", "disable", TRA_ALLOW_DESTRUCTION="1", **real).returncode == 0
    assert audited(real)[-1] == "Ran pgtrigger disable on all triggers"
    ask(real, "ALTER TABLE settlement_line DISABLE TRIGGER ALL")
    start = run("serve", "--port", "0", **real)
    assert start.returncode == 1
    assert "Run `tra-portal pgtrigger install`" in start.stderr
    assert "on tra_portal_auditentry is switched off" in run("check_books", **real).stdout
    assert run("pgtrigger", "install", **real).returncode == 0
    assert run("check_books", **real).returncode == 0


def test_check_books_names_a_trigger_that_was_dropped(real):
    [name] = ask(real, "SELECT tgname FROM pg_trigger WHERE tgrelid = 'reports_report'::regclass AND tgname ~ 'append'")
    ask(real, f"DROP TRIGGER {name} ON reports_report; DROP FUNCTION refuse_truncate CASCADE")
    result = run("check_books", **real)
    assert result.returncode == 1
    assert f"The trigger {name} on reports_report is missing." in result.stdout
    assert "The trigger refuse_truncate on settlement_line is missing." in result.stdout


def test_loaddata_and_dumpdata_are_audited(real, tmp_path):
    fixture = tmp_path / "holiday.json"
    fixture.write_text(json.dumps([{"model": "tra_portal.holiday", "fields": {"date": "2030-03-05", "name": "A"}}]))
    assert run("loaddata", fixture, **real).returncode == 0
    assert run("dumpdata", "auctions.bidrevision", **real).stdout == "[]"
    assert audited(real)[-2:] == [f"Loaded 1 rows from {fixture}: tra_portal.Holiday", "Dumped auctions.bidrevision"]


def test_changepassword_is_audited_and_its_user_is_told(real):
    typed = "another long password\n" * 2
    command = [*COMMAND, "changepassword", "olga"]
    subprocess.run(command, input=typed, text=True, env=os.environ | real, start_new_session=True, check=True)
    assert audited(real)[-1] == "Set the password of olga"
    assert ask(real, "SELECT address FROM tra_portal_outgoingmail") == ["o@example.com"]


def test_createsuperuser_points_to_the_command_that_works(real):
    assert "tra-portal create_operator" in run("createsuperuser", **real).stderr
