"""From a run's records to its document, its result and what its certificate would state."""

from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass, replace
from typing import Any, cast

from django.core.cache import caches
from django.utils.translation import gettext as _
from pydantic import TypeAdapter

import uncertainty
from labsite.audit.trail import intact
from labsite.calibrations.calculation import StageCalculation
from labsite.calibrations.models import Run, RunReference, Section
from labsite.common.digests import digest_of
from labsite.common.errors import Refusal, in_words
from labsite.equipment.models import Reference, ReferenceCertificate
from labsite.equipment.selectors import history_of
from labsite.lab.models import Lab
from labsite.procedures.scope.selectors import scope_of
from labsite.procedures.selectors import simulation_document
from labsite.runs.answers import answers_at
from labsite.runs.places import faults_in
from labsite.runs.procedures import (
    accepted_columns,
    checked_settings,
    instrument_data,
    reading_table,
    reference_links,
    reference_roles,
    table_keys,
)
from labsite.runs.readings import (
    all_stages,
    current_table,
    document_rows,
    row_count,
    stages_of,
    version_of,
)
from labsite.simulations.selectors import simulated_result
from uncertainty.calibration.certifying import CertificateTerms
from uncertainty.calibration.records import Records, Row
from uncertainty.calibration.types import ReferenceData, ReferenceRole
from uncertainty.documents.schema import CheckAnswer, Citation
from uncertainty.results import Result
from uncertainty.specifications.composing import NO_VERDICT, Requirements, compose
from uncertainty.work_limit import bounded

FROZEN_FORM = TypeAdapter(list[StageCalculation])


@dataclass(frozen=True)
class UsedReference:
    role: ReferenceRole
    reference: Reference
    certificate: ReferenceCertificate
    """Its latest on the day of the calibration."""
    data: ReferenceData
    section: int


def used_references(section: Section) -> list[UsedReference]:
    """Return a section's reference for each role, with the certificate that holds on its day."""
    links = reference_links(section)
    with faults_in(section):
        return [_used(section, role, links.get(role.key)) for role in reference_roles(section)]


def _used(section: Section, role: ReferenceRole, link: RunReference | None) -> UsedReference:
    if link is None:
        message = _("Choose a reference standard for “{role}”.").format(role=in_words(role.label))
        raise Refusal(message, code="required", field="references")
    return used_reference(section, role, link.reference)


def used_reference(section: Section, role: ReferenceRole, reference: Reference) -> UsedReference:
    """The reference with the certificate that the section takes. Refuses one that has none."""
    day = section.run.calibrated_on
    certificates = reference.certificates_by(day, role.direction)
    if not certificates:
        message = _(
            "{reference} has no certificate from {day} or earlier. Enter one, or choose another reference."
        )
        raise Refusal(message.format(reference=reference, day=day), code="no_certificate", field="references")
    data = history_of(certificates).data_on(day)
    return UsedReference(role, reference, certificates[0], data, section.number)


def known_references(section: Section) -> dict[str, ReferenceData]:
    """The figures of those that have a certificate, by role."""
    links, known = reference_links(section), {}
    for role in reference_roles(section):
        with suppress(Refusal):
            known[role.key] = _used(section, role, links.get(role.key)).data
    return known


def records_of(section: Section, references: dict[str, ReferenceData]) -> Records:
    """All but the readings, as they stand now."""
    return Records(
        section.settings,
        references,
        instrument=instrument_data(section),
        temperatures=section.run.temperatures,
        seed=seed_of(section),
        minimum_r=Lab.current().minimum_r,
        statement=section.budget_version.default_statement if section.budget_version else "",
    )


def seed_of(section: Section) -> int:
    """Return the seed of a section's simulation: the run's own, or else its procedure version's."""
    if section.run.seed is not None or section.budget_version is None:
        return section.run.seed or 0
    return int(simulation_document(section.budget_version)["monte_carlo"]["seed"])


