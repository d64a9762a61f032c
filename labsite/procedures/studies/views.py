from functools import partial
from operator import itemgetter
from typing import Any
from urllib.parse import urlencode

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

import uncertainty
from labsite.accounts.models import Role
from labsite.accounts.permissions import actor_of, needs
from labsite.calibrations.models import BudgetVersion, Study
from labsite.common.errors import BAD_INPUT
from labsite.common.filters import SearchFilterSet
from labsite.common.forms import show_error
from labsite.common.lists import ListColumn, list_page, own_page
from labsite.common.search import Folded
from labsite.common.spreadsheets import spreadsheet_response
from labsite.common.views import posted, whole_number
from labsite.presentation import figures
from labsite.presentation.spreadsheets import sheets_of
from labsite.presentation.stated import table_of
from labsite.presentation.tables import Column, Table, text_column
from labsite.procedures.selectors import latest_versions
from labsite.procedures.studies.forms import StudyForm
from labsite.procedures.studies.services import store_study
from uncertainty.procedures.repeatability.certificate import study_tables
from uncertainty.units import compatible
from uncertainty.work_limit import bounded_document

_MOST_NUMBERS_SHOWN = 200
_COLUMNS = [
    ListColumn(gettext_lazy("Number"), lambda study: str(study.pk), order="id"),
    ListColumn(gettext_lazy("Title"), lambda study: study.title, own_page),
    ListColumn(gettext_lazy("Stored by"), lambda study: str(study.created_by)),
    ListColumn(gettext_lazy("Stored on"), lambda study: timezone.localdate(study.created_at)),
]


def study(request: HttpRequest) -> HttpResponse:
    """Anyone may calculate a study. A technician may then store it."""
    form, context = StudyForm(**posted(request)), {}
    if form.is_valid():
        try:
            with bounded_document(form.document()):
                result = uncertainty.evaluate(form.document())
            assert isinstance(result, uncertainty.RepeatabilityResult)
            context = {"result": result, "tables": study_tables(result)}
            if "export" in request.POST:
                return _export(result, request.POST["export"])
            if "store" in request.POST:
                return redirect(store_study(actor=actor_of(request), document=form.document()))
        except BAD_INPUT as error:
            show_error(form, error)
    return render(request, "repeatability/study.html", {"form": form, **context})


def study_list(request: HttpRequest) -> HttpResponse:
    """List the stored repeatability studies."""
    filters = SearchFilterSet(request.GET, Study.objects.select_related("created_by").defer("document"))
    return list_page(request, "repeatability/list.html", filters, _COLUMNS, name="studies")


def study_detail(request: HttpRequest, pk: int) -> HttpResponse:
    """Show or export a stored study."""
    stored = get_object_or_404(Study, pk=pk)
    result = stored.result
    if "export" in request.GET:
        return _export(result, request.GET["export"])
    context = {
        "study": stored,
        "result": result,
        "tables": study_tables(result),
        "entered": _entered(stored.document),
        "targets": _targets(result.unit),
    }
    return render(request, "repeatability/detail.html", context)


@needs(Role.TECHNICIAN)
def carry(request: HttpRequest) -> HttpResponse:
    """Open the chosen budget in the editor, with the study as new components that are not yet saved."""
    budget, _colon, name = request.GET.get("target", "").partition(":")
    if not whole_number(budget):
        return redirect("study-list")
    version = get_object_or_404(latest_versions(), budget=int(budget))
    editor = reverse("budget-edit", args=[version.budget_id, version.number])
    return redirect(f"{editor}?{urlencode({'input': name, 'study': request.GET.get('study', '')})}")


def _export(result: uncertainty.RepeatabilityResult, extension: str) -> HttpResponse:
    sheets = sheets_of([table_of(table) for table in study_tables(result)], result.notices)
    return spreadsheet_response(sheets, "repeatability", extension)


def _entered(document: dict[str, Any]) -> Table[Any]:
    """Series, summaries or a table, whichever the study has."""
    if series := document.get("series"):
        columns: list[Column[Any]] = [
            Column(_("Series"), itemgetter(0), style=figures.count),
            text_column(_("Readings"), lambda row: _listed(row[1])),
        ]
        return Table(_("As entered"), columns, list(enumerate(series, 1)))
    rows = document.get("summaries") or document["readings"]
    names = {"n": _("Readings"), "mean": _("Mean"), "s": _("Standard deviation"), "range": _("The range")}
    keys = dict.fromkeys(key for row in rows for key in row)
    return Table(
        _("As entered"), [text_column(names.get(key, key), partial(_cell, key)) for key in keys], rows
    )


def _cell(key: str, row: dict[str, Any]) -> str:
    value = row.get(key)
    return figures.exact(value) if isinstance(value, int | float) else str(value or "")


def _listed(readings: list[float]) -> str:
    more = ["…"] if len(readings) > _MOST_NUMBERS_SHOWN else []
    return "; ".join([*map(figures.exact, readings[:_MOST_NUMBERS_SHOWN]), *more])


def _targets(unit: str) -> list[tuple[BudgetVersion, dict[str, Any]]]:
    """Each budget with those of its inputs that a study in this unit could belong to."""
    versions = latest_versions().filter(budget__is_archived=False).order_by(Folded("budget__title"))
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
