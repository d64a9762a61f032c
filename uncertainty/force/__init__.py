"""The parts of the `iso7500` procedure."""
