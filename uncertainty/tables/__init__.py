"""Tables of readings: CSV, TSV, text columns, workbooks and pasted text."""

from uncertainty.tables.reader import read_table, survey
from uncertainty.tables.types import Column, Survey, Table

__all__ = ["Column", "Survey", "Table", "read_table", "survey"]
