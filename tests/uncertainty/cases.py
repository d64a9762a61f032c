"""The worked cases, for tests that start from one."""

from tests.paths import CASES
from uncertainty import load_document
from uncertainty.tables.rows import split_header


def case(name, **changes):
    """A case's document with its table inline. A change to None removes the key."""
    document = {**load_document(CASES / f"{name}.toml"), **changes}
    return {key: value for key, value in document.items() if value is not None}


def bare_case(name, **changes):
    """The same, with no units in the headers of its table."""
    document = case(name, **changes)
    rows = [{split_header(header)[0]: cell for header, cell in row.items()} for row in document["readings"]]
    return document | {"readings": rows}
