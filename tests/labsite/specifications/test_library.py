"""Each example specification of the library, from its start to its verdict. The readings are made up."""

import pytest
from pytest import approx

from certificates.selectors import content_of
from labsite.accounts.models import Role
from labsite.calibrations.models import Run
from labsite.example.records import submit
from labsite.runs import evaluation
from labsite.runs.checks import obstacles
from labsite.runs.conditions import deviations_of
from labsite.runs.procedures import planned_table
from labsite.runs.specified import start_specified_run
from tests import factories
from tests.certificates.reading import text_of_pdf
from tests.certificates.steps import approve, edit
from tests.labsite.specifications import steps
from uncertainty.library import keys_in
from uncertainty.library.examples import example_run
from uncertainty.library.specifications import example_specifications

IN_POUNDS = "29.8 29.9 29.7 29.8 29.9  89.4 89.6 89.3 89.5 89.4  149.1 149.3 148.9 149.2 149.0"
OWN_READINGS = {
    "torque-indicating": IN_POUNDS,
    "ring-gauge": "-2.9 -3.2 -2.8 -3.1",
    "caliper": " ".join(steps.GOOD),
}
"""Where the procedure's example run has other points."""


def started(name):
    """A run of that specification, with the references and conditions of its procedures' example runs."""
    document = example_specifications()[name]
    keys = [section["procedure"] for section in document["sections"]]
    references, measured = {}, {}
    for number, key in enumerate(keys, 1):
        if not references.keys() >= example_run(key).references.keys():
            references |= steps.references_of(key)
        once = example_run(key).settings["inputs"]
        measured[number] = {f"inputs.{each}": once[each] for each in once if not each.endswith("_max")}
    start, end = example_run(keys[0]).temperatures
    instrument = steps.instrument_of(steps.approved(document))
    run = Run(instrument=instrument, temperature_start=start, temperature_end=end, humidity=45, seed=1)
    actor = factories.person(Role.TECHNICIAN)
    return start_specified_run(actor=actor, run=run, references=references, measured=measured)


def filled(name, readings=None):
    """The same, with every empty cell of its planned tables typed, and its checks met."""
    run, readings = started(name), readings or OWN_READINGS.get(name)
    for number, section in enumerate(example_specifications()[name]["sections"], 1):
        planned = planned_table(run.section(number)).rows
        if readings:
            left = readings.split()
            rows = [[cell or left.pop(0) for cell in row] for row in planned]
        else:
            pairs = zip(planned, example_run(section["procedure"]).cells, strict=True)
            rows = [[cell or read[at] for at, cell in enumerate(row)] for row, read in pairs]
        steps.enter(run, rows, number=number)
    steps.answer_all(run)
    return run


def test_every_procedure_in_a_file_of_runs_has_an_example_specification():
    named = {
        section["procedure"] for each in example_specifications().values() for section in each["sections"]
    }
    assert set(keys_in("runs")) - named == {"astm-e4-compression"}


@pytest.mark.parametrize("name", example_specifications())
def test_a_good_instrument_passes_with_nothing_to_explain(lab, name):
    run = filled(name)
    stages = evaluation.calculations(run)
    assert {str(stage.statement().summary.verdict.words) for stage in stages} == {"Pass"}
    assert steps.departures_of(run) == [] and deviations_of(run) == []
    assert [each.code for each in obstacles(run, stages) if "simulat" not in each.code] == []


def test_a_wrench_in_pounds_is_typed_and_judged_in_pounds(lab):
    run = filled("torque-indicating", IN_POUNDS.replace("29.7", "31.5"))
    assert [column.unit for column in planned_table(run.first_section).columns] == ["", "lbf·ft", "lbf·ft"]
    stage = steps.stage_of(run)
    assert (stage.certified.level_unit, steps.verdict_of(run)) == ("lbf·ft", "Fail")
    assert stage.result.criteria[0].values[0].value == approx(100 * (30 - 31.5) / 31.5)
    budget = {str(row.label): abs(row.contribution) for row in stage.result.points[0].outputs["a"].budget}
    mean = (29.8 + 29.9 + 31.5 + 29.8 + 29.9) / 5
    assert budget["Resolution at zero"] == approx(100 * 0.1 / 12**0.5 / mean)
    assert budget["Output drive"] == approx(100 * 0.35 / 12**0.5 / mean)


def test_astm_e4_is_typed_run_by_run(lab):
    section = started("astm-e4").first_section
    assert [row[1] for row in planned_table(section).rows] == ["5", "10", "20", "35", "50"] * 2
    assert section.calibration.table(section.settings).first_column == ["1", "2", "3", "4", "5"] * 2


def test_the_librarys_names_of_points_are_shown_in_turkish(lab, technician, signed_in):
    run = filled("plug-gauge")
    page = signed_in(edit(technician, language="tr")).get(run.get_absolute_url())
    assert "GEÇMEZ" in page.text


@pytest.mark.long
@pytest.mark.parametrize(
    ("name", "readings", "words"),
    [
        ("torque-setting", "40.4 " * 5 + "127.5 126.1 122.0 121.5 121.2 " + "203 " * 5, "Each reading"),
        ("rockwell-c", "25.6 " * 5 + "43.0 47.4 45.2 44.1 46.3 " + "62.7 " * 5, "Repeatability"),
    ],
)
def test_the_certificate_names_the_criterion_that_fails(manager, name, readings, words):
    certificate = approve(submit(filled(name, readings), manager=manager))
    (stage,) = content_of(certificate).stages
    assert stage.certified.verdict == "fail"
    assert f"The criterion “{words}” fails" in " ".join(text_of_pdf(certificate.pdf.read()).split())
