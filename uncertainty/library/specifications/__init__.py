"""Example specifications to start from, each in a file that is named after its procedure in the library."""

import tomllib
from importlib.resources import files
from typing import Any


def example_specifications() -> dict[str, dict[str, Any]]:
    """Return a fresh copy of each document, by its file's name."""
    examples = {}
    for file in sorted(files(__name__).iterdir(), key=lambda file: file.name):
        if file.name.endswith(".toml"):
            examples[file.name.removesuffix(".toml")] = tomllib.loads(file.read_text(encoding="utf-8"))
    return examples
