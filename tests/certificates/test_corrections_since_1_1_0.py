"""What `verify` says of the certificates of release 1.1.0, and what becomes of that lab's open runs."""

import json
import math
from functools import reduce

import pytest

from certificates.models import Certificate
from certificates.recomputation import Recomputation
from certificates.selectors import content_of
from labsite.audit.trail import intact
from labsite.calibrations.models import Run
from labsite.cli import main
from labsite.runs import checks
from labsite.runs.evaluation import calculations
from tests.labsite.operations.store_lab import LABS

# By the instrument's serial number. The script beside the lab describes each.
LISTED = {
    "two-readings": {"fixed_k"},
    "few-dof": {"fixed_k", "force_drift_half_width"},
    "one-standard-twice": {"one_reference_twice"},
    "series-disagree": {"series_that_disagree"},
    "large-chi-square": {"scattered_curve"},
    "rounded-down": {"rounded_down"},
    "dial-high": {"pressure_zero_offset"},
    "error-span": {"pressure_sequence"},
    "warm-ring": {"force_temperature_effect", "force_drift_half_width"},
    "stated-drift": {"force_drift_half_width"},
    "class-00-from-60": {"fixed_k", "transducer_class_from_half"},
    "few-steps": {"extensometer_deviations"},
    "balance-tenth": {"balance_part_of_range", "unnamed_in_scope"},
    "micrometer": {"unnamed_in_scope"},
    "caliper": {"unnamed_in_scope"},
    "became-accredited": {"unnamed_in_scope"},
    "phase-log": {"phase_start"},
    "two-certificates": {"specification_left_out"},
}
# Each lies beside a figure that a correction moves, and none has the fault that it excuses.
FORGERIES = [
    ("two-readings", "certified.lines.0.value", 100.4),
    ("two-readings", "certified.lines.0.rounded.expanded_uncertainty", "0.04"),
    ("two-readings", "certified.lines.0.accredited", None),
    ("rounded-down", "certified.lines.0.rounded.value", "100.9"),
    ("one-standard-twice", "certified.lines.0.value", 200.1),
    ("series-disagree", "result.points.0.outputs.y.value", 100.5),
    ("large-chi-square", "result.fit.standard_uncertainties.0", 1e-6),
    ("dial-high", "certified.lines.2.value", 0.01),
    ("dial-high", "certified.further.0.lines.2.conformity.upper", 1.0),
    ("error-span", "certified.further.0.lines.2.conformity.verdict", "conditional pass"),
    ("warm-ring", "result.steps.0.q", 0.1),
    ("warm-ring", "certified.lines.0.rounded.value", "0.10"),
    ("stated-drift", "result.declared.class", "3"),
    ("class-00-from-60", "certified.lines.7.rounded.expanded_uncertainty", "0.00001"),
]

pytestmark = [pytest.mark.long, pytest.mark.django_db(transaction=True)]


@pytest.fixture(autouse=True)
def _stored_lab():
    assert main(["restore", str(LABS / "1.1.0-full.zip")]) == 0


def test_each_fault_is_listed_under_its_correction_and_no_sound_certificate_is():
    listed = {}
    for certificate in Certificate.objects.all():
        again = Recomputation(content_of(certificate), intact(certificate.run.frozen))
        assert [*again.reading_faults(certificate.run), *again.result_faults()] == []
        if again.corrected:
            assert again.corrected.changes, certificate.serial_number
            listed[certificate.serial_number] = {each.name for each in again.corrected.corrections}
    assert listed == LISTED


def test_a_correction_excuses_no_forgery_and_no_certificate_of_this_release():
    for serial_number, path, forged in FORGERIES:
        certificate = Certificate.objects.get(serial_number=serial_number)
        stages = json.loads(intact(certificate.run.frozen))
        *steps, key = (int(step) if step.isdigit() else step for step in path.split("."))
        reduce(lambda part, step: part[step], steps, stages[0])[key] = forged
        assert list(Recomputation(content_of(certificate), json.dumps(stages).encode()).result_faults()), path

    certificate = Certificate.objects.get(serial_number="two-readings")
    content = content_of(certificate).model_copy(update={"software": "Labsite 1.2.0.dev0"})
    assert list(Recomputation(content, intact(certificate.run.frozen)).result_faults())


def test_an_open_run_of_the_stored_multimeter_has_the_stated_drift_as_its_specification():
    run = Run.objects.get(instrument__serial_number="open-multimeter")
    stages = calculations(run)
    rows = stages[0].result.points[1].outputs["E"].budget
    (row,) = (row for row in rows if str(row.label).startswith("Specification"))
    assert row.standard_uncertainty == pytest.approx(0.011 / math.sqrt(3))
    assert "specification_missing" not in [each.code for each in checks.obstacles(run, stages)]
