"""Testing machines, by ISO 7500-1."""
