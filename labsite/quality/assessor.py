"""The assessor's file: one ZIP with the lab's records of a period, and the validation report."""

import io
from collections.abc import Iterator
from datetime import date, timedelta
from zipfile import ZIP_DEFLATED, ZipFile

from django import forms
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from certificates import register
from certificates.models import Certificate
from certificates.views.register import REGISTER_COLUMNS
from labsite.calibrations.models import Authorisation
from labsite.common.errors import Conflict, in_words
from labsite.common.forms import DateInput
from labsite.common.lists import ListColumn, sheet_of
from labsite.common.spreadsheets import Sheet, to_xlsx
from labsite.common.views import download
from labsite.equipment.drift import history_sheets
from labsite.equipment.models import ReferenceCertificate
from labsite.equipment.views.references import REFERENCE_COLUMNS, REFERENCES
from labsite.procedures.authorisations.views import authorisation_columns
from labsite.procedures.scope.export import scope_sheet
from labsite.quality.cases.tracing import traced
from labsite.quality.cases.views import CASE_COLUMNS, CASES, ROW_COLUMNS
from labsite.quality.checks.views import PLAN_COLUMNS, PLANS, records_sheet
from labsite.quality.comparisons.views import COMPARISONS
from labsite.quality.models import CheckRecord

_YEARS = (1900, 9000)
"""The ends of the calendar have no time in UTC."""

_CERTIFICATE_COLUMNS = [
    ListColumn(_("Reference standard"), lambda each: str(each.reference)),
    ListColumn(_("Certificate"), lambda each: each.number),
    ListColumn(_("Issued by"), lambda each: each.issuer),
    ListColumn(_("Direction"), lambda each: each.get_direction_display()),
    ListColumn(_("Date of calibration"), lambda each: each.calibrated_on),
    ListColumn(_("Valid until"), lambda each: each.valid_until),
]
_HOLD_COLUMNS = [
    ListColumn(_("Case"), lambda hold: hold.case_id),
    ListColumn(_("Reference standard"), str),
    ListColumn(_("In doubt"), lambda hold: hold.period_in_words),
    ListColumn(_("Size of the error"), lambda hold: hold.error_in_words),
    ListColumn(pgettext_lazy("hold", "Released"), lambda hold: hold.released_at),
    ListColumn(_("Released by"), lambda hold: str(hold.released_by or "")),
    ListColumn(_("Why it can be used again"), lambda hold: hold.release_reason),
]
_POINT_COLUMNS = [
    ListColumn(_("Comparison"), lambda pair: pair[0].title),
    ListColumn(_("Values assigned by"), lambda pair: pair[0].provider),
    ListColumn(_("Run"), lambda pair: pair[0].run_id),
    ListColumn(_("Date of calibration"), lambda pair: pair[0].run.calibrated_on),
    ListColumn(_("Figure"), lambda pair: in_words(pair[1].label)),
    ListColumn(_("The lab's value"), lambda pair: pair[1].value),
    ListColumn("U", lambda pair: pair[1].expanded),
    ListColumn(_("Assigned value"), lambda pair: pair[1].assigned),
    ListColumn(_("Its U, k = 2"), lambda pair: pair[1].assigned_expanded),
    ListColumn(_("Unit"), lambda pair: pair[1].unit),
    ListColumn("En", lambda pair: pair[1].en),
    ListColumn(_("Result"), lambda pair: pair[1].verdict),
    ListColumn(_("Case"), lambda pair: pair[0].case_id),
]


class PeriodForm(forms.Form):
    start = forms.DateField(label=_("First day"), widget=DateInput)
    end = forms.DateField(label=_("Last day"), widget=DateInput)

    def clean(self) -> None:
        days = self.cleaned_data
        for name in [name for name, day in days.items() if not _YEARS[0] <= day.year <= _YEARS[1]]:
            self.add_error(name, gettext("Write the year in full, such as 2026."))
        if len(days) == 2 and days["end"] < days["start"]:
            self.add_error("end", gettext("The period ends before it begins."))


def assessor_page(request: HttpRequest) -> HttpResponse:
    """Ask for a period, and once the address has one, give its file."""
    today = timezone.localdate()
    form = PeriodForm(request.GET or None, initial={"start": today - timedelta(days=365), "end": today})
    if not form.is_valid():
        return render(request, "quality/assessor.html", {"form": form})
    start, end = form.cleaned_data["start"], form.cleaned_data["end"]
    return download(assessors_file(start, end), f"assessment-{start}-{end}.zip", "application/zip")


def assessors_file(start: date, end: date) -> bytes:
    """Return the ZIP for these days and those between, in the active language."""
    # SciPy and WeasyPrint are slow to import.
    from certificates.software_validation import validation_pdf
    from uncertainty.library.published import run_published_examples

    if register.catch_up():
        message = gettext(
            "The register is still reading older certificates. Open it, and export when it has finished."
        )
        raise Conflict(message, code="register_incomplete")
    file = io.BytesIO()
    with ZipFile(file, "w", ZIP_DEFLATED) as package:
        for name, sheets in _workbooks(start, end):
            package.writestr(f"{name}.xlsx", to_xlsx(sheets))
        package.writestr("validation.pdf", validation_pdf(run_published_examples()))
    return file.getvalue()


def _workbooks(start: date, end: date) -> Iterator[tuple[str, list[Sheet]]]:
    period = (start, end)
    issued = Certificate.objects.filter(issued_at__date__range=period).select_related("line").order_by("pk")
    yield "register", [sheet_of(gettext("Certificates"), issued.iterator(2000), REGISTER_COLUMNS)]
    yield "scope", [scope_sheet()]
    yield "references", _of_references(end)

    plans = sheet_of(gettext("Intermediate checks"), PLANS.all(), PLAN_COLUMNS)
    yield "checks", [plans, records_sheet(CheckRecord.objects.filter(run__calibrated_on__range=period))]

    # The assigned values often come months after the measurement.
    comparisons = COMPARISONS.filter(Q(run__calibrated_on__range=period) | Q(entered_at__date__range=period))
    points = [(each, point) for each in comparisons.reverse() for point in each.compared]
    yield "comparisons", [sheet_of(gettext("Comparisons"), points, _POINT_COLUMNS)]
    yield "cases", _of_cases(start, end)

    held = Authorisation.objects.filter(valid_from__lte=end).exclude(valid_until__lt=start)
    held = held.select_related("person", "budget")
    yield "authorisations", [sheet_of(gettext("Authorisations"), held, authorisation_columns())]


def _of_references(end: date) -> list[Sheet]:
    references = list(REFERENCES.all())
    certificates = ReferenceCertificate.objects.filter(is_void=False, calibrated_on__lte=end)
    certificates = certificates.select_related("reference").order_by("reference", "calibrated_on")
    return [
        sheet_of(gettext("References"), references, REFERENCE_COLUMNS),
        sheet_of(gettext("Certificates"), certificates, _CERTIFICATE_COLUMNS),
        *history_sheets(references, min(end, timezone.localdate())),
    ]


def _of_cases(start: date, end: date) -> list[Sheet]:
    """Those that were open on any of the days."""
    cases = list(CASES.filter(opened_at__date__lte=end).exclude(closed_at__date__lt=start).reverse())
    return [
        sheet_of(gettext("Cases"), cases, CASE_COLUMNS),
        sheet_of(gettext("References"), [hold for case in cases for hold in case.holds.all()], _HOLD_COLUMNS),
        sheet_of(gettext("Decisions"), [row for case in cases for row in traced(case)], ROW_COLUMNS),
    ]
