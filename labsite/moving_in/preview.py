"""What the import page shows of a plan, and what its form says back."""

from typing import Any

from django.core.paginator import Paginator
from django.http import QueryDict
from django.utils.text import capfirst

from labsite.common.uploads import chosen_decimal_mark
from labsite.equipment.models import Customer
from labsite.moving_in.lists.register import RegisterPlan
from labsite.moving_in.planning import Plan
from labsite.moving_in.rows import KEEP, Choices, Outcome, Row

_ROWS_A_PAGE = 50
_MOST_UNKNOWN = 40
_OF_A_ROW = ("cell-", "skip-", "accept-")
_BESIDE_THE_FILE = ("title", "unit", "k")
_NO_CHOICES = ("csrfmiddlewaretoken", "form_key", "text", "save", "digest", "shown_sheet", "shown_header_row")
_TONES = {Outcome.FAULTY: "bad", Outcome.CHANGED: "warn", Outcome.NEW: "good"}


def choices_in(form: QueryDict, digest: str) -> Choices:
    """Return the form's choices that still hold. Those made for another file, sheet or row of headers do not."""
    choices = {key: str(form[key]).replace("\0", "") for key in form if key not in _NO_CHOICES}
    if was_previewed(form, digest):
        return choices
    kept = list(_BESIDE_THE_FILE)
    if form.get("digest") == digest:
        kept += ["sheet"] if _has_changed(form, "sheet") else ["sheet", "header_row", "customer"]
    return {key: value for key, value in choices.items() if key in kept}


def was_previewed(form: QueryDict, digest: str) -> bool:
    """Tell whether the form shows this file, with this sheet and row of headers."""
    return form.get("digest") == digest and not (
        _has_changed(form, "sheet") or _has_changed(form, "header_row")
    )


def _has_changed(form: QueryDict, name: str) -> bool:
    return form.get(f"shown_{name}", form.get(name)) != form.get(name)


def preview_of(plan: Plan) -> dict[str, Any]:
    """Return the context of moving_in/_preview.html."""
    order = {outcome: place for place, outcome in enumerate(Outcome, 1)}
    # A row that the user has worked on stays at the top, so that they see what came of it.
    rows = sorted(plan.rows, key=lambda row: 1 if row.corrected or row.is_accepted else order[row.outcome])
    page = Paginator(rows, _ROWS_A_PAGE).get_page(plan.choices.get("page"))
    shown = [_shown_row(plan, row) for row in page] if plan.has_outcomes else []
    file_columns = _file_columns(plan)
    unknown = [
        each for each in plan.cells.unknown.values() if each.count > 1 or each.instead or each.is_a_word
    ]
    unknown = sorted(unknown, key=lambda each: -each.count)[:_MOST_UNKNOWN]
    on_the_page = {each.key for each in unknown} | {name for row in shown for name in row["fields"]}
    context = {
        "plan": plan,
        "listing": plan.listing,
        "choices": plan.choices,
        "columns": [(column.name, capfirst(column.label)) for column in plan.columns],
        "file_columns": file_columns,
        "left_out": [each["header"] for each in file_columns if each["is_left_out"]],
        "mark": chosen_decimal_mark(plan.choices.get("decimal_mark")),
        "asks_mark": "decimal_mark" in plan.cells.unanswered,
        "keep": KEEP,
        "asked": plan.cells.asked,
        "unanswered": plan.cells.unanswered,
        "unknown": unknown,
        "page": page,
        "rows": shown,
        "counts": dict(plan.counts()),
        "has_work": plan.is_ready and bool(plan.to_store()),
        "elsewhere": _choices_elsewhere(plan, on_the_page),
    }
    if isinstance(plan, RegisterPlan) and not plan.has_customer_column:
        context["customers"] = [(str(key), name) for key, name in Customer.objects.values_list("pk", "name")]
        context["asks_customer"] = True
    elif isinstance(plan, RegisterPlan):
        places = [at for at, column in plan.listing.assigned.items() if column.name == "customer"]
        context["may_fill_down"] = any(
            not row.cells[at] for at in places for row in plan.rows if not row.no_record
        )
    return context


def _file_columns(plan: Plan) -> list[dict[str, Any]]:
    found = []
    for position in range(len(plan.listing.headers)):
        cells = [row.cells[position] for row in plan.rows if row.cells[position] and not row.no_record][:3]
        column = plan.listing.assigned.get(position)
        chosen = column.name if column else KEEP if plan.choices.get(f"column-{position}") == KEEP else ""
        if cells or column:
            header = plan.listing.header_of(position)
            is_left_out = not column and position not in plan.listing.kept
            found.append(
                {
                    "position": position,
                    "header": header,
                    "cells": cells,
                    "chosen": chosen,
                    "is_left_out": is_left_out,
                }
            )
    return found


def _shown_row(plan: Plan, row: Row) -> dict[str, Any]:
    cells = []
    if row.outcome == Outcome.FAULTY or row.corrected:
        named = max((at for at, header in enumerate(plan.listing.headers) if header), default=0)
        for position, cell in enumerate(row.cells):
            if (
                position in plan.listing.assigned
                or position in row.corrected
                or (cell and (row.warnings or position > named))
            ):
                cells.append((f"cell-{row.number}-{position}", plan.listing.header_of(position), cell))
    may_accept = bool(row.warnings or row.no_record or row.is_accepted)
    fields = [f"skip-{row.number}", f"accept-{row.number}", *(name for name, _header, _cell in cells)]
    return {
        "row": row,
        "tone": _TONES.get(row.outcome, "plain"),
        "cells": cells,
        "may_accept": may_accept,
        "fields": fields,
    }


def _choices_elsewhere(plan: Plan, on_the_page: set[str]) -> list[tuple[str, str]]:
    """The choices for rows and texts that this page of the preview does not show. They travel in hidden fields."""
    corrected = {f"cell-{row.number}-{position}" for row in plan.rows for position in row.corrected}
    found = []
    for key, value in plan.choices.items():
        is_a_choice = (
            key in corrected
            if key.startswith("cell-")
            else key.startswith((*_OF_A_ROW, "instead-")) and value
        )
        if is_a_choice and key not in on_the_page:
            found.append((key, value))
    return found
