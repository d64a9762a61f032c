"""The list of specifications, a version's page, its editor and its approval."""

from collections.abc import Callable, Mapping
from typing import Any

from django.contrib import messages
from django.db.models import Count, OuterRef, Subquery
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.text import slugify
from django.utils.translation import gettext, ngettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from labsite.accounts.models import Role
from labsite.accounts.permissions import actor_of, needs
from labsite.accounts.services import confirm_password
from labsite.audit import trail
from labsite.calibrations.models import Budget, Run, Specification, SpecificationVersion
from labsite.common.errors import Refusal, authored, explain
from labsite.common.lists import ListColumn, list_page, own_page
from labsite.common.views import download, form_page, posted, sent_form, whole_number
from labsite.equipment.models import Instrument
from labsite.procedures.forms import ApprovalForm
from labsite.procedures.services import approve_version, bar_to_approving, set_archived
from labsite.procedures.specifications import selectors, services
from labsite.procedures.specifications.filters import SpecificationFilter
from labsite.specifications.describing import described_sections, general_facts, specification_changes
from labsite.specifications.forms import FirstSectionForm, SpecificationForm, named_procedure
from labsite.specifications.from_run import drafted_from
from uncertainty.documents.parsing import to_toml
from uncertainty.errors import DocumentError
from uncertainty.library.specifications import example_specifications

_LISTED_INSTRUMENTS = 20

_COLUMNS = [
    ListColumn(_("Title"), str, link=own_page),
    ListColumn(_("Version"), lambda row: row.number),
    ListColumn(
        _("State"),
        lambda row: str(_("Approved") if row.approved_at else _("Not approved")),
        badge=lambda row: "good" if row.approved_at else "warn",
    ),
    ListColumn(_("Instruments"), lambda row: row.instrument_count),
    ListColumn(_("Saved"), lambda row: row.created_at),
]


def specification_list(request: HttpRequest) -> HttpResponse:
    """List the specifications, each with the state of its latest version."""
    latest = SpecificationVersion.objects.filter(specification=OuterRef("pk")).order_by("-number")
    of_latest = {name: Subquery(latest.values(name)[:1]) for name in ("number", "approved_at", "created_at")}
    rows = Specification.objects.annotate(**of_latest, instrument_count=Count("instruments")).order_by(
        "title", "pk"
    )
    filters = SpecificationFilter(request.GET, rows)
    return list_page(request, "specifications/list.html", filters, _COLUMNS, name="specifications", sort="1")


def specification_version(request: HttpRequest, pk: int, number: int | None = None) -> HttpResponse:
    """Show one version, by default the latest."""
    specification = get_object_or_404(Specification, pk=pk)
    version = _version(pk, number or specification.latest_version().number)
    instruments = specification.instruments.select_related("customer")
    context = {
        **_contents(version),
        "specification": specification,
        "versions": list(
            specification.versions.defer("document").select_related("created_by", "approved_by")
        ),
        "in_force": specification.approved_version(),
        "instruments": instruments[:_LISTED_INSTRUMENTS],
        "instrument_count": instruments.count(),
        "offered": len(selectors.instruments_offered(specification)),
    }
    return render(request, "specifications/version.html", context)


def specification_changes_page(request: HttpRequest, pk: int, number: int) -> HttpResponse:
    """Show what a version changes in the one before it."""
    version, earlier = _version(pk, number), _version(pk, number - 1)
    context = {"version": version, "earlier": earlier, "changes": specification_changes(earlier, version)}
    return render(request, "budgets/changes.html", context)


def specification_export(request: HttpRequest, pk: int, number: int) -> HttpResponse:
    """Download a version's document."""
    version = _version(pk, number)
    name = f"{slugify(version.title, allow_unicode=True)[:80] or 'specification'}-v{number}.toml"
    return download(to_toml(version.document).encode(), name, "application/toml")


@needs(Role.TECHNICIAN)
def specification_create(request: HttpRequest) -> HttpResponse:
    """First what it starts from, and once the address names a procedure or an example, the editor."""
    examples = _examples()
    choice = FirstSectionForm(request.GET if "procedure" in request.GET else None)
    if "example" in request.GET:
        if request.GET["example"] not in examples:
            raise Http404
        document = examples[request.GET["example"]]
    elif choice.is_valid():
        section = {
            "procedure": named_procedure(choice.cleaned_data["procedure"]),
            "unit": choice.cleaned_data["unit"],
        }
        document = {"source": {"kind": "maker"}, "sections": [section]}
    else:
        titles = {key: authored(example["title"]) for key, example in examples.items()}
        return render(request, "specifications/start.html", {"form": choice, "examples": titles})
    return _new_specification(request, document, back=reverse("specification-list"))


@needs(Role.TECHNICIAN)
def specification_copy(request: HttpRequest, pk: int, number: int) -> HttpResponse:
    """Open a version in the editor as a new specification, which is for other models."""
    version = _version(pk, number)
    title = gettext("Copy of {title}").format(title=authored(version.title))[:200]
    return _new_specification(
        request, version.document | {"title": title, "models": []}, version.get_absolute_url()
    )


@needs(Role.TECHNICIAN)
def specification_from_run(request: HttpRequest, pk: int) -> HttpResponse:
    """Open a run's sections, points and limits in the editor. Its instrument gets the result, if it has none."""
    run = get_object_or_404(Run, pk=pk)
    instrument = None if run.instrument.specification_id else run.instrument
    document = {} if request.method == "POST" else drafted_from(run)
    return _new_specification(request, document, run.get_absolute_url(), instrument)


