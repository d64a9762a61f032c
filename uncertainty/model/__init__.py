"""Measurement equations: their syntax, units, values and derivatives."""
