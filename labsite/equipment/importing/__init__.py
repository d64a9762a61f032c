"""Customers and instruments from a spreadsheet."""
