"""What the worked cases leave open. All readings are made up, and expected values are closed forms."""

import pytest
from pytest import approx

from tests.engine import grid_columns
from tests.uncertainty.cases import case
from tests.uncertainty.procedures.entering import digits_in, entered, refused, with_cell
from uncertainty import evaluate
from uncertainty.calibration.outliers import find_outliers
from uncertainty.calibration.types import InstrumentData, ReferenceData, ScopeLineData, SetMember
from uncertainty.library.examples import example_run
from uncertainty.tables.types import Table

EXAMPLE = example_run("balance")
WEIGHTS = EXAMPLE.references["weights"]
SMALL = ReferenceData(
    name="Second set",
    unit="mg",
    k=2.5,
    members=[
        SetMember(name="10 g", nominal=10_000, value=10_000.05, expanded=0.05, mpe=0.2),
        SetMember(name="500 mg", nominal=500, mpe=0.08),
    ],
)
TWO_SETS = {"sets": 2, "drift_times_expanded": None, "drift_times_mpe": 0.5}


def balance(settings=None, **changes):
    return entered("balance", settings, **changes)


def with_table(key, cells):
    return {"tables": EXAMPLE.tables | {key: cells}} if key else {"cells": cells}


def with_weight(**figures):
    """The 10 g weight, which is the load of the second row."""
    members = [WEIGHTS.members[0].model_copy(update=figures), *WEIGHTS.members[1:]]
    return {"weights": WEIGHTS.model_copy(update={"members": members})}


def term(step, key):
    return next(row for row in step.budget if row.input == key)


def test_the_example_raises_no_alarm_and_its_certificate_has_all_three_tests():
    run = balance()
    assert run.obstacles == run.warnings == run.deviations == []
    errors, repeatability, eccentricity, *_ = run.statement.tables
    assert "acclimatised" in " ".join(map(str, errors.notes))
    assert digits_in(repeatability, "s") == ["0.000014", "0.000075"]
    assert digits_in(eccentricity, "ΔI") == ["0.0000", "0.0001", "-0.0001", "-0.0002", "0.0000"]
    assert digits_in(errors, "I") == [indication for _, indication in EXAMPLE.cells]
    assert (str(run.statement.summary.subject), run.statement.summary.line.value) == (
        "0 g to 220 g",
        0.000505,
    )


def test_a_load_is_made_from_two_sets_in_their_own_units():
    cells = [["2:10 g + 1:10G + 500 mg", "20.50005"]]
    step = balance(TWO_SETS, references={"weights": WEIGHTS, "weights_2": SMALL}, cells=cells).result.steps[0]
    assert (step.nominal, step.load) == (20.5, 20.500062)
    assert term(step, "m_c").standard_uncertainty == approx(0.00002 + 0.00001 + 0.00008 / 3**0.5)
    assert term(step, "δm_D").amount == approx((0.0002 + 0.00006 + 0.00008) / 2)


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("5 g", "unknown_member"),
        ("50 g + 50g", "repeated_member"),
        ("10 g", "ambiguous_member"),
        ("", "missing_cell"),
    ],
)
def test_a_weight_that_cannot_be_told_is_refused_by_its_cell(text, code):
    references, cells = {"weights": WEIGHTS, "weights_2": SMALL}, with_cell(EXAMPLE.cells, 2, 0, text)
    error = refused(balance, TWO_SETS, references=references, cells=cells)
    assert (error.code, error.field, error.row, error.column) == (code, "readings", 2, "weights")


def test_one_set_cannot_stand_for_two():
    error = refused(balance, TWO_SETS, references={"weights": WEIGHTS, "weights_2": WEIGHTS})
    assert "chosen twice" in str(error)


def test_the_larger_of_the_rules_and_the_observed_drift_counts():
    for previous, drift in ((10.000011, 0.00002), (10.000062, 0.00005)):
        step = balance(references=with_weight(previous_value=previous)).result.steps[1]
        assert term(step, "δm_D").amount == approx(drift)


