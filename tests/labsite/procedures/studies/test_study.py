import math

import pytest
from scipy import stats

from labsite.accounts.services import create_token
from labsite.audit.verification import record_faults
from labsite.calibrations.models import Study
from labsite.procedures.services import create_budget
from labsite.procedures.studies.services import store_study
from tests.labsite.procedures.editing import SUM, Editor
from uncertainty import DocumentError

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


DAYS = {"title": "Two days", "unit": "mg", "series": [[10, 11, 12], [20, 21, 22]]}


def test_a_study_is_stored_with_who_and_when(signed_in, technician, reader):
    typed = {**SERIES, "store": "", "title": "Balance, made up"}
    signed_in(reader).post("/repeatability/", typed)
    site = signed_in(technician)
    assert "title" in site.post("/repeatability/", {**typed, "title": " "}).context["form"].errors
    assert not Study.objects.exists()
    page = site.post("/repeatability/", typed, follow=True)
    study = Study.objects.get()
    assert (study.created_by, study.document["series"]) == (technician, [[1, 2, 3], [2.5, 4.5, 6.5]])
    assert f"stored by {technician}" in page.text and "2.5; 4.5; 6.5" in page.text
    assert "Balance, made up" in site.get("/repeatability/studies/?search=balance").text
    assert list(record_faults()) == []
    Study.objects.update(document=DAYS)
    assert "document" in next(record_faults())


def test_a_study_is_carried_into_a_budget_with_the_scatter_between_its_days(signed_in, technician):
    version, site = create_budget(actor=technician, document=SUM), signed_in(technician)
    volts = store_study(actor=technician, document={**DAYS, "unit": "V"})
    assert site.get(volts.get_absolute_url()).context["targets"] == []
    study = store_study(actor=technician, document=DAYS)
    address = site.get("/repeatability/carry/", {"study": study.pk, "target": f"{version.budget_id}:b"}).url
    editor = Editor(site, version, "?" + address.partition("?")[2])
    within = editor.id_of("b", 1)
    editor.change({f"{within}-n": "2", f"{within}-amount": "0.9"})
    assert "gives 1 mg, with 4 degrees" in editor.faults[f"{within}-study"]
    editor.change({f"{within}-amount": "1"}).save()
    _, within, between = version.budget.latest_version().document["inputs"]["b"]["components"]
    assert within == {"s": 1, "n": 2, "dof": 4, "unit": "mg", "study": study.pk}
    assert (between["standard"], between["dof"]) == (pytest.approx(math.sqrt((150 - 1) / 3), rel=1e-6), 1)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"s": 0.001, "unit": None}, None),
        ({"s": 0.9999}, "gives 1 mg"),
        ({"unit": None}, "gives 1 mg"),
        ({"dof": 40}, "4 degrees"),
        ({"dof": None}, "4 degrees"),
        ({"relative": True, "unit": "%"}, "gives 1 mg"),
        ({"per_point": [0.5]}, "no such component"),
        ({"s": None, "n": None, "half_width": 1}, "no such component"),
        ({"s": None, "n": None, "standard": 1}, "gives 7.04746 mg"),
        ({"study": 999_999}, "no study 999999"),
    ],
)
def test_a_citation_must_have_the_figures_of_its_study(technician, changes, words):
    study = store_study(actor=technician, document=DAYS)
    component = {"s": 1, "n": 2, "dof": 4, "unit": "mg", "study": study.pk, **changes}
    document = {**SUM, "inputs": {**SUM["inputs"], "b": {"value": 2, "unit": "g", "components": [component]}}}
    if words is None:
        create_budget(actor=technician, document=document)
        return
    with pytest.raises(DocumentError, match=words) as refusal:
        create_budget(actor=technician, document=document)
    assert refusal.value.field == "inputs.b.components.0.study"


def test_studies_in_the_api(client, technician):
    headers = {"Authorization": f"Bearer {create_token(actor=technician, user=technician, name='Test')}"}

    def post(document):
        return client.post("/api/v1/studies/", {"document": document}, "application/json", headers=headers)

    assert "document.title" in post({**DAYS, "title": ""}).text
    assert "document.procedure" in post({**DAYS, "procedure": "budget"}).text
    stored = client.get(post(DAYS)["Location"], headers=headers).json()
    assert (stored["created_by"], stored["result"]["anova"]["F"]) == (str(technician), pytest.approx(150))
    assert [row["id"] for row in client.get("/api/v1/studies/", headers=headers).json()["results"]] == [
        stored["id"]
    ]