@needs(Role.TECHNICIAN)
def specification_edit(request: HttpRequest, pk: int, number: int) -> HttpResponse:
    """Edit a version, which makes the next."""
    version = _version(pk, number)

    def save(form: SpecificationForm) -> SpecificationVersion:
        return services.add_specification_version(
            actor=actor_of(request),
            specification=version.specification,
            document=form.document(),
            based_on=form.cleaned_data["based_on"],
        )

    latest = version.specification.latest_version().number
    form = SpecificationForm(request.POST or None, document=version.document, based_on=latest)
    return _editor(request, form, save, title=str(version), back=version.get_absolute_url())


@needs(Role.MANAGER)
def specification_approve(request: HttpRequest, pk: int, number: int) -> HttpResponse:
    """Show what a version changes, and approve it with the manager's password."""
    version = _version(pk, number)
    if version.approved_at:
        messages.info(request, gettext("This version is already approved."))
        return redirect(version)

    def save(form: ApprovalForm) -> SpecificationVersion:
        confirm_password(request, form.cleaned_data["password"])
        return approve_version(actor=actor_of(request), version=version)

    earlier = version.specification.versions.filter(number__lt=number, approved_at__isnull=False).first()
    return form_page(
        request,
        ApprovalForm(**posted(request)),
        save,
        template="budgets/approve.html",
        contents="specifications/_contents.html",
        bar=bar_to_approving(version, actor_of(request)),
        earlier=earlier,
        changes=specification_changes(earlier, version) if earlier else [],
        **_contents(version),
    )


@require_POST
@needs(Role.TECHNICIAN)
def specification_archive(request: HttpRequest, pk: int, is_archived: bool) -> HttpResponse:
    """Archive a specification, or restore it."""
    specification = get_object_or_404(Specification, pk=pk)
    return redirect(set_archived(actor=actor_of(request), record=specification, is_archived=is_archived))


@require_POST
@needs(Role.TECHNICIAN)
def specification_assign(request: HttpRequest, pk: int) -> HttpResponse:
    """Give a specification to the instrument that the form names, or else to all that it is offered to."""
    specification = get_object_or_404(Specification, pk=pk)
    if "instrument" in request.POST:
        instrument = get_object_or_404(Instrument, pk=whole_number(request.POST["instrument"]) or 0)
        services.assign_specification(
            actor=actor_of(request), specification=specification, instruments=[instrument]
        )
        then = request.POST.get("then", "")
        is_local = then.startswith("/") and url_has_allowed_host_and_scheme(then, allowed_hosts=None)
        return redirect(then if is_local else instrument)
    offered = selectors.instruments_offered(specification)
    count = services.assign_specification(
        actor=actor_of(request), specification=specification, instruments=offered
    )
    message = ngettext("{count} more instrument has it now.", "{count} more instruments have it now.", count)
    messages.success(request, message.format(count=count))
    return redirect(specification)


def _version(pk: int, number: int) -> SpecificationVersion:
    versions = SpecificationVersion.objects.select_related("specification", "created_by", "approved_by")
    return get_object_or_404(versions, specification=pk, number=number)


def _examples() -> dict[str, dict[str, Any]]:
    """Those of the library whose procedures the lab has."""
    installed = set(Budget.objects.filter(is_archived=False).values_list("library_key", flat=True))
    examples = {}
    for key, document in example_specifications().items():
        if all(section["procedure"] in installed for section in document["sections"]):
            examples[key] = document
    return examples


def _contents(version: SpecificationVersion) -> dict[str, Any]:
    """What specifications/_contents.html shows."""
    fault = ""
    try:
        services.checked_document(version.document)
    except (Refusal, DocumentError) as error:
        fault = explain(error)
    return {
        "version": version,
        "facts": general_facts(version),
        "sections": described_sections(version),
        "fault": fault,
    }


def _new_specification(
    request: HttpRequest, document: Mapping[str, Any], back: str, instrument: Instrument | None = None
) -> HttpResponse:
    def save(form: SpecificationForm) -> SpecificationVersion:
        actor, typed = actor_of(request), form.document()
        with trail.one_transaction():
            version = services.create_specification(actor=actor, document=typed)
            if instrument:
                services.assign_specification(
                    actor=actor, specification=version.specification, instruments=[instrument]
                )
        return version

    form = SpecificationForm(request.POST or None, document=document)
    return _editor(request, form, save, title=gettext("New specification"), back=back, instrument=instrument)


def _editor(
    request: HttpRequest,
    form: SpecificationForm,
    save: Callable[[SpecificationForm], SpecificationVersion],
    **context: Any,
) -> HttpResponse:
    """Nothing is saved under a unit that the page did not show beside its figures."""
    has_new_unit = form.has_new_unit
    if "add" in request.POST or "remove" in request.POST or has_new_unit:
        form = form.rearranged()
    elif form.is_valid():
        try:
            version = save(form)
        except (Refusal, DocumentError) as error:
            form.show_refusal(error)
            sent_form(request).is_refused = True
        else:
            for notice in form.notices:
                messages.warning(request, notice)
            return redirect(version)
    return render(
        request, "specifications/editor.html", {"form": form, "has_new_unit": has_new_unit, **context}
    )
