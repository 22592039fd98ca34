"""The one reader for every table that a user gives the portal: CSV, TSV or xlsx, however it was saved."""

from tra_portal.tables.contents import Rows
from tra_portal.tables.files import read_file
from tra_portal.tables.table import Column, Table, read_table

__all__ = ["Column", "Rows", "Table", "read_file", "read_table"]
