"""The Labsite web application."""

__version__ = "1.2.0"
