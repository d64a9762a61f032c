"""The library's procedures against calculations by hand. The readings and the references are made up."""

from dataclasses import replace
from math import exp, hypot, sqrt

import numpy as np
import pytest
from pytest import approx

from tests.engine import certify, obstacles
from uncertainty import DocumentError, evaluate
from uncertainty.budget.plan import check_plan
from uncertainty.calibration.types import InstrumentData
from uncertainty.library import entry
from uncertainty.library.examples import example_run
from uncertainty.procedures.registry import calibration_named

ROOT_3, ROOT_12 = sqrt(3), sqrt(12)


def worked_out(key, **changes):
    return evaluate(replace(example_run(key), **changes).document(), simulate=False)


def figures(result, name, point=0):
    output = result.points[point].outputs[name]
    return output.value, output.standard_uncertainty


def criteria(result):
    return {each.name: ([value.value for value in each.values], each.verdict) for each in result.criteria}


def of_the_mean(readings):
    return np.std(readings, ddof=1) / sqrt(len(readings))


def rows(*pairs):
    return [["1", str(first), str(second)] for first, second in pairs]


@pytest.mark.parametrize(
    ("key", "resolutions"), [("torque-setting", [0.5]), ("torque-indicating", [0.1, 0.1])]
)
def test_a_torque_tool_counts_its_resolution_twice_only_if_it_indicates(key, resolutions):
    read = np.array([40.42, 40.61, 40.28, 40.53, 40.36])
    mean = read.mean()
    of_the_tool = hypot(*resolutions, 0.3, 0.35, 0.15, 0.25) / ROOT_12
    of_the_reference = hypot(of_the_mean(read), 0.003 * mean / 2, 0.001 * mean / ROOT_3)
    result = worked_out(key, cells=rows(*((40, each) for each in read)))
    u = 100 * hypot(of_the_tool / mean, of_the_reference * 40 / mean**2)
    assert figures(result, "a") == approx((100 * (40 - mean) / mean, u))
    assert result.points[0].outputs["a"].readings == approx(100 * (40 - read) / read)
    assert result.verdict == "pass"


@pytest.mark.parametrize(("limit", "verdict"), [(4, "fail"), (6, "pass")])
def test_a_wrench_with_two_readings_beyond_its_limit_fails_although_their_mean_is_within(limit, verdict):
    settings = {"inputs": example_run("torque-setting").settings["inputs"] | {"a_max": [limit]}}
    cells = rows(*((120, each) for each in (127.5, 126.1, 122.0, 121.5, 121.2)))
    result = worked_out("torque-setting", cells=cells, settings=settings)
    output = result.points[0].outputs["a"]
    assert output.readings[:2] == approx([-5.9, -4.8], abs=0.05) and abs(output.value) < 4
    assert criteria(result) == {"single": ([approx(-750 / 127.5)], verdict)} and result.verdict == verdict


def test_a_load_that_misses_its_target_is_no_scatter_of_an_indicating_tool():
    def u(loads):
        return figures(worked_out("torque-indicating", cells=rows(*((x, x / 1.01) for x in loads))), "a")[1]

    assert u([98, 99, 100, 101, 102]) == approx(u([100] * 5))


def true_force(signal):
    return 25.004 * signal - 0.0031 * signal**2


@pytest.mark.parametrize(("key", "sign"), [("astm-e4-tension", 1), ("astm-e4-compression", -1)])
def test_astm_e4_turns_signals_into_forces_and_judges_each_run(key, sign):
    true = true_force(np.array([0.19925, 0.19937]))
    mean, errors = true.mean(), 100 * (5 - true) / true
    in_percent = hypot(0.12 / 2, 0.04 / ROOT_3, 0.02 / ROOT_3 / 0.9999, 0.0015 * 1.1 / ROOT_3)
    of_the_reference = hypot(of_the_mean(true), in_percent / 100 * mean)
    u = 100 * hypot(hypot(0.01, 0.01) / ROOT_12 / mean, of_the_reference * 5 / mean**2)
    result = worked_out(key, cells=rows((5, sign * 0.19925), (5, sign * 0.19937)))
    assert figures(result, "E") == approx((100 * (5 - mean) / mean, u))
    assert criteria(result) == {
        "single": ([approx(errors[0])], "pass"),
        "b": ([approx(errors[0] - errors[1])], "pass"),
        "lowest": ([approx(500)], "pass"),
    }


