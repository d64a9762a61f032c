"""Tables of readings: CSV, TSV, text columns, workbooks and pasted text."""

from uncertainty.tables.outliers import find_outliers
from uncertainty.tables.reader import read_cells, read_table, survey
from uncertainty.tables.types import Column, Outlier, Survey, Table

__all__ = ["Column", "Outlier", "Survey", "Table", "find_outliers", "read_cells", "read_table", "survey"]
