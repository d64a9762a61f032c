"""A budget as a PDF report from which a reader could repeat the calculation."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from django.utils.translation import gettext as _

from labsite import __version__
from labsite.common.errors import authored
from labsite.common.pdf import render_pdf
from labsite.presentation.budget.entered import entered_tables
from labsite.presentation.budget.view import BudgetView
from uncertainty.documents.parsing import to_toml
from uncertainty.results import BudgetResult

_ATTACHMENT = "budget.toml"
_MOST_ROWS = 1000


def budget_report_pdf(
    document: Mapping[str, Any], result: BudgetResult, *, version: int | str, author: str, printed_on: date
) -> bytes:
    """In the active language, with the document embedded."""
    document = _with_seed_used(document, result)
    context = {
        "title": authored(document.get("title", "")) or _("Uncertainty budget"),
        "document": document,
        "view": BudgetView(result, document),
        "tables": entered_tables(document),
        "version": version,
        "author": author,
        "printed_on": printed_on,
        "software": f"Labsite {__version__}",
        "attachment": _ATTACHMENT,
        "on_paper": True,
        "most_rows": _MOST_ROWS,
    }
    return render_pdf("results/report.html", context, attachments={_ATTACHMENT: to_toml(document).encode()})


def _with_seed_used(document: Mapping[str, Any], result: BudgetResult) -> dict[str, Any]:
    """A document that names no seed had one drawn for it."""
    settings = document.get("monte_carlo")
    if settings is not None and settings.get("seed") is None:
        run = next(iter(result.points[0].outputs.values())).monte_carlo
        if run:
            return {**document, "monte_carlo": {**settings, "seed": run.seed}}
    return dict(document)
