"""Repeatability studies, which give no certificate."""
