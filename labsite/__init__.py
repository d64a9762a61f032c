"""The Labsite web application."""

__version__ = "1.1.0"
