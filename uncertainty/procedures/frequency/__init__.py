"""Frequency standards: offset and stability."""
