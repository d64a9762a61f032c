"""From a draft to its document and its result, with each fault put beside its field."""

from dataclasses import dataclass
from typing import Any

from django.utils.translation import gettext as _

import uncertainty
from labsite.common.errors import Refusal
from labsite.procedures.editor import fields
from labsite.procedures.editor.criteria import read_criteria
from labsite.procedures.editor.draft import Draft
from labsite.procedures.editor.names import follow_equations
from labsite.procedures.editor.plan import read_plan
from labsite.procedures.editor.quantities import QuantityReader
from labsite.procedures.editor.reader import FieldReader
from labsite.procedures.editor.rows import given
from labsite.procedures.editor.settings import read_settings
from labsite.procedures.editor.table import PastedTable, read_pasted
from labsite.procedures.services import check_title
from labsite.procedures.studies.citations import check_citations
from uncertainty.budget.plan import check_plan
from uncertainty.errors import DocumentError
from uncertainty.results import BudgetResult, Result
from uncertainty.work_limit import bounded_document


@dataclass(frozen=True)
class Outcome:
    document: dict[str, Any]
    """Fit to be stored only where the draft has no faults."""
    result: Result | None
    table: PastedTable


def check_draft(draft: Draft) -> Outcome:
    """A missing title or an unfinished plan keeps a draft from being saved, but not from being worked out."""
    settings, reader = draft.settings, FieldReader(draft)
    reader.note("readings", settings, "table")
    follow_equations(draft)
    table = read_pasted(draft)
    tabled = None if settings.text("table") and not table.rows else table.names
    document = {
        **{key: draft.original[key] for key in ("format", "procedure") if key in draft.original},
        **reader.read("", settings, fields.TEXTS),
        **QuantityReader(draft, reader, tabled).sections(),
        **given(criteria=read_criteria(draft, reader)),
        **read_settings(draft, reader),
        **given(readings=table.rows),
    }
    can_be_evaluated = not draft.faults
    plan = read_plan(draft, reader) if settings.text("is_procedure") else None
    if plan and not draft.faults:
        document["calibration"] = plan

    result = None
    try:
        if can_be_evaluated:
            with bounded_document(document):
                result = uncertainty.evaluate(document, simulate=False)
            check_citations(document)
        if plan and isinstance(result, BudgetResult):
            _ask_for_unit(draft, result, plan.get("certified", ""))
        if "calibration" in document and not draft.faults:
            check_plan(document)
    except DocumentError as error:
        reader.refuse(error)
    _check_title(draft)
    return Outcome(document, result, table)


def _ask_for_unit(draft: Draft, result: BudgetResult, certified: str) -> None:
    """A certificate should not fall back on the SI unit unasked, nor its tolerance with it."""
    quantity, found = draft.named(certified), result.points[0].outputs.get(certified)
    if quantity and found and found.unit and not (quantity.text("result_unit") or quantity.text("unit")):
        quantity.ask("result_unit", _("Give the unit of {name}.").format(name=certified))


def _check_title(draft: Draft) -> None:
    title = draft.settings.text("title")
    if not title:
        draft.settings.ask("title", _("Give the budget a title."))
    try:
        check_title(title)
    except Refusal as refusal:
        draft.settings.refuse("title", refusal.message)
