"""Empties the market between tests."""

from django.db import connection, transaction

MOST_DEAD_BYTES = 4 * 8192


class Pristine:
    """A copy of the database's tables, to be taken just after the migrations."""

    def __init__(self):
        self.empty_tables = []
        statements = ["SET LOCAL session_replication_role = replica"]  # Triggers off.
        with connection.cursor() as cursor:
            cursor.execute("CREATE SCHEMA pristine")
            for table in connection.introspection.table_names():
                cursor.execute(f"CREATE TABLE pristine.{table} AS TABLE {table}")
                if cursor.rowcount:
                    statements += _restoring(table)
                else:
                    statements.append(f"DELETE FROM {table}")
                    self.empty_tables.append(table)
        self.sql = ";".join(statements)

    def put_back(self):
        """Put every table back as it was, and vacuum those in which later tests would wade through deleted rows."""
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute(self.sql)
        with connection.cursor() as cursor:
            large = "SELECT name FROM unnest(%s::text[]) AS name WHERE pg_relation_size(name) > %s"
            if tables := [table for (table,) in cursor.execute(large, [self.empty_tables, MOST_DEAD_BYTES])]:
                cursor.execute(f"VACUUM {', '.join(tables)}")


def _restoring(table):
    """Give the SQL that puts back a table that the migrations filled, and rewrites only the rows that differ."""
    return [
        f"DELETE FROM {table} WHERE id IN (SELECT id FROM (TABLE {table} EXCEPT TABLE pristine.{table}) AS changed)",
        f"INSERT INTO {table} SELECT * FROM pristine.{table} WHERE id NOT IN (SELECT id FROM {table})",
    ]