def test_without_a_rule_the_record_must_know_the_drift():
    assert refused(balance, {"drift_times_expanded": None}).code == "missing_drift"
    stated = {"weights": WEIGHTS.model_copy(update={"stated_drift_percent": 0.0001})}
    step = balance({"drift_times_expanded": None}, references=stated).result.steps[4]
    assert term(step, "δm_D").amount == approx(0.00015)
    assert refused(evaluate, case("balance-two-intervals", drift=None)).field == "drift"


@pytest.mark.parametrize(
    ("figures", "words"),
    [
        ({"mpe": None}, "no MPE"),
        ({"expanded": None}, "no uncertainty"),
        ({"value": None}, "not calibrated"),
        ({"value": 0.012}, "far from the nominal"),
    ],
)
def test_a_weight_without_sound_figures_is_refused(figures, words):
    assert words in str(refused(balance, references=with_weight(**figures)))


def test_an_interval_without_a_test_takes_the_largest_scatter_of_all():
    tests = [{"load": 8, "readings": [8, 8.002, 8.004]}, {"load": 10, "readings": [10, 10.004, 10.008]}]
    steps = evaluate(case("balance-two-intervals", repeatability=tests)).steps
    assert [term(step, "δI_rep").amount for step in steps] == approx([0.004] * 6)


def test_equal_readings_leave_the_resolution_and_a_k_of_two():
    zero = evaluate(
        case("balance-two-intervals", repeatability=[{"load": 5, "readings": [5.001] * 5}])
    ).steps[0]
    assert (zero.dof, zero.U) == (None, approx(0.002 / 12**0.5, rel=1e-5))


@pytest.mark.parametrize(
    ("key", "cells", "place"),
    [
        ("repeatability", [["", "50"], ["50", "50"]], (1, "load")),
        ("repeatability", [["50", "50"], ["50", ""], ["50", "50"]], (2, "indication")),
        ("repeatability", [["50", "50"], ["", "50"], ["200", "200"]], (3, "load")),
        ("eccentricity", [["100", "100"], ["", "100"], ["50", "50"], ["", "50"]], (3, "load")),
        ("eccentricity", [["0", "100"], ["", "100"]], (1, "load")),
    ],
)
def test_a_fault_names_its_table_and_cell(key, cells, place):
    error = refused(balance, **with_table(key, cells))
    assert (error.field, error.row, error.column) == (key, *place)


def test_the_row_that_enter_adds_after_the_last_reading_is_no_reading():
    run = balance(**with_table("eccentricity", [*EXAMPLE.tables["eccentricity"], ["100", ""]]))
    assert run.result == balance().result


@pytest.mark.parametrize(
    ("settings", "field"),
    [
        ({"unit": "bar"}, "unit"),
        ({"further_resolutions": None}, "further_resolutions"),
        ({"intervals_above": [300]}, "intervals_above"),
        ({"temperature_range": None}, "temperature_range"),
        ({"buoyancy": "adjusted"}, "temperature_range"),
        ({"drift_times_mpe": 0.3}, "drift_times_mpe"),
    ],
)
def test_settings_that_cannot_hold_are_refused(settings, field):
    assert refused(balance, settings).field == field


def test_too_few_loads_repeats_and_positions_are_deviations():
    tables = {key: cells[:4] for key, cells in EXAMPLE.tables.items()}
    run = balance(cells=[*EXAMPLE.cells[:4], EXAMPLE.cells[0]], tables=tables)
    assert run.deviations == ["loads", "repeats", "positions", "part_of_range"]
    assert run.warnings == run.obstacles == []
    assert [line.point for line in run.certified.lines] == ["0", "10", "50", "100", "0 (2)"]


@pytest.mark.parametrize(("load", "deviates"), [(99, True), (100, False)])
def test_three_repeats_do_from_100_kg(load, deviates):
    tests = [{"load": load, "readings": [load] * 3}]
    assert bool(evaluate(case("balance-two-intervals", repeatability=tests)).deviations) == deviates


