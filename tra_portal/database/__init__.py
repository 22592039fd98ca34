"""The portal's PostgreSQL backend for Django, and helpers for locks, fast queries, triggers and backups.

The backend adds what the busiest requests need: statements that are compiled and planned only once.
"""

from django.db import InterfaceError, OperationalError

UNAVAILABLE_ERRORS = (OperationalError, InterfaceError)  # What a query raises while the database cannot serve it.

# The starts of the SQLSTATEs that any statement would meet: no connection, a shutdown, a full disk, no more
# connections, and a read-only server.
_UNAVAILABLE_STATES = ("08", "57P", "53100", "53300", "25006")


def is_unavailable(fault: BaseException) -> bool:
    """Say whether a fault shows the database to be unavailable for all work.

    A timeout or a deadlock does not: it is one piece of work's own failure.
    """
    states = []
    cause: BaseException | None = fault
    while cause is not None:
        if state := getattr(cause, "sqlstate", None):
            states.append(state)
        cause = cause.__cause__ or cause.__context__
    return isinstance(fault, UNAVAILABLE_ERRORS) and all(state.startswith(_UNAVAILABLE_STATES) for state in states)
