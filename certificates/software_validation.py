"""The software validation report: published examples beside what this installation computes."""

import platform
from collections.abc import Sequence
from importlib.metadata import version
from itertools import groupby
from pathlib import Path
from typing import Any

from django.utils import timezone

import uncertainty
from labsite import __version__
from labsite.common.digests import digest_of, digest_of_bytes
from labsite.common.pdf import render_pdf
from uncertainty.figures.rounding import round_significant
from uncertainty.library.published import Check

_LIBRARIES = ("NumPy", "SciPy", "Pint", "pydantic", "Django", "WeasyPrint", "pyHanko")


def versions() -> list[str]:
    """Return the versions of Python and of the libraries that a result depends on."""
    return [f"Python {platform.python_version()}", *(f"{name} {version(name)}" for name in _LIBRARIES)]


def examples_of(checks: Sequence[Check]) -> list[dict[str, Any]]:
    """The checks by example, with their figures as text."""
    return [
        {"title": title, "source": source, "rows": [_row(check) for check in group]}
        for (title, source), group in groupby(checks, lambda check: (check.example, check.source))
    ]


def validation_pdf(checks: Sequence[Check]) -> bytes:
    """Return the software validation report for these checks against published examples."""
    context = {
        "software": f"Labsite {__version__}",
        "run_at": timezone.now(),
        "computer": f"{platform.node()}, {platform.platform()}",
        "versions": versions(),
        "digest": _engine_digest(),
        "examples": examples_of(checks),
        "total": len(checks),
        "failed": sum(not check.passed for check in checks),
    }
    return render_pdf("certificates/validation.html", context)


def _row(check: Check) -> dict[str, Any]:
    figures = {name: _text(getattr(check, name)) for name in ("expected", "tolerance", "obtained")}
    return {"figure": check.figure, "passed": check.passed, **figures}


def _text(number: float) -> str:
    return f"{round_significant(number, 10).normalize():f}"


def _engine_digest() -> str:
    """Tells one copy of the code from another that has the same version."""
    root = Path(uncertainty.__file__).parent
    return digest_of(
        {path.relative_to(root).as_posix(): digest_of_bytes(path.read_bytes()) for path in root.rglob("*.py")}
    )
