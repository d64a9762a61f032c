"""A run's sections. The first is also what the run's own keys describe."""

from typing import Any

from django.http import Http404
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from drf_spectacular.utils import OpenApiExample, extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from labsite.api.base import Resource, changed
from labsite.api.idempotency import once
from labsite.api.resources import run_shapes as shapes
from labsite.calibrations.models import Run, Section
from labsite.common.errors import Refusal
from labsite.equipment.models import Reference
from labsite.runs import procedures, sections
from uncertainty.procedures.keys import DEFAULT_OF_A_RUN
from uncertainty.procedures.registry import key_of

_EXAMPLE = {"reference": 1, "settings": {"direction": "compression"}}


class Sections(Resource):
    queryset = Section.objects.none()
    serializer_class = shapes.SectionSerializer
    filter_backends = ()

    @extend_schema(summary="List a run's sections")
    def list(self, request: Request, pk: int) -> Response:
        return self.page_of(get_object_or_404(Run, pk=pk).sections(), shapes.SectionSerializer)

    @extend_schema(summary="Read a section")
    def retrieve(self, request: Request, pk: int, number: int) -> Response:
        return Response(shapes.SectionSerializer(_section(pk, number)).data)

    @extend_schema(
        summary="Add a section",
        request=shapes.NewSectionSerializer,
        examples=[OpenApiExample("The other direction", _EXAMPLE, request_only=True)],
    )
    def create(self, request: Request, pk: int) -> Response:
        """It takes nothing from the other sections. Give it a `section_title` if it would be called like one."""
        run = get_object_or_404(Run, pk=pk)

        def add() -> Response:
            values = shapes.NewSectionSerializer.read(request.data)
            section = take_section(values)
            section.run = run
            single, by_role = values.pop("reference", None), values.pop("references", {})
            sections.add_section(
                actor=self.actor, section=section, references=by_role_of(section, single, by_role)
            )
            return self.created(shapes.SectionSerializer(section), "run-section-detail", pk, section.number)

        return once(request, add)

    @extend_schema(summary="Change a section", request=shapes.SectionChangeSerializer)
    def partial_update(self, request: Request, pk: int, number: int) -> Response:
        """Refused with 409 if the run is no longer at the `revision` that you name."""
        section, values = _section(pk, number), shapes.SectionChangeSerializer.read(request.data)
        saved = sections.update_section(actor=self.actor, section=section, **apply_change(section, values))
        return Response(shapes.SectionSerializer(saved).data)

    @extend_schema(
        summary="Remove a section", request=shapes.SectionRemovalSerializer, responses=shapes.RunSerializer
    )
    def remove(self, request: Request, pk: int, number: int) -> Response:
        """Any, as long as another is left. Its readings stay in the records, and no other section takes its number."""
        values = shapes.SectionRemovalSerializer.read(request.data)

        def take_out() -> Response:
            run = sections.remove_section(actor=self.actor, section=_section(pk, number), **values)
            return Response(shapes.RunSerializer(run).data)

        return once(request, take_out)


def _section(pk: int, number: int) -> Section:
    try:
        return get_object_or_404(Run, pk=pk).section(number)
    except Refusal:
        raise Http404 from None


def take_section(values: dict[str, Any]) -> Section:
    """Take a section's fields out of a body's values, and return them as a section with no run.

    Where the body names no procedure, it is its budget version's, or else the usual one.
    """
    version = values.get("budget_version")
    values.setdefault("procedure", key_of(version.document) if version else DEFAULT_OF_A_RUN)
    names = ("procedure", "budget_version", "settings", "section_title", "instrument_range", "unit")
    return Section(**{name: values.pop(name) for name in names if name in values})


def apply_change(section: Section, values: dict[str, Any]) -> dict[str, Any]:
    """Put a PATCH's values into the section, and return what else its service takes."""
    revision, reason = values.pop("revision"), values.pop("reason", "")
    single, by_role = values.pop("reference", None), values.pop("references", {})
    settings = {**section.settings, **values.pop("settings", {})}
    section.settings = {key: value for key, value in settings.items() if value is not None}
    references = by_role_of(changed(section, values), single, by_role)
    # What was not sent is saved as it was read, so that reading must be of the revision named.
    seen = revision if revision == section.run.revision else 0
    return {"revision": seen, "references": references, "reason": reason}


def by_role_of(section: Section, single: Reference | None, by_role: dict[str, Any]) -> dict[str, Reference]:
    """Return a section's references by role, from the body's `reference` or `references`."""
    if single is None:
        return by_role
    if by_role:
        raise Refusal(_("Give either `reference` or `references`, not both."), field="reference")
    version, calibration = section.budget_version, section.calibration
    if calibration.is_written_by_the_lab and not (version and version.is_procedure):
        return {}  # The service refuses the version.
    settings = procedures.nearest_settings(section, procedures.default_settings(section) | section.settings)
    roles = [role.key for role in calibration.roles(settings)]
    if len(roles) != 1:
        message = _("This procedure has {count} roles for references. Fill them in `references`: {roles}.")
        raise Refusal(message.format(count=len(roles), roles=", ".join(roles) or "{}"), field="reference")
    return {roles[0]: single}
