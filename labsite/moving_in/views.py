"""The import page, the page of one import, and the overview of moving in."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRedirect, HttpResponseClientRefresh

from labsite.accounts.models import Role
from labsite.accounts.permissions import actor_of, needs, require
from labsite.common import spreadsheets
from labsite.common.digests import digest_of_bytes
from labsite.common.errors import BAD_INPUT, explain
from labsite.common.uploads import Upload, posted_upload
from labsite.equipment.models import Customer, EarlierCalibration, Instrument, Reference
from labsite.moving_in.models import ListImport
from labsite.moving_in.numbering import next_number

_IMPORTS_SHOWN = 30
_LEFT_OUT_SHOWN = 200


def _plans() -> dict[str, Any]:
    from labsite.moving_in.lists import PLANS  # The readers of tables would slow the start of the site.

    return PLANS


def overview(request: HttpRequest) -> HttpResponse:
    """Show the steps of moving in, how far each has come, and the latest imports."""
    earlier = EarlierCalibration.objects.filter(is_void=False)
    imports = ListImport.objects.select_related("started_by").defer("choices", "left_out")
    context = {
        "customers": Customer.objects.count(),
        "instruments": Instrument.objects.count(),
        "calibrations": earlier.count(),
        "pdfs": earlier.exclude(pdf=None).count(),
        "references": Reference.objects.count(),
        "next_number": next_number(),
        "imports": imports[:_IMPORTS_SHOWN],
    }
    return render(request, "moving_in/overview.html", context)


def list_import(request: HttpRequest, kind: str) -> HttpResponse:
    """Show the page for one kind of list. A POST gives the preview, or with `save` imports the list."""
    plan_type = _plans()[kind]
    require(actor_of(request), plan_type.role)
    if request.method == "POST":
        return _preview_or_import(request, plan_type)
    if extension := request.GET.get("empty"):
        empty = spreadsheets.Sheet(kind, [str(capfirst(column.label)) for column in plan_type.columns], [])
        return spreadsheets.spreadsheet_response([empty], kind, extension)
    context = {"kind": kind, "title": plan_type.title, "intro": plan_type.intro}
    return render(request, "moving_in/import.html", context)


def _preview_or_import(request: HttpRequest, plan_type: Any) -> HttpResponse:
    from labsite.moving_in import work
    from labsite.moving_in.preview import choices_in, preview_of, was_previewed

    context: dict[str, Any] = {}
    try:
        text = request.POST.get("text", "")
        is_pasted = text.strip() and "file" not in request.FILES
        upload = Upload(_("Pasted rows"), text.encode()) if is_pasted else posted_upload(request)
        digest = digest_of_bytes(upload.content)
        choices = choices_in(request.POST, digest)
        plan = plan_type(actor_of(request), upload, choices)
        context = {"digest": digest, **preview_of(plan)}
        if "save" in request.POST and was_previewed(request.POST, digest):
            job, record = work.start(plan)
            return HttpResponseClientRedirect(
                (record if record and plan.key == "budget" else job).get_absolute_url()
            )
    except BAD_INPUT as error:
        context["fault"] = explain(error)
    return render(request, "moving_in/_preview.html", context)


def import_detail(request: HttpRequest, pk: int) -> HttpResponse:
    """Show an import's progress, and then what came of it. With `?export=`, give the rows that were left out."""
    job = get_object_or_404(ListImport, pk=pk)
    if job.finished_at and "HX-Request" in request.headers:
        return HttpResponseClientRefresh()
    if extension := request.GET.get("export"):
        sheet = spreadsheets.Sheet(_("Left out"), [_("Row"), _("Cause"), _("Cells")], job.left_out)
        return spreadsheets.spreadsheet_response([sheet], f"import-{pk}-left-out", extension)
    plan_type = _plans()[job.kind]
    context = {
        "job": job,
        "left_out": job.left_out[:_LEFT_OUT_SHOWN],
        "route": plan_type.route,
        "leads_to": plan_type.leads_to,
    }
    return render(request, "moving_in/import_detail.html", context)


@require_POST
@needs(Role.TECHNICIAN)
def import_stop(request: HttpRequest, pk: int) -> HttpResponse:
    """Stop an import that is under way."""
    from labsite.moving_in.work import stop

    job = get_object_or_404(ListImport, pk=pk)
    stop(actor=actor_of(request), job=job)
    return redirect(job)