@pytest.mark.parametrize(
    ("errors", "failed"), [((0.9, 0.2), []), ((1.1, 0.5), ["single"]), ((0.6, -0.6), ["b"])]
)
def test_astm_e4_limits_each_error_and_their_difference(errors, failed):
    cells = rows(*((true_force(0.8) * (1 + error / 100), 0.8) for error in errors))
    result = worked_out("astm-e4-tension", cells=cells)
    assert [each.name for each in result.criteria if each.verdict == "fail"] == failed


@pytest.mark.parametrize(
    ("unit", "resolution", "steps", "verdict"),
    [("kN", 0.025, 200, "pass"), ("N", 25, 200, "pass"), ("kN", 0.05, 100, "fail")],
)
def test_astm_e4s_lowest_force_is_200_of_the_machines_own_resolutions(unit, resolution, steps, verdict):
    result = worked_out("astm-e4-tension", figures=InstrumentData(unit=unit, resolution=resolution))
    assert (criteria(result)["lowest"], result.verdict) == (([approx(steps)], verdict), verdict)


def test_astm_e4_is_accredited_only_in_its_own_direction():
    document = example_run("astm-e4-tension").document()
    result = evaluate(document, simulate=False)
    for key, is_accredited in [("astm-e4-tension", True), ("astm-e4-compression", False)]:
        lines = certify(document, result, capabilities=[example_run(key).scope]).lines
        assert {line.accredited for line in lines} == {is_accredited}


@pytest.mark.parametrize("name", ["F_i", "E", "unknown"])
def test_only_a_constant_can_take_the_items_resolution(name):
    document = entry("astm-e4-tension").document
    document["calibration"]["resolution"] = name
    with pytest.raises(DocumentError, match="is to take the item's resolution"):
        check_plan(document)


def test_a_micrometer_that_reads_high_has_a_positive_error():
    rectangular = [0.5, 0.05, 25_000 * 11.5e-6, 25_000 * 4e-6, 0.8]
    u = hypot(0.4, 0.15 / 2, hypot(*rectangular) / ROOT_3) / 1000
    assert figures(worked_out("micrometer"), "E", point=9) == approx((25.001 - 25.00004, u))


def test_a_micrometers_repeated_readings_do_not_count_beside_its_earlier_study():
    def u(*readings):
        return figures(worked_out("micrometer", cells=rows(*(("25", each) for each in readings))), "E")[1]

    assert u(25.001) ** 2 - u(25.001, 25.002) ** 2 == approx(0.0004**2 / 2)


def test_a_fringe_on_a_micrometers_faces_is_half_a_wavelength():
    result = worked_out("micrometer-faces", cells=[["Flatness", "3", "", "0.6"], ["Other", "4", "", "2"]])
    u = hypot(0.5 * 0.589 / 2, 0.010 * 4 / 2, 0.1) / ROOT_3
    assert figures(result, "d", point=1) == approx((1.178, u))
    assert [point.outputs["d"].conformity.verdict for point in result.points] == ["fail", "pass"]


def test_only_a_procedure_that_reads_no_display_may_leave_the_resolution_out():
    run, result = example_run("micrometer-faces"), worked_out("micrometer-faces")
    reading = run.definition
    del reading["calibration"]["reads_display"]
    found = calibration_named("budget", reading).obstacles(run.records(), result)
    assert ([each.code for each in found], obstacles(run, result)) == (["resolution_left_out"], [])


def test_a_dial_gauge_has_its_spans_and_its_hysteresis():
    lengths, rising, falling = np.array([row[1:] for row in example_run("dial-gauge").cells], float).T
    result = worked_out("dial-gauge")
    rectangular = [0.5, 0.5, 0.2, 5000 * 11.5e-6, 5000 * 40e-6]
    u = hypot(0.5, 0.6 / 2, hypot(*rectangular) / ROOT_3) / 1000
    assert figures(result, "E_up", point=5) == approx((0.003, u))
    assert figures(result, "E_down", point=5) == approx((0.005, u))
    # The standard and the zero cancel in the hysteresis.
    assert figures(result, "H", point=5) == approx((0.002, sqrt(2) * hypot(0.0005, 0.001 / ROOT_12)))
    assert {name: values for name, ([values], _verdict) in criteria(result).items()} == approx(
        {
            "f_e": np.ptp(rising - lengths),
            "f_ges": np.ptp([rising - lengths, falling - lengths]),
            "f_u": max(falling - rising),
        }
    )


