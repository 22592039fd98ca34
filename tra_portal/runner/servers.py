"""PostgreSQL and Redis for one market: outside ones where their URLs are set, otherwise embedded."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import psycopg

from tra_portal.runner.child import Child
from tra_portal.runner.data_dir import DataDir, cannot_run
from tra_portal.runner.leftovers import end_leftovers
from tra_portal.runner.pooling import refuse_shared_sessions
from tra_portal.runner.postgres import embedded_postgres, postgres_url
from tra_portal.runner.programs import redis_server
from tra_portal.runner.server_urls import with_password_escaped

ADDRESSES = "servers.json"
RUN_DIR_PREFIX = "tra-run-"
MAX_SOCKET_DIR_LENGTH = 50  # A socket's whole path has to fit in about 100 bytes.
_REDIS_SOCKET = "redis.sock"


@dataclass
class Servers:
    """A market's PostgreSQL and Redis: their URLs, and once they run the processes of those that are embedded."""

    urls: dict[str, str]  # DATABASE_URL and REDIS_URL.
    children: list[Child] = field(default_factory=list)
    run_dir: Path = Path()  # A private folder for sockets, which goes when the servers stop.

    def __str__(self) -> str:
        outside = [f"the server at {name}" for name in outside_urls()]
        return " and ".join([*(child.name for child in self.children), *outside])


def outside_urls() -> dict[str, str]:
    """Give whichever of DATABASE_URL and REDIS_URL the environment sets, with their passwords escaped."""
    urls = {name: os.environ.get(name) for name in ("DATABASE_URL", "REDIS_URL")}
    return {name: with_password_escaped(url) for name, url in urls.items() if url}


@contextmanager
def running_servers(data_dir: DataDir) -> Iterator[Servers]:
    """Lock the data folder, and run an embedded server for the block in place of each whose URL is not set.

    It raises InUse if another process holds the folder.
    """
    with planned_servers(data_dir) as servers, started(servers, data_dir):
        yield servers


@contextmanager
def planned_servers(data_dir: DataDir) -> Iterator[Servers]:
    """Lock the data folder for the block, and give the URLs that its servers will have once they are `started`."""
    with data_dir.lock():
        end_leftovers(data_dir)
        with _run_dir(data_dir) as run_dir:
            embedded = {"DATABASE_URL": postgres_url(run_dir), "REDIS_URL": f"unix://{run_dir / _REDIS_SOCKET}"}
            yield Servers(embedded | outside_urls(), run_dir=run_dir)


@contextmanager
def started(servers: Servers, data_dir: DataDir) -> Iterator[None]:
    """Run for the block those of the planned servers that are embedded, and leave their URLs in the data folder."""
    embedded = {name: url for name, url in servers.urls.items() if name not in outside_urls()}
    with ExitStack() as stack:
        if "DATABASE_URL" in embedded:
            postgres, _ = stack.enter_context(embedded_postgres(data_dir, servers.run_dir))
            servers.children.append(postgres)
        if "REDIS_URL" in embedded:
            servers.children.append(stack.enter_context(_embedded_redis(data_dir, servers)))
        data_dir.write(ADDRESSES, {"run_dir": str(servers.run_dir), "urls": embedded})
        yield


def holds_sandbox(database_url: str) -> bool | None:
    """Say whether the database is a sandbox, or give None while it is too empty to be that or a real market.

    It refuses a database that the portal cannot use.
    """
    try:
        refuse_shared_sessions(database_url)
        with psycopg.connect(database_url, connect_timeout=10) as connection:
            list_tables = "SELECT tablename FROM pg_tables WHERE schemaname = current_schema()"
            tables = {name for (name,) in connection.execute(list_tables)}
            may_create = "SELECT WHERE has_schema_privilege(current_schema(), 'CREATE')"
            if "django_migrations" not in tables and not connection.execute(may_create).rowcount:
                raise cannot_run("The user in DATABASE_URL may not create tables. Make it the database's owner.")
            if "sandbox_clock" in tables:
                return True
            has_users = "tra_portal_user" in tables and connection.execute("SELECT FROM tra_portal_user").rowcount
            return False if has_users else None
    except psycopg.Error as fault:
        raise cannot_run(f"Cannot use the database at DATABASE_URL: {str(fault).splitlines()[0]}") from fault


def redis_fault(url: str) -> str | None:
    """Ping Redis, and give the error's text if it does not answer."""
    import redis  # Most commands never ask, and it would be a tenth of their loading.

    try:
        with redis.Redis.from_url(url, socket_connect_timeout=2, socket_timeout=2) as client:
            client.ping()
    except redis.RedisError as fault:
        return str(fault)
    except ValueError as fault:
        raise cannot_run("REDIS_URL is not of the form redis://host:6379/0.") from fault
    return None


@contextmanager
def _run_dir(data_dir: DataDir) -> Iterator[Path]:
    """Make a private folder with a short path, for sockets. One left behind by a killed runner is cleared away."""
    stale = Path(data_dir.read(ADDRESSES).get("run_dir", ""))
    if stale.name.startswith(RUN_DIR_PREFIX):
        shutil.rmtree(stale, ignore_errors=True)
    # Under root, PostgreSQL's unprivileged user has to reach it too, which rules out a private TMPDIR.
    parent = None if os.geteuid() and len(tempfile.gettempdir()) <= MAX_SOCKET_DIR_LENGTH else "/tmp"
    with tempfile.TemporaryDirectory(prefix=RUN_DIR_PREFIX, dir=parent) as name:
        data_dir.write(ADDRESSES, {"run_dir": name})
        try:
            yield Path(name)
        finally:
            data_dir.remove(ADDRESSES)


@contextmanager
def _embedded_redis(data_dir: DataDir, servers: Servers) -> Iterator[Child]:
    """Run Redis for the block, and give the server. It saves nothing: PostgreSQL is the only record."""
    socket = servers.run_dir / _REDIS_SOCKET
    flags = ["--port", "0", "--unixsocket", str(socket), "--unixsocketperm", "700", "--save", ""]
    program = redis_server()
    command = [str(program.path), *flags, "--dir", str(data_dir.path)]
    with Child(str(program), command, data_dir.log("redis")) as server:
        server.wait_until(lambda: socket.exists() and redis_fault(servers.urls["REDIS_URL"]) is None)
        yield server
