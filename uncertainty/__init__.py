"""Measurement uncertainty by the GUM and by Monte Carlo."""
