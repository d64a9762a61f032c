"""From a run's records to its document, its result and what its certificate would state."""

from dataclasses import dataclass, replace
from typing import Any, cast

from django.core.cache import caches
from django.utils.translation import gettext as _
from pydantic import TypeAdapter

import uncertainty
from labsite.audit.trail import intact
from labsite.calibrations.budgets.selectors import simulation_document
from labsite.calibrations.calculation import StageCalculation
from labsite.calibrations.jobs.selectors import simulated_result
from labsite.calibrations.models import Run
from labsite.calibrations.runs.procedures import reference_roles
from labsite.calibrations.runs.readings import current_table, document_rows, stages_of, version_of
from labsite.common.digests import digest_of
from labsite.common.errors import Refusal
from labsite.equipment.models import Reference, ReferenceCertificate
from labsite.equipment.selectors import reference_data, scope_in_force
from labsite.lab.models import Lab
from uncertainty.calibration.certifying import Terms
from uncertainty.calibration.records import Records
from uncertainty.calibration.types import InstrumentData, ReferenceData, ReferenceRole
from uncertainty.results import Result

FROZEN_FORM = TypeAdapter(list[StageCalculation])


@dataclass(frozen=True)
class UsedReference:
    role: ReferenceRole
    reference: Reference
    certificate: ReferenceCertificate
    """Its latest on the day of the calibration."""
    data: ReferenceData


def used_references(run: Run) -> list[UsedReference]:
    links = run.references.select_related("reference").prefetch_related("reference__certificates")
    chosen = {link.role: link.reference for link in links}
    used = []
    for role in reference_roles(run):
        reference = chosen[role.key]
        certificates = reference.certificates_by(run.calibrated_on, role.direction)
        if not certificates:
            message = _(
                "{reference} has no certificate from {day} or earlier. Enter one, or choose another reference."
            )
            raise Refusal(
                message.format(reference=reference, day=run.calibrated_on),
                code="no_certificate",
                field="references",
            )
        previous = certificates[1] if len(certificates) > 1 else None
        used.append(
            UsedReference(role, reference, certificates[0], reference_data(certificates[0], previous))
        )
    return used


def records_of(run: Run, references: dict[str, ReferenceData]) -> Records:
    """All but the readings, as they stand now."""
    instrument = InstrumentData.model_validate(run.instrument, from_attributes=True)
    return Records(
        run.settings,
        references,
        instrument=instrument,
        temperatures=run.temperatures,
        seed=seed_of(run),
        minimum_r=Lab.current().minimum_r,
        statement=run.budget_version.default_statement if run.budget_version else "",
    )


def seed_of(run: Run) -> int:
    if run.seed is not None or run.budget_version is None:
        return run.seed or 0
    return int(simulation_document(run.budget_version)["monte_carlo"]["seed"])


def first_order(run: Run, stage: str) -> tuple[dict[str, Any], Result]:
    """The stage's document as the records stand now, and its result without a simulation."""
    records = records_of(run, {used.role.key: used.data for used in used_references(run)})
    key = digest_of([version_of(run, stage), run.budget_document, repr(records)])
    found: tuple[dict[str, Any], Result] | None = caches["results"].get(key)
    if found is None:
        document = compose_document(run, stage, records)
        found = document, uncertainty.evaluate(document, simulate=False)
        caches["results"].set(key, found)
    return found


def compose_document(run: Run, stage: str, records: Records) -> dict[str, Any]:
    table = current_table(run, stage)
    if table.columns and not table.rows:
        raise Refusal(_("There are no readings yet. Enter them first."), code="no_readings", field="readings")
    return run.calibration.compose(replace(records, rows=document_rows(table)))


def calculate(run: Run, stage: str, *, keep_gum: bool = False) -> StageCalculation:
    """One stage of a run that is not yet approved. A simulation counts only if it was of this very document."""
    document, result = first_order(run, stage)
    if run.calibration.is_simulated:
        result = simulated_result(document) or result
    certified = run.calibration.certify(document, result, Terms(scope_in_force(), keep_gum))
    return StageCalculation.model_construct(
        stage=cast(Any, str(stage)), document=document, result=result, certified=certified
    )


def calculations(run: Run, *, keep_gum: bool = False) -> list[StageCalculation]:
    """Each stage: as it was approved, or else as the records stand now."""
    if run.frozen:
        return FROZEN_FORM.validate_json(intact(run.frozen))
    return [calculate(run, stage, keep_gum=keep_gum) for stage in stages_of(run)]


def calculation_of(run: Run, stage: str, *, keep_gum: bool = False) -> StageCalculation:
    if not run.frozen_id:
        return calculate(run, stage, keep_gum=keep_gum)
    for calculation in calculations(run):
        if calculation.stage == stage:
            return calculation
    raise Refusal(_("This run has no as-left readings."), code="no_readings", field="stage")
