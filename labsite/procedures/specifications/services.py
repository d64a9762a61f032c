"""Changes to specifications. They are approved and archived by the services of procedures."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from labsite.accounts.models import Role, User
from labsite.accounts.permissions import require
from labsite.audit import trail
from labsite.calibrations.models import Section, Specification, SpecificationVersion
from labsite.common.errors import Refusal, explain
from labsite.common.fields import validate_unit
from labsite.equipment.models import Instrument
from labsite.procedures.services import makes_a_version
from labsite.procedures.specifications.selectors import blank_section_for
from uncertainty.documents.schema import parse
from uncertainty.errors import DocumentError
from uncertainty.specifications.checking import checked_section
from uncertainty.specifications.schema import SpecificationDocument, SpecifiedSection


@trail.service
def create_specification(*, actor: User, document: Mapping[str, Any]) -> SpecificationVersion:
    """Store a new specification as its version 1, which is not approved yet."""
    require(actor, Role.TECHNICIAN)
    checked = checked_document(document)
    specification = trail.save(actor, Specification(title=checked["title"]))
    return _save_version(actor, specification, checked, 1)


@trail.service
def add_specification_version(
    *, actor: User, specification: Specification, document: Mapping[str, Any], based_on: int | None
) -> SpecificationVersion:
    """Store the next version. `based_on` is the number of the one that was edited."""
    require(actor, Role.TECHNICIAN)
    checked = checked_document(document)
    specification.refresh_from_db()
    latest = specification.latest_version()
    if not makes_a_version(actor, specification, latest, checked, based_on):
        return latest
    specification.title = checked["title"]
    trail.save(actor, specification)
    return _save_version(actor, specification, checked, latest.number + 1)


@trail.service
def assign_specification(
    *, actor: User, specification: Specification, instruments: Iterable[Instrument]
) -> int:
    """Give a specification to those of the instruments that still have none, and return how many they are."""
    require(actor, Role.TECHNICIAN)
    count = 0
    for instrument in instruments:
        instrument.refresh_from_db()
        if instrument.specification_id is None:
            instrument.specification = specification
            trail.save(actor, instrument)
            count += 1
    return count


def checked_document(document: Mapping[str, Any]) -> dict[str, Any]:
    """Return a specification as it is stored. Refuse one whose sections do not fit their procedures."""
    content = parse(SpecificationDocument, document)
    sections, headings = [], set()
    for index, specified in enumerate(content.sections):
        with faults_in_section(index, len(content.sections)):
            blank = blank_section_for(specified.procedure)
            _check_unit(specified.unit)
            sections.append(fitted_to(blank, specified))
            # What `Section.heading` is made of.
            heading = specified.title.casefold() or (
                specified.range_name.casefold() or blank.procedure_identity,
                specified.settings.get("direction"),
            )
            if heading in headings:
                message = _("Two sections would have the same name. Give one a title that tells them apart.")
                raise Refusal(message, code="same_heading", field="title")
            headings.add(heading)
    return content.model_copy(update={"sections": sections}).model_dump(exclude_defaults=True)


def fitted_to(section: Section, specified: SpecifiedSection) -> SpecifiedSection:
    """Return a specification's section as it fits the procedure and version of `section`, or refuse it."""
    budget = section.budget_version.document if section.budget_version else None
    return checked_section(section.procedure, budget, specified)


@contextmanager
def faults_in_section(index: int, count: int) -> Iterator[None]:
    """Give a refusal its place in the specification's document."""
    try:
        yield
    except (Refusal, DocumentError) as error:
        message = explain(error)
        if count > 1:
            message = _("Section {number}: {fault}").format(number=index + 1, fault=message)
        raise Refusal(message, code=error.code, field=f"sections.{index}.{error.field}".rstrip(".")) from None


def _check_unit(unit: str) -> None:
    """As an instrument's record does, into which a run may copy it."""
    try:
        validate_unit(unit)
    except ValidationError as error:
        raise Refusal(explain(error), code="unknown_unit", field="unit") from None


def _save_version(
    actor: User, specification: Specification, document: dict[str, Any], number: int
) -> SpecificationVersion:
    version = SpecificationVersion(
        specification=specification, number=number, document=document, created_by=actor
    )
    return trail.save(actor, version)
