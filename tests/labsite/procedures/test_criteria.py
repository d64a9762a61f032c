"""Criteria, signals and working backwards in the editor."""

import copy

import pytest

from labsite.procedures.changes import changes_between
from labsite.procedures.services import create_budget
from tests.labsite.procedures.editing import SUM, Editor
from tests.uncertainty.calibration.wrench import ALL_KINDS, EACH, wrench_budget

TABLE = "point\ta\tupper(c_1) [mg]\nlow\t1.0\t250\nlow\t1.3\t\n"


@pytest.fixture
def editor(signed_in, technician):
    return Editor(signed_in(technician), create_budget(actor=technician, document=SUM))


def test_a_criterion_is_added_judged_and_removed(editor):
    row = editor.change(actions="criterion").draft.criteria[0].id
    editor.change({f"{row}-measure": "range", f"{row}-criterion_label": "Repeatability"})
    assert "needs several readings" in editor.faults["s0-table"]
    editor.change(table=TABLE)
    assert editor.document["criteria"] == [
        {"name": "c_1", "label": "Repeatability", "of": "y", "measure": "range"}
    ]
    assert "low0.3≤ 0.25Fail" in editor.text("live")
    assert "criteria" not in editor.change(actions=f"remove:{row}", table="").document


def test_a_criterions_faults_stand_beside_its_fields(editor):
    row = editor.change(actions="criterion").draft.criteria[0].id
    assert list(editor.change({f"{row}-criterion_name": "y"}).faults) == [f"{row}-criterion_name"]
    assert list(editor.change({f"{row}-{editor.id_of('y')}": ""}).faults) == [f"{row}-judges"]


def test_a_criterion_and_a_column_of_limits_follow_their_results_new_name(editor):
    editor.change(actions="criterion", table="a\tupper(y)\n1\t2\n").change(equations="m = a + b")
    assert editor.faults == {}
    assert (editor.document["criteria"][0]["of"], editor.document["readings"]) == (
        "m",
        [{"a [g]": 1, "upper(m)": 2}],
    )


def test_criteria_keep_their_order(signed_in, technician):
    document = wrench_budget(ALL_KINDS, point_limits=["r"])
    editor = Editor(signed_in(technician), create_budget(actor=technician, document=document))
    assert editor.document["criteria"] == ALL_KINDS


def test_working_backwards_says_what_each_component_may_be(editor):
    # With k = 2, a target of 0.7 g leaves u = 0.35 g: b may be √(0.35² − 0.3²) = 0.1803 g, and a cannot help.
    live = editor.change({f"{editor.id_of('y')}-target": "0.7"}, coverage_k="2").text("live")
    assert "Scale0.300 gCannot meet it alone" in live
    assert "0.400 g0.180 g" in live
    assert "The target is missed." in live


def test_a_changed_criterion_is_among_a_versions_changes():
    earlier = wrench_budget([EACH | {"limits": {"upper": 4}}])
    later = copy.deepcopy(earlier)
    later["criteria"][0]["limits"]["upper"] = 6
    (change,) = changes_between(earlier, later)
    assert (change.part, change.label, change.before, change.after) == (
        "Criterion single",
        "Upper limit",
        "4",
        "6",
    )
