"""Pressure gauges, by DKD-R 6-1."""