def work_limit(section: Section, stage: str) -> AbstractContextManager[None]:
    """The bound on the work of a stage's result."""
    if section.run.is_unbounded:
        return nullcontext()
    return bounded(
        cells=sum(
            row_count(section, stage, key) * len(accepted_columns(section, key))
            for key in table_keys(section)
        )
    )


def first_order(section: Section, stage: str) -> tuple[dict[str, Any], Result]:
    """The stage's document as the records stand now, and its result without a simulation."""
    records = records_of(section, {used.role.key: used.data for used in used_references(section)})
    key = digest_of(
        [
            version_of(section, stage),
            stages_of(section),
            section.budget_document,
            repr(records),
            repr(requirements_of(section, stage)),
        ]
    )
    found: tuple[dict[str, Any], Result] | None = caches["results"].get(key)
    if found is None:
        with faults_in(section), work_limit(section, stage):
            checked_settings(section)  # A repeated run lacks those that are measured.
            document = compose_document(section, stage, records)
            found = document, uncertainty.evaluate(document, simulate=False, stored=True)
        caches["results"].set(key, found)
    return found


def compose_document(section: Section, stage: str, records: Records) -> dict[str, Any]:
    """Return the calculation document of a section at one stage, from its records and readings."""
    tables = {key: _rows(section, stage, key) for key in table_keys(section)}
    records = replace(records, is_before_adjustment=stage != stages_of(section)[-1])
    records = replace(records, rows=tables.pop("", []), tables=tables)
    return compose(section.calibration, records, requirements_of(section, stage))


def requirements_of(section: Section, stage: str) -> Requirements:
    """Return what a stage is judged by: its run's specification, and its order's decision rule."""
    run, citation = section.run, None
    if (version := run.specification_version) and (section.specified or section.is_first):
        answers = answers_at(run, stage) if section.is_first else {}
        citation = Citation(
            title=version.title,
            version=version.number,
            kind=version.content.source.kind,
            source=version.content.source.name,
            checks=[CheckAnswer(label=label, is_met=answer) for label, answer in answers.items()],
            gives_verdict=run.decision_rule != NO_VERDICT,
        )
    return Requirements(section.specified, citation, str(run.decision_rule), run.guard_band, run.is_check)


def _rows(section: Section, stage: str, key: str) -> list[Row]:
    table, planned = current_table(section, stage, key), reading_table(section, key=key)
    try:
        if table.columns and not table.rows and not planned.is_optional:
            raise Refusal(_("There are no readings yet. Enter them first."), code="no_readings")
        return document_rows(table)
    except Refusal as error:
        error.field = planned.place
        raise


def calculate(section: Section, stage: str, *, keep_gum: bool = False) -> StageCalculation:
    """One stage of a run that is not yet approved. A simulation counts only if it was of this very document."""
    document, result = first_order(section, stage)
    with faults_in(section):
        if section.calibration.is_simulated:
            result = simulated_result(document) or result
        certified = section.calibration.certify(
            document, result, CertificateTerms(scope_of(section), keep_gum)
        )
    return StageCalculation.model_construct(
        stage=cast(Any, str(stage)),
        document=document,
        result=result,
        certified=certified,
        section=section.number,
    )


def calculations(run: Run, *, keep_gum: bool = False) -> list[StageCalculation]:
    """Each stage of each section: as it was approved, or else as the records stand now."""
    if run.frozen:
        return FROZEN_FORM.validate_json(intact(run.frozen))
    return [calculate(section, stage, keep_gum=keep_gum) for section, stage in all_stages(run)]


def calculation_of(section: Section, stage: str, *, keep_gum: bool = False) -> StageCalculation:
    """Return a section's result at one stage: the frozen one if the run has that, or else a new one."""
    if not section.run.frozen_id:
        return calculate(section, stage, keep_gum=keep_gum)
    for calculation in calculations(section.run):
        if (calculation.section, calculation.stage) == (section.number, stage):
            return calculation
    raise Refusal(_("This run has no as-left readings."), code="no_readings", field="stage")
