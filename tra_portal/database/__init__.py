"""Django's PostgreSQL backend, with what the busiest paths need: statements that are compiled and planned only once."""
