"""Calculation documents: their text, their files, and what their schemas share."""
