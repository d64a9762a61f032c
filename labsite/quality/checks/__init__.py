"""Intermediate checks (ISO/IEC 17025, 6.4.10): runs that end in a record, at an interval."""
