"""A cover's figure is one that has the verdict beside it. The readings are made up."""

from dataclasses import replace

from tests.engine import certify
from uncertainty import evaluate
from uncertainty.library.examples import example_run
from uncertainty.procedures.registry import calibration_of


def summary_of(document):
    result = evaluate(document)
    return calibration_of(document).state(document, result, certify(document, result)).summary


def meter(*pairs):
    """Its limit is 0.5 % of the reading and 0.2 V."""
    cells = [[str(point), applied, shown] for point, (applied, shown) in enumerate(pairs)]
    return replace(example_run("multimeter"), cells=cells).document()


def test_a_small_error_that_fails_is_shown_in_place_of_a_large_one_that_passes():
    summary = summary_of(meter(("20", "20.5"), ("180", "180.8")))
    assert (summary.line.level, summary.line.conformity.verdict, str(summary.verdict.words)) == (
        20,
        "fail",
        "Fail",
    )
    assert str(summary.remark).startswith("The error at 20")
    assert summary_of(meter(("20", "20.1"), ("180", "180.8"))).line.level == 180


def test_the_same_for_a_gauge_whose_limit_is_a_share_of_the_reading():
    document = example_run("pressure").document() | {"limits": {"percent_of_reading": 2}}
    for row in document["readings"]:
        standard, *shown = row
        error = 0.15 if row[standard] == 5 else 0.01 * row[standard]
        row.update({name: row[standard] + error for name in shown if row[name] is not None})
    summary = summary_of(document)
    assert (round(summary.line.level), summary.line.conformity.verdict) == (5, "fail")


def test_a_further_quantity_that_fails_is_shown_in_place_of_the_first_that_passes():
    document = {
        "equations": ["a = x", "b = 2 * x"],
        "inputs": {"x": {"value": 1, "components": [{"standard": 0.01}]}},
        "outputs": {name: {"limits": {"upper": 1.5}} for name in "ab"},
        "calibration": {"certified": "a", "also_certified": ["b"], "read_once": ["x"]},
    }
    summary = summary_of(document)
    assert (summary.line.value, summary.line.conformity.verdict) == (2, "fail")


def test_an_extensometer_shows_the_step_of_its_class():
    document = example_run("iso9513").document()
    # 0.8 % at 1 mm is class 1. The 0.32 % at 5 mm is twice as many micrometres, and class 0.5.
    document["readings"][6] |= {"L1 [mm]": 1.008, "L2 [mm]": 1.008}
    summary = summary_of(document)
    assert (summary.line.level, str(summary.verdict.words)) == (1, "Class 1")
