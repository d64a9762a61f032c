"""Runs that start from a specification, complete but for their references, conditions and readings."""

from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext as _

from labsite.accounts.models import Role, User
from labsite.accounts.permissions import require
from labsite.audit import trail
from labsite.calibrations.models import Run, Section, SpecificationVersion
from labsite.common.errors import Conflict, Refusal, explain
from labsite.common.search import fold
from labsite.equipment.instrument_ranges.models import InstrumentRange
from labsite.equipment.models import Instrument, Reference
from labsite.procedures.specifications.selectors import blank_section_for, version_in_force
from labsite.procedures.specifications.services import fitted_to
from labsite.runs import procedures
from labsite.runs.checks import refuse_twins
from labsite.runs.sections import check_procedure, store_section
from labsite.runs.services import store_run
from uncertainty.errors import DocumentError
from uncertainty.specifications.checking import settings_of
from uncertainty.specifications.schema import SpecifiedSection


@trail.service
def start_specified_run(
    *,
    actor: User,
    run: Run,
    references: Mapping[str, Reference],
    measured: Mapping[int, Mapping[str, Any]] | None = None,
) -> Run:
    """Start an unsaved run with all the sections of its specification, by default its instrument's.

    `references` are by role, for every section that has the role, or by a section's number and a role, as in
    `2.x_s`. `measured` has the settings that are readings, by section number and then by path.
    """
    require(actor, Role.TECHNICIAN)
    run.instrument = Instrument.objects.get(pk=run.instrument_id)
    sections = specified_sections(run)
    for section in sections:
        _take_measured(section, (measured or {}).get(section.number, {}))
    chosen = references_by_section(sections, references)
    store_records(actor, sections)
    store_run(actor, run, sections[0])
    for section in sections:
        section.run = run
        try:
            store_section(actor, section, chosen[section.number])
        except Refusal as error:
            error.field = error.field.replace("references.", f"references.{section.number}.")
            raise
    refuse_twins(run)
    return run


def specified_sections(run: Run) -> list[Section]:
    """Give an unsaved run the version of its specification that is in force, and return its sections, unsaved.

    Figures and ranges that the instrument's record lacks are filled in from the specification, and not saved.
    """
    version = run.specification_version
    specification = version.specification if version else run.instrument.specification
    if specification is None:
        message = _("{instrument} has no specification. Choose one on its page.")
        raise Conflict(
            message.format(instrument=run.instrument), code="no_specification", field="specification"
        )
    specification.refresh_from_db()
    run.specification_version = version = version_in_force(specification)
    ranges = {fold(each.name): each for each in run.instrument.ranges.all()} if run.instrument.pk else {}
    sections = []
    for number, specified in enumerate(version.content.sections, 1):
        section = blank_section_for(specified.procedure)
        section.run, section.number, section.section_title = run, number, specified.title
        section.unit = specified.unit if section.budget_version else ""
        if name := specified.range_name:
            new = InstrumentRange(instrument=run.instrument, name=name)
            section.instrument_range = ranges.setdefault(fold(name), new)
        _fill_in(section.instrument_range or run.instrument, specified)
        sections.append(section)
    for section, specified in zip(sections, version.content.sections, strict=True):
        _prepare(section, specified, version)
    return sections


def _prepare(section: Section, specified: SpecifiedSection, version: SpecificationVersion) -> None:
    if section.instrument_range and not section.instrument_range.in_service:
        message = _("“{range}” is not a range that this instrument has in service. Choose one that is.")
        raise Refusal(message.format(range=section.instrument_range), field="specification")
    try:
        fitted_to(section, specified)
        section.settings = settings_of(section.calibration, specified, procedures.instrument_data(section))
    except DocumentError as error:
        message = _("“{version}” does not fit the procedure “{procedure}” as that is now. {fault}")
        words = message.format(version=version, procedure=section.procedure_title, fault=explain(error))
        raise Conflict(words, code="specification_does_not_fit", field="specification") from None
    check_procedure(section)


def _fill_in(record: Instrument | InstrumentRange, specified: SpecifiedSection) -> None:
    """What the record says stands, and is a departure where it differs."""
    record.unit = record.unit or specified.unit
    if record.unit != specified.unit:
        return
    record.resolution = record.resolution or specified.resolution
    if not record.capacity:
        record.capacity = specified.capacity
        if isinstance(record, Instrument) and record.range_low is None and record.range_high is None:
            record.range_low, record.range_high = specified.range_low, specified.range_high


def store_records(actor: User, sections: list[Section]) -> None:
    """Save what `specified_sections` filled in of the instrument and its ranges. Only inside a service."""
    reason = _("From its specification.")
    trail.save(actor, sections[0].instrument, reason=reason)
    for section in sections:
        if section.instrument_range:
            section.instrument_range = trail.save(actor, section.instrument_range, reason=reason)


def unfollowed_specification(run: Run) -> SpecificationVersion | None:
    """Return the instrument's specification, if it is in force for one of the procedures of a run that has none."""
    specification = run.instrument.specification
    if run.specification_version_id or specification is None or specification.is_archived:
        return None
    version = specification.approved_version()
    sections = version.content.sections if version else []
    named = {blank_section_for(section.procedure).procedure_identity for section in sections}
    return version if any(section.procedure_identity in named for section in run.sections()) else None


def usual_references(section: Section, earlier: Run) -> dict[str, Reference]:
    """Return, by role, the references in service that an earlier run used in a section like this one."""
    alike = [each for each in earlier.sections() if each.procedure_identity == section.procedure_identity]
    before = next((each for each in alike if each.number == section.number), alike[0] if alike else None)
    links = procedures.reference_links(before) if before else {}
    roles = {role.key for role in procedures.reference_roles(section)}
    return {
        role: link.reference for role, link in links.items() if role in roles and link.reference.in_service
    }


def references_by_section(
    sections: list[Section], references: Mapping[str, Reference]
) -> dict[int, dict[str, Reference]]:
    """Share references out among the sections. Refuse one that no section has a role for."""
    chosen: dict[int, dict[str, Reference]] = {}
    known = []
    for section in sections:
        chosen[section.number] = {}
        for role in procedures.reference_roles(section):
            known += [role.key, f"{section.number}.{role.key}"]
            if reference := references.get(f"{section.number}.{role.key}") or references.get(role.key):
                chosen[section.number][role.key] = reference
    for key in references.keys() - set(known):
        message = _("The procedure has no reference “{name}”. Its references are: {names}.")
        raise Refusal(
            message.format(name=key, names=", ".join(dict.fromkeys(known))), field=f"references.{key}"
        )
    return chosen


def _take_measured(section: Section, values: Mapping[str, Any]) -> None:
    if not values:
        return
    own = {setting.path: setting.value_in(section.settings) for setting in section.calibration.settings()}
    given = {path: value for path, value in {**own, **values}.items() if value is not None}
    section.settings = procedures.nested(given)
    try:
        section.settings = section.calibration.checked_settings(section.settings)
    except DocumentError as error:
        error.field = f"settings.{section.number}.{error.field}"
        raise
