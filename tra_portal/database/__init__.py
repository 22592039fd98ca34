"""Django's PostgreSQL backend, with what the busiest paths need: statements that are compiled and planned only once."""

from django.db import InterfaceError, OperationalError

OUTAGES = (OperationalError, InterfaceError)  # What a query raises while the database is away.
