"""In CI, a missing service fails a test. Elsewhere it skips it."""

import os
import shutil

import pytest


def require(condition, reason):
    if not condition:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def require_program(name):
    require(shutil.which(name), f"{name} is not installed")
