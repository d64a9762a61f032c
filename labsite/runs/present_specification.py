"""An open run whose specification has since been revised, archived or swapped, and its move to the present one."""

from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext as _

from labsite.accounts.models import Role, User
from labsite.accounts.permissions import require
from labsite.audit import trail
from labsite.calibrations.models import Run, Section, SpecificationVersion
from labsite.common.errors import Conflict
from labsite.equipment.models import Instrument
from labsite.procedures.specifications.services import fitted_to
from labsite.runs import procedures
from labsite.runs.guards import EDITABLE, advance_revision, stored_run
from labsite.runs.specified import specified_sections, store_records, unfollowed_specification


def present_specification(run: Run) -> SpecificationVersion | None:
    """Return the version that the run would take if it started now, where it follows another."""
    own = run.specification_version
    if own is None:
        return None
    # A check takes its plan's specification, whatever its check standard has.
    named = None if run.is_check else run.instrument.specification
    specification = named or own.specification
    present = None if specification.is_archived else specification.approved_version()
    return None if present == own else present


def specification_warnings(run: Run) -> Iterator[str]:
    """Yield a sentence where the run is not judged by the specification that is in force for its instrument."""
    own = run.specification_version
    if unfollowed := unfollowed_specification(run):
        yield f"{_('The instrument has a specification, which this run does not follow:')} {unfollowed}"
    elif present := present_specification(run):
        message = _("This run follows “{own}”, but “{present}” is now in force for its instrument.")
        yield message.format(own=own, present=present)
    elif own and own.specification.is_archived:
        yield _("This run follows “{own}”, which has been archived.").format(own=own)


@trail.service
def take_present_specification(*, actor: User, run: Run, version_id: int | None, revision: int | None) -> Run:
    """Judge a run's readings by the specification in force. `version_id` is of the one that the actor saw.

    It is an edit like any other, so whoever makes it cannot approve the run.
    """
    require(actor, Role.TECHNICIAN)
    stored = stored_run(run, *EDITABLE, revision=revision)
    own, present = stored.specification_version, present_specification(stored)
    if own is None or present is None or present.pk != version_id:
        message = _("That is not the specification in force for this run's instrument.")
        raise Conflict(message, code="no_later_version")
    instrument = Instrument.objects.get(pk=stored.instrument_id)
    wanted = specified_sections(Run(instrument=instrument, specification_version=present))
    if len(wanted) != len(own.content.sections):
        raise _does_not_fit(present)
    sections = [section for section in stored.sections() if section.specified]
    for section in sections:
        new = wanted[section.number - 1]
        if new.procedure_identity != section.procedure_identity:
            raise _does_not_fit(present)
        new.budget_version = section.budget_version
        fitted_to(new, present.content.sections[section.number - 1])
        new.settings = _settings_after(section, new)
        if _what_is_read(new) != _what_is_read(section):
            raise _does_not_fit(present)
        section.settings, section.section_title, section.unit = new.settings, new.section_title, new.unit
    store_records(actor, wanted)
    stored.specification_version = present
    trail.save(actor, stored)
    for section in sections:
        trail.save(actor, section)
    advance_revision(stored)
    return stored


def _settings_after(section: Section, new: Section) -> dict[str, Any]:
    """Return the new specification's settings, with what the run has measured and what its order has agreed."""
    by_path = {each.path: each.value_in(new.settings) for each in new.calibration.settings()}
    kept = list(procedures.measured_settings(section, section.settings))
    if section.run.decision_rule and by_path.get("decision_rule") and section.settings.get("decision_rule"):
        kept += ["decision_rule", "guard_band"]
    for setting in section.calibration.settings():
        if setting.path in kept:
            by_path[setting.path] = setting.value_in(section.settings)
    return procedures.nested({path: value for path, value in by_path.items() if value is not None})


def _what_is_read(section: Section) -> list[object]:
    """Return all that gives the stored readings their meaning."""
    tables = {}
    for key in procedures.table_keys(section):
        tables[key] = [column.header for column in procedures.accepted_columns(section, key)]
    measured = procedures.measured_settings(section, section.settings)
    units = {each.path: each.unit for each in section.calibration.settings() if each.path in measured}
    roles = [(role.key, role.direction) for role in procedures.reference_roles(section)]
    return [section.instrument_range, section.settings.get("unit"), tables, units, roles]


def _does_not_fit(present: SpecificationVersion) -> Conflict:
    message = _("“{present}” has other sections, units or references, so only a new run can follow it.")
    return Conflict(message.format(present=present), code="specification_does_not_fit")
