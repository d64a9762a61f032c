"""The worked cases, for tests that start from one."""

from tests.paths import CASES
from uncertainty import load_document


def case(name, **changes):
    """A case's document with its table inline. A change to None removes the key."""
    document = {**load_document(CASES / f"{name}.toml"), **changes}
    return {key: value for key, value in document.items() if value is not None}
