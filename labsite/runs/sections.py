"""Changes to a run's sections: their procedures, settings and references."""

from collections.abc import Mapping

from django.db.models import Max
from django.utils.translation import gettext as _

from labsite.accounts.models import Role, User
from labsite.accounts.permissions import require
from labsite.audit import trail
from labsite.calibrations.models import Run, RunReference, Section, Stage
from labsite.common.errors import Conflict, Refusal, in_words, required_reason
from labsite.equipment.models import Reference
from labsite.runs import procedures
from labsite.runs.checks import refuse_twins
from labsite.runs.guards import EDITABLE, advance_revision, stored_run
from labsite.runs.readings import has_readings
from labsite.runs.setting_changes import check_direction, check_tables, corrects_a_reading
from uncertainty.budget.plan import declared_unit, plan_of

References = Mapping[str, Reference]
"""By role."""


@trail.service
def add_section(
    *, actor: User, section: Section, references: References, revision: int | None = None
) -> Section:
    """Add a section after the last. It is unsaved, and has at least its run and procedure."""
    require(actor, Role.TECHNICIAN)
    section.run = run = stored_run(section.run, *EDITABLE, revision=revision)
    section.number = run.all_sections.aggregate(last=Max("number"))["last"] + 1
    prepare_section(section)
    store_section(actor, section, references)
    refuse_twins(run)
    advance_revision(run)
    return section


@trail.service
def update_section(
    *, actor: User, section: Section, revision: int, references: References | None = None, reason: str = ""
) -> Section:
    """Save the title, range and settings of `section`, which was edited from that revision of its run."""
    require(actor, Role.TECHNICIAN)
    stored = stored_run(section.run, *EDITABLE, revision=revision).section(section.number)
    return change_section(actor, stored, section, references or {}, reason)


@trail.service
def remove_section(*, actor: User, section: Section, reason: str = "", revision: int | None = None) -> Run:
    """Take a section off the certificate. Its readings stay in the records, and to drop them takes a reason."""
    require(actor, Role.TECHNICIAN)
    run = stored_run(section.run, *EDITABLE, revision=revision)
    stored = run.section(section.number)
    if len(run.sections()) == 1:
        message = _("A run keeps at least one section. Edit it, or cancel the run.")
        raise Conflict(message, code="first_section", field="section")
    if is_measured(stored):
        required_reason(reason)
    stored.is_removed = True
    trail.save(actor, stored, reason=reason.strip())
    advance_revision(run)
    return run


def is_measured(section: Section) -> bool:
    """Return whether a section has readings, or a change of its settings would correct one."""
    return any(has_readings(section, stage) for stage in Stage) or corrects_a_reading(section, {})


def check_procedure(section: Section) -> None:
    """Whether a new section may use it."""
    version = section.budget_version
    if section.calibration.is_written_by_the_lab != bool(version):
        raise Refusal(
            _("Name a budget version for the procedure “budget”, and for no other."), field="budget_version"
        )
    if version and not version.is_procedure:
        message = _(
            "This budget is not a calibration procedure. Say in its editor what is read and certified."
        )
        raise Refusal(message, field="budget_version")
    if version and version.budget.is_archived:
        message = _("This procedure is archived, and starts no new runs. Restore it, or choose another.")
        raise Conflict(message, code="archived", field="budget_version")


def prepare_section(section: Section) -> None:
    """Check a new section, and complete its settings from the instrument. Its run may be unsaved."""
    check_procedure(section)
    section.clean_fields(exclude=["run"])
    _check_range(section)
    _check_unit(section)
    section.settings = {**procedures.default_settings(section), **section.settings}
    section.settings = procedures.checked_settings(section)


def store_section(actor: User, section: Section, references: References) -> None:
    """Save a prepared section with its references. Only inside a service."""
    trail.save(actor, section)
    _set_references(actor, section, references)


def change_section(
    actor: User, stored: Section, edited: Section, references: References, reason: str
) -> Section:
    """Save an edit over the stored section. Only inside a service, which has checked the state and revision."""
    settings = procedures.checked_settings(edited)
    check_tables(stored, settings, reason)
    check_direction(stored, settings, reason)
    if corrects_a_reading(stored, settings) and not reason.strip():
        raise Refusal(
            _("You are correcting a saved reading. Say why."), code="reason_required", field="reason"
        )
    if edited.instrument_range != stored.instrument_range:
        _check_range(edited)
    heading = stored.heading
    stored.settings, stored.section_title = settings, edited.section_title
    stored.instrument_range = edited.instrument_range
    trail.save(actor, stored, reason=reason)
    _set_references(actor, stored, references)
    if stored.heading != heading:
        refuse_twins(stored.run)
    advance_revision(stored.run)
    return stored


def _check_unit(section: Section) -> None:
    if section.unit and section.unit not in (
        procedures.fitting_unit(section, section.unit),
        _own_unit(section),
    ):
        message = _(
            "This procedure cannot be read in {unit}. Leave the unit out, or give it in the settings."
        )
        raise Refusal(message.format(unit=section.unit), field="unit")


def _own_unit(section: Section) -> str:
    budget = section.budget_version and section.budget_version.document
    return declared_unit(plan_of(budget).level_name, budget) if budget else ""


def _check_range(section: Section) -> None:
    named = section.instrument_range
    if named and not (named.instrument_id == section.instrument.pk and named.in_service):
        message = _("“{range}” is not a range that this instrument has in service. Choose one that is.")
        raise Refusal(message.format(range=named), field="instrument_range")


def _set_references(actor: User, section: Section, references: References) -> None:
    roles = {role.key: role for role in procedures.reference_roles(section)}
    for key in references.keys() - roles.keys():
        message = _("The procedure has no reference “{name}”. Its references are: {names}.")
        raise Refusal(message.format(name=key, names=", ".join(roles)), field=f"references.{key}")
    links = procedures.reference_links(section)
    for key, role in roles.items():
        link = links.get(key) or RunReference(section=section, role=key)
        reference = references.get(key)
        if reference is None and link.pk is None:
            message = _("Choose a reference standard for “{role}”.").format(role=in_words(role.label))
            raise Refusal(message, code="required", field=f"references.{key}")
        if reference is not None and reference.pk != link.reference_id:
            if not reference.in_service:
                message = _("{reference} is out of service. Choose another.").format(reference=reference)
                raise Refusal(message, code="out_of_service", field=f"references.{key}")
            link.reference = reference
            trail.save(actor, link)
