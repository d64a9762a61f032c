"""The example runs as parameters of a test."""

import pytest

from uncertainty.library import keys_in
from uncertainty.library.examples import example_runs

# Those in files share their pages with the other budgets, so the quick tests can do without them.
EXAMPLE_KEYS = [
    pytest.param(key, marks=[pytest.mark.long] * (key in keys_in("runs"))) for key in example_runs()
]
