"""Comparisons of a run with assigned values (ISO/IEC 17025, 7.7.2)."""
