"""Example specifications to start from, one in each file."""

from typing import Any

from uncertainty.library import keys_in, read_file


def example_specifications() -> dict[str, dict[str, Any]]:
    """Return a fresh copy of each document, by its file's name."""
    return {key: read_file("specifications", key) for key in keys_in("specifications")}
