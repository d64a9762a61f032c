import pytest

from tests.uncertainty.calibration.gauge import gauge_budget
from uncertainty import DocumentError
from uncertainty.budget.plan import check_plan
from uncertainty.library import entry


@pytest.mark.parametrize(
    ("plan", "field", "words"),
    [
        ({"certified": "p_x"}, "certified", "Choose one of: E"),
        ({"level": "p"}, "level", "neither an input nor an output"),
        ({"read": ["p_s", "px"]}, "read", "px, which is not an input"),
        ({"read": []}, "read", "reads nothing"),
        ({"read_once": ["p_x"]}, "read_once", "listed twice"),
        ({"read": ["p_x"]}, "references.p_s.use", "Mark it as read"),
        ({"references": {"p_s": {"use": "value"}}}, "references.p_s.use", "takes its value from"),
        ({"references": {"p_s": {"use": "reading", "replaces": ["Old"]}}}, "references.p_s.replaces", "Old"),
        ({"tolerance": "p_x"}, "tolerance", "read once"),
        ({"nominal": "p_x"}, "nominal", "Name the tolerance"),
        ({"layout": "cup_anemometer"}, "layout", "straight line"),
        ({"repeats": 0}, "repeats", "at least 1"),
    ],
)
def test_a_plan_that_disagrees_with_its_budget_names_the_mend(plan, field, words):
    with pytest.raises(DocumentError, match=words) as caught:
        check_plan(gauge_budget(**plan))
    assert caught.value.field == f"calibration.{field}"


def test_an_input_that_only_the_example_table_gives_is_refused():
    budget = gauge_budget(read=["p_s"])
    del budget["inputs"]["p_x"]["value"]
    with pytest.raises(DocumentError, match="no value for p_x"):
        check_plan(budget)


def test_a_component_that_may_be_the_drift_is_not_guessed_at():
    budget = gauge_budget()
    budget["inputs"]["p_s"]["components"].append({"label": "Ageing", "half_width": 0.1})
    with pytest.raises(DocumentError, match="Say which of its components"):
        check_plan(budget)


def test_a_standard_deviation_must_say_that_it_comes_from_an_earlier_study():
    budget = gauge_budget()
    budget["inputs"]["p_x"]["components"].append({"s": 0.1, "n": 5})
    with pytest.raises(DocumentError, match="study's degrees of freedom"):
        check_plan(budget)


def test_a_cup_anemometer_records_its_mounting_tube():
    budget = entry("cup-anemometer").document
    budget["calibration"]["read_once"] = []
    with pytest.raises(DocumentError, match="d_mount"):
        check_plan(budget)


def test_a_budget_without_a_plan_is_no_procedure():
    with pytest.raises(DocumentError, match="not a calibration procedure"):
        check_plan(entry("impedance").document)
