"""The list of procedures. Each is a folder with `result.RESULT` and `procedure.PROCEDURE`.

A procedure is imported on first use, so that a force calibration does not wait for SciPy.
"""

from importlib import import_module
from typing import Any

KEYS = (
    "iso7500",
    "iso376",
    "iso9513",
    "balance",
    "pressure",
    "frequency",
    "budget",
    "repeatability",
)

DEFAULT_OF_A_RUN = "iso7500"


def result_type(key: str) -> Any:
    """Import and return the result type of the procedure with this key."""
    return import_module(f"{__package__}.{key}.result").RESULT


def procedure_type(key: str) -> Any:
    """Import and return the subclass of `Procedure` with this key."""
    return import_module(f"{__package__}.{key}.procedure").PROCEDURE
