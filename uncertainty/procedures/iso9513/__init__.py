"""Extensometers, by ISO 9513."""
