"""A portal on a PostgreSQL that has a synchronous standby, set up as docs/deployment.md says."""

import subprocess
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import psycopg
from psycopg.conninfo import conninfo_to_dict, make_conninfo

from benchmarks.portal import Portal
from tra_portal.runner.data_dir import DataDir
from tra_portal.runner.programs import postgres_for
from tra_portal.runner.servers import running_servers


@contextmanager
def with_standby(folder: Path) -> Iterator[Portal]:
    """Run a portal on a primary with a synchronous standby. Its URL leads to whichever of them takes writes."""
    with ExitStack() as exits:
        primary = exits.enter_context(running_servers(DataDir(folder / "primary"))).urls["DATABASE_URL"]
        copy = DataDir(folder / "standby")
        flags = ["--dbname", primary, "--pgdata", str(copy.postgres), "--write-recovery-conf", "--checkpoint", "fast"]
        subprocess.run([postgres_for(folder / "primary/postgres").path.with_name("pg_basebackup"), *flags], check=True)
        standby = exits.enter_context(running_servers(copy)).urls["DATABASE_URL"]
        with psycopg.connect(primary, autocommit=True) as database:
            database.execute("ALTER SYSTEM SET synchronous_standby_names = '*'")
            database.execute("SELECT pg_reload_conf()")
        hosts = ",".join(str(conninfo_to_dict(url)["host"]) for url in (primary, standby))
        failover_url = make_conninfo(primary, host=hosts, target_session_attrs="read-write")
        yield exits.enter_context(Portal(folder / "replicated", environment={"DATABASE_URL": failover_url}))
