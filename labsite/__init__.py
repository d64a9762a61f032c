"""The Labsite web application."""

__version__ = "1.0.0"
