"""Refuses a connection pooler that shares one PostgreSQL session among its clients."""

import psycopg

from tra_portal.runner.data_dir import cannot_run


def refuse_shared_sessions(database_url: str) -> None:
    """Refuse a pooler in transaction or statement mode, under which locks and prepared statements go astray."""
    with _connect(database_url) as first, _connect(database_url) as second:
        sessions = _session_of(first), _session_of(second)
        if sessions[0] != sessions[1]:
            with second.transaction():  # It ties a session up, so a pooler that takes turns must hand out another.
                if (_session_of(first), _session_of(second)) == sessions:
                    return
    raise cannot_run(
        "DATABASE_URL leads to a pooler in transaction or statement mode. The portal's locks and prepared statements "
        "belong to a session: set the pooler's pool_mode to session, or connect to PostgreSQL itself."
    )


def _connect(database_url: str) -> psycopg.Connection:
    return psycopg.connect(database_url, connect_timeout=10, autocommit=True, prepare_threshold=None)


def _session_of(connection: psycopg.Connection) -> object:
    """Give what identifies the PostgreSQL session that is serving a connection now."""
    return connection.execute("SELECT pg_backend_pid(), pg_postmaster_start_time()").fetchone()
