"""Readings from files and from the clipboard."""