@pytest.mark.parametrize(
    ("key", "row", "column", "text", "codes"),
    [
        ("", 6, 0, "200 g", []),
        ("", 4, 0, "10 g", ["far_from_load"]),
        ("repeatability", 3, 1, "50.1012", []),
        ("eccentricity", 2, 1, "10.0003", ["far_from_load"]),
    ],
)
def test_a_slip_is_acknowledged_or_blocks(key, row, column, text, codes):
    run = balance(**with_table(key, with_cell(EXAMPLE.all_cells[key], row, column, text)))
    assert run.obstacles == codes
    assert [f"row {row}, column indication" in warning for warning in run.warnings] == [True]


def test_loads_that_grow_by_decades_and_a_tared_centre_raise_no_alarm():
    cells = [[text, text] for text in ("0", "0.01", "0.1", "1", "10", "220")]
    assert find_outliers(Table(grid_columns("balance", EXAMPLE.settings), cells)) == []
    tared = [["100", each] for each in ("0", "0.0001", "-0.0002", "0", "0")]
    run = balance(**with_table("eccentricity", tared))
    assert (run.warnings, run.result.steps) == ([], balance().result.steps)


@pytest.mark.parametrize(
    ("settings", "record", "codes"),
    [
        ({}, {"unit": "mg", "resolution": 0.1}, []),
        ({}, {"resolution": 0.001}, ["resolution_contradicts_record"]),
        ({}, {"capacity": 120}, ["span_contradicts_record"]),
        ({"capacity": 120}, {}, ["above_capacity"]),
    ],
)
def test_the_run_must_agree_with_the_instruments_record(settings, record, codes):
    assert balance(settings, figures=InstrumentData(**{"unit": "g", **record})).obstacles == codes


def test_the_scope_goes_by_the_nominal_load_and_its_cmc_takes_away_the_pass():
    scope = [ScopeLineData(quantity="mass", unit="kg", range_low=0, range_high=0.05, absolute=5e-7)]
    lines = balance(scope=scope).certified.lines
    assert [line.accredited for line in lines] == [True] * 3 + [False] * 3
    assert {line.rounded.expanded_uncertainty for line in lines[:3]} == {"0.00050"}
    assert [line.conformity.verdict for line in lines[:3]] == ["undecided", "undecided", "pass"]


@pytest.mark.parametrize(("indication", "verdict"), [("100.00126", "pass"), ("100.00127", "fail")])
def test_an_error_on_its_limit_passes(indication, verdict):
    run = balance(cells=with_cell(EXAMPLE.cells, 4, 1, indication))
    assert run.certified.lines[3].conformity.verdict == verdict
    assert str(run.statement.summary.verdict.words) == verdict.capitalize()


def test_an_adopted_balance_has_its_largest_error_in_its_uncertainty():
    run = balance()
    stated = run.certified.lines[-1].rounded
    figures = run.as_reference("mg")
    assert figures["expanded"] == approx(1000 * (float(stated.value) + float(stated.expanded_uncertainty)))
    assert figures["range_high"] == 220_000


@pytest.mark.parametrize(("capacity", "codes"), [(275, []), (276, ["part_of_range"])])
def test_the_largest_load_must_reach_80_percent_of_max(capacity, codes):
    result = evaluate(case("balance-sound-loads", intervals=[{"max": capacity, "d": 0.001}]))
    assert [each.code for each in result.deviations] == codes


@pytest.mark.parametrize("key", ["repeatability", "eccentricity"])
def test_a_test_load_below_30_percent_of_the_largest_blocks_approval(key):
    def with_load(load):
        run = balance(tables=EXAMPLE.tables | {key: [[str(load), str(load)]] * 5})
        return run.deviations, run.obstacles

    least = 0.3 * max(step.nominal for step in balance().result.steps)
    assert with_load(least) == ([], [])
    assert with_load(least - 1) == (["test_load_too_small"], ["test_load_too_small"])


def test_the_largest_of_several_repeatability_loads_counts():
    document = case("balance-sound-loads")
    document["repeatability"].append({"load": 1, "readings": [1] * 5})
    assert evaluate(document).deviations == []
