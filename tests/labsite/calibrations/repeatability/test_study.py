import math

import pytest
from scipy import stats

from labsite.calibrations.budgets.services import create_budget
from tests.labsite.calibrations.budgets.editing import SUM, Editor

SERIES = {"form": "series", "series": "1 2 3\r\n2,5; 4,5; 6,5", "unit": "mg", "probability": "95"}
SUMMARIES = {**SERIES, "form": "summaries", "summaries": "3 2 1 2\n3 4,5 2 4", "scatter": "s range"}


@pytest.mark.parametrize("typed", [SERIES, SUMMARIES])
def test_series_and_their_summaries_give_the_pooled_s(signed_in, reader, typed):
    result = signed_in(reader).post("/repeatability/", {**typed, "sigma": "1,5"}).context["result"]
    s = math.sqrt((1 + 4) / 2)
    assert (result.mean, result.s, result.dof) == pytest.approx((3.25, s, 4))
    assert result.half_widths.t == pytest.approx(stats.t.ppf(0.975, 4) * s / math.sqrt(6))
    assert result.half_widths.z == pytest.approx(stats.norm.ppf(0.975) * 1.5 / math.sqrt(6))
    assert result.half_widths.range


def test_columns_of_unequal_length_are_kept_apart(signed_in, reader):
    typed = {**SERIES, "series": "\t10\n1\t11\n3\t12", "in_columns": "on"}
    result = signed_in(reader).post("/repeatability/", typed).context["result"]
    assert (result.s, result.dof) == pytest.approx((math.sqrt((2 + 2) / 3), 3))


def test_a_pasted_column_is_one_series(signed_in, reader):
    result = signed_in(reader).post("/repeatability/", {**SERIES, "series": "1\n2\n3\n"}).context["result"]
    assert (result.s, result.dof) == (1, 2)


@pytest.mark.parametrize(
    ("typed", "field", "words"),
    [
        ({**SERIES, "series": "1 2\n3 x"}, "series", "Line 2: “x”"),
        ({**SERIES, "series": "1"}, "series", "scatter"),
        ({**SERIES, "probability": "0,95"}, "probability", "percentage"),
        ({**SUMMARIES, "summaries": "3 2 1"}, "summaries", "has 3 numbers, and needs 4"),
        ({**SUMMARIES, "summaries": "2,5 2 1 1"}, "summaries", "whole number"),
    ],
)
def test_a_fault_stands_beside_its_field(signed_in, reader, typed, field, words):
    assert words in signed_in(reader).post("/repeatability/", typed).context["form"].errors[field][0]


def test_s_and_its_degrees_of_freedom_are_carried_into_a_budget(signed_in, technician):
    version, site = create_budget(actor=technician, document=SUM), signed_in(technician)
    assert site.post("/repeatability/", {**SERIES, "unit": "V"}).context["targets"] == []
    carried = site.post("/repeatability/", SERIES).context["carried"]
    address = site.get("/repeatability/carry/", {**carried, "target": f"{version.budget_id}:b"}).url
    editor = Editor(site, version, "?" + address.partition("?")[2])
    editor.change({f"{editor.id_of('b', 1)}-n": "2"}).save()
    component = version.budget.latest_version().document["inputs"]["b"]["components"][1]
    assert component == {"label": carried["label"], "s": 1.58114, "n": 2, "dof": 4, "unit": "mg"}