def test_a_dial_gauges_repeatability_is_the_range_of_five_readings():
    result = worked_out("dial-gauge-repeatability")
    rectangular = [0.5, 0.5, 0.2, 5000 * 11.5e-6, 5000 * 40e-6]
    u = hypot(of_the_mean([3, 4, 3, 3, 4]), 0.6 / 2, hypot(*rectangular) / ROOT_3) / 1000
    assert figures(result, "E") == approx((0.0034, u))
    assert criteria(result)["f_w"][0] == approx([0.001])


def test_each_end_of_a_plug_gauge_has_its_own_limits():
    blocks, read = 18.99995 + 1.00003, [21.2, 20.9, 21.3, 21.0]
    rectangular = [2 * 0.03, 0.3, 0.25, 1000 * blocks * 11.5e-6 * 0.3, 1000 * blocks * 2e-6]
    u = hypot(of_the_mean(read), (0.08 + 0.06) / 2, hypot(*rectangular) / ROOT_3) / 1000
    assert figures(worked_out("plug-ring-gauge"), "D", point=1) == approx((blocks + 0.0211, u), rel=1e-8)
    worn = [["GO", "20", "0.5", "20.001", "20.005"], *example_run("plug-ring-gauge").cells[4:]]
    points = worked_out("plug-ring-gauge", cells=worn).points
    assert [point.outputs["D"].conformity.verdict for point in points] == ["fail", "pass"]


@pytest.mark.parametrize(
    ("key", "read", "block", "U"),
    [
        ("rockwell-c", [45.6, 45.3, 45.8, 45.5, 45.4], 45.2, 0.35),
        ("rockwell-b", [71.0, 70.6, 71.3, 70.9, 71.2], 70.6, 0.6),
    ],
)
def test_a_rockwell_testers_error_is_its_mean_less_the_blocks_value(key, read, block, U):
    result = worked_out(key)
    u = hypot(of_the_mean(read), 0.1 / ROOT_12, U / 2, 0.1 / ROOT_3)
    assert figures(result, "E", point=1) == approx((np.mean(read) - block, u))
    assert (criteria(result)["r"][0][1], result.verdict) == (approx(np.ptp(read)), "pass")


def test_a_hardness_tester_that_scatters_fails_although_its_mean_is_right():
    cells = [["1", "45 HRC", each, "-1.5", "1.5", "1.1"] for each in ("43.0", "47.4", "45.2", "44.1", "46.3")]
    result = worked_out("rockwell-c", cells=cells)
    assert result.points[0].outputs["E"].conformity.verdict == "pass"
    assert (criteria(result), result.verdict) == ({"r": ([approx(4.4)], "fail")}, "fail")


def volume(mass, t=21.2, gamma=2.4e-4):
    """Water by Tanaka et al. (2001). Air by OIML R 111, which is within 0.02 % of the procedure's formula."""
    water = 999.97495 * (1 - (t - 3.983035) ** 2 * (t + 301.797) / (522528.9 * (t + 69.34881)))
    air = (0.34848 * 1002 - 0.009 * 45 * exp(0.061 * 21.3)) / (273.15 + 21.3)
    return 1000 * mass / (water - air) * (1 - air / 8000) * (1 - gamma * (t - 20))


def test_a_pipettes_volume_allows_for_buoyancy_and_expansion():
    masses = np.array([float(row[2]) for row in example_run("pipette").cells[20:]])
    mass, V = masses.mean(), volume(masses.mean())
    of_weighing = hypot(of_the_mean(masses), 0.04 / 2, 0.01 / ROOT_3, 0.02 / ROOT_3) * V / mass
    of_temperature = (volume(mass, t=21.3) - V) / 0.1 * hypot(0.05 / 2, 0.02 / ROOT_3, 0.2 / ROOT_3)
    rectangular = [0.5, 0.001 * V, volume(mass, gamma=3.4e-4) - V, V * 0.01 / 997]
    result = worked_out("pipette")
    error, u = figures(result, "E", point=2)
    assert error == approx(V - 1000, abs=5e-4)
    # The three terms of the air add less than this tolerance.
    assert u == approx(hypot(of_weighing, of_temperature, hypot(*rectangular) / ROOT_3), rel=1e-5)
    assert criteria(result)["s_r"][0][2] == approx(np.std(volume(masses), ddof=1), rel=1e-5)


def test_a_pipette_of_fixed_volume_has_no_term_for_its_setting():
    _error, variable = figures(worked_out("pipette"), "E")
    _error, fixed = figures(worked_out("pipette", figures=InstrumentData(unit="µL")), "E")
    assert variable**2 - fixed**2 == approx(1 / 12)
