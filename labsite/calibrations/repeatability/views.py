from typing import Any
from urllib.parse import urlencode

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

import uncertainty
from labsite.accounts.models import Role
from labsite.accounts.permissions import needs
from labsite.calibrations.budgets.selectors import latest_versions
from labsite.calibrations.models import BudgetVersion
from labsite.calibrations.presentation.spreadsheets import sheets_of
from labsite.calibrations.presentation.stated import table_of
from labsite.calibrations.repeatability.forms import StudyForm
from labsite.common.forms import show_error, show_number
from labsite.common.spreadsheets import spreadsheet_response
from labsite.common.views import posted, whole_number
from uncertainty.procedures.repeatability.stating import study_tables
from uncertainty.units import compatible


def study(request: HttpRequest) -> HttpResponse:
    """The page of a repeatability study. Nothing is stored: a study is kept by carrying it into a budget."""
    form, result = StudyForm(**posted(request)), None
    if form.is_valid():
        try:
            result = uncertainty.evaluate(form.document())
        except uncertainty.DocumentError as error:
            show_error(form, error)
    if not isinstance(result, uncertainty.RepeatabilityResult):
        return render(request, "repeatability/study.html", {"form": form})
    tables = study_tables(result)
    if "export" in request.POST:
        sheets = sheets_of([table_of(table) for table in tables], result.notices)
        return spreadsheet_response(sheets, "repeatability", request.POST["export"])
    context: dict[str, Any] = {"form": form, "result": result, "tables": tables}
    if result.s is not None:
        label = _("Repeatability study, {day}").format(day=timezone.localdate().isoformat())
        carried = {
            "s": show_number(float(f"{result.s:.6g}")),
            "dof": result.dof,
            "unit": result.unit,
            "label": label,
        }
        context |= {"carried": carried, "targets": _targets(result.unit)}
    return render(request, "repeatability/study.html", context)


@needs(Role.TECHNICIAN)
def carry(request: HttpRequest) -> HttpResponse:
    """Open the chosen budget in the editor, with the study as a new component that is not yet saved."""
    budget, _colon, name = request.GET.get("target", "").partition(":")
    if not whole_number(budget):
        return redirect("repeatability")
    version = get_object_or_404(latest_versions(), budget=int(budget))
    carried = {key: request.GET.get(key, "") for key in ("s", "dof", "unit", "label")}
    editor = reverse("budget-edit", args=[version.budget_id, version.number])
    return redirect(f"{editor}?{urlencode({'input': name, **carried})}")


def _targets(unit: str) -> list[tuple[BudgetVersion, dict[str, Any]]]:
    """Each budget with those of its inputs that a study in this unit could belong to."""
    versions = latest_versions().filter(budget__is_archived=False).order_by("budget__title")
    targets = []
    for version in versions:
        inputs = version.document.get("inputs", {})
        if suited := {name: given for name, given in inputs.items() if _suits(unit, given.get("unit", ""))}:
            targets.append((version, suited))
    return targets


def _suits(unit: str, input_unit: str) -> bool:
    try:
        return unit in ("", input_unit) or compatible(unit, input_unit)
    except uncertainty.DocumentError:
        return False
