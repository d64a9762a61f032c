import copy
import io
import json

import lxml.html
import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from labsite.calibrations.models import BudgetVersion, Job
from labsite.procedures import services
from labsite.procedures.changes import Change, changes_between
from labsite.simulations.execution import run_job_now
from tests.factories import PASSWORD
from tests.labsite.procedures.editing import SUM
from tests.paths import CASES
from uncertainty.documents.parsing import parse_document, to_toml


@pytest.fixture
def site(signed_in, technician):
    return signed_in(technician)


def _titles(response):
    return lxml.html.fromstring(response.text).xpath("//table[@class='records stacked']//td[1]/a/text()")


def test_the_list_is_searched_and_filtered(site, technician, manager, version):
    plan = {"certified": "y", "read": ["a"]}
    procedure = services.create_budget(
        actor=technician, document={**SUM, "title": "IŞIK", "calibration": plan}
    )
    services.approve_version(actor=manager, version=procedure)
    site.post(f"{services.copy_budget(actor=technician, version=version).budget.get_absolute_url()}archive/")
    for query, titles in {
        "": ["IŞIK", "Sum"],
        "search=ışık": ["IŞIK"],
        "kind=budget": ["Sum"],
        "state=approved": ["IŞIK"],
        "state=unapproved": ["Sum"],
        "state=archived": ["Copy of Sum"],
    }.items():
        assert _titles(site.get(f"/budgets/?{query}")) == titles


def test_a_simulation_belongs_to_its_version(site, technician, version):
    first = services.add_version(
        actor=technician,
        budget=version.budget,
        document={**SUM, "monte_carlo": {"trials": 20_000}},
        based_on=1,
    )
    address = first.get_absolute_url()
    assert "Cancel the simulation" in site.post(f"{address}simulate/", follow=True).text
    run_job_now(Job.objects.get())
    assert f"{address}charts/histogram-1-1.svg" in site.get(address).text
    assert site.get(f"{address}charts/histogram-1-1.svg")["Content-Type"] == "image/svg+xml"
    assert "histogram" not in site.get(version.get_absolute_url()).text
    assert site.get(f"{version.get_absolute_url()}charts/histogram-1-1.svg").status_code == 404


def test_exports(site, version):
    def export(extension):
        return site.get(f"{version.get_absolute_url()}export.{extension}")

    assert parse_document(export("toml").content) == json.loads(export("json").content) == SUM
    book = openpyxl.load_workbook(io.BytesIO(export("xlsx").content))
    assert 0.5 in [cell for row in book.worksheets[0].values for cell in row]  # √(0.3² + 0.4²)
    assert "Scale" in export("csv").text
    assert export("pdf").content.startswith(b"%PDF")
    assert export("exe").status_code == 404


@pytest.mark.parametrize(("text", "name"), [(to_toml(SUM), "a.toml"), (json.dumps(SUM), "a.txt")])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_import_as_notepad_saves(site, text, name, encoding):
    site.post("/budgets/import/", {"file": SimpleUploadedFile(name, text.encode(encoding))})
    assert BudgetVersion.objects.get().document == SUM


def test_import_asks_for_a_table_and_never_opens_its_path(site, tmp_path):
    table = tmp_path / "points.csv"
    table.write_text("a\n7\n")
    file = SimpleUploadedFile("a.toml", to_toml({**SUM, "readings": str(table)}).encode())
    response = site.post("/budgets/import/", {"file": file})
    assert "Choose that file here" in response.context["form"].errors["table"][0]
    assert not BudgetVersion.objects.exists()
    held = lxml.html.fromstring(response.text).get_element_by_id("id_held").value
    site.post("/budgets/import/", {"held": held, "table": SimpleUploadedFile("p.csv", b"a;b\n1,5;2\n")})
    assert BudgetVersion.objects.get().document["readings"] == [{"a [g]": 1.5, "b [g]": 2.0}]


@pytest.mark.parametrize("case", ["force-10kN", "refuse-python", "refuse-misspelt-key"])
def test_import_refuses_what_is_no_sound_budget(site, case):
    response = site.post(
        "/budgets/import/", {"file": SimpleUploadedFile("a.toml", (CASES / f"{case}.toml").read_bytes())}
    )
    assert response.context["form"].errors
    assert not BudgetVersion.objects.exists()


def test_approval_shows_what_changed_since_the_last_and_asks_for_the_password(
    signed_in, manager, technician, version
):
    services.approve_version(actor=manager, version=version)
    for change in [{"notes": "Second"}, {"notes": "Second", "coverage": {"k": 3}}]:
        latest = services.add_version(
            actor=technician, budget=version.budget, document=SUM | change, based_on=None
        )
    site, address = signed_in(manager), f"{latest.get_absolute_url()}approve/"
    assert [change.after for change in site.get(address).context["changes"]] == ["Second", "3"]
    assert "That is not your password" in site.post(address, {"password": "wrong"}).text
    assert BudgetVersion.objects.get(pk=latest.pk).approved_at is None
    site.post(address, {"password": PASSWORD})
    assert BudgetVersion.objects.get(pk=latest.pk).approved_by == manager


def test_changes_are_in_the_editors_words():
    earlier = {**SUM, "readings": [{"b": 1}, {"b": 2}, {"b": 3}]}
    later = copy.deepcopy(earlier)
    later["inputs"]["a"]["components"][0] |= {"standard": 0.35, "distribution": "triangular"}
    later["readings"][1]["b"] = 2.5
    later["correlations"] = [{"between": ["b", "a"], "r": 0.5}]
    assert changes_between(earlier, later) == [
        Change("", "", "Table of points", "2", "2.5"),
        Change("a", "“Scale”", "Standard u", "0.3", "0.35"),
        Change("a", "“Scale”", "Distribution", "Normal", "Triangular"),
        Change("", "a, b", "Coefficient r", "", "0.5"),
    ]


def test_a_reader_sees_no_way_to_change(signed_in, reader, version):
    site = signed_in(reader)
    page = site.get(version.budget.get_absolute_url()).text
    assert "(3.0 ± 1.0) g" in page
    assert "edit/" not in page
    assert site.get(f"{version.get_absolute_url()}edit/").status_code == 403
