"""Budgets and their versions: the records, the editor and the pages."""
