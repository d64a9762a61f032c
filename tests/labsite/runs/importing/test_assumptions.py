"""What the reader assumes is shown, can be set, and reaches the reviewer."""

import json
from dataclasses import replace as changed

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from certificates.services import start_replacement
from labsite.example.records import submit
from labsite.runs import readings, recording
from labsite.runs.sections import update_section
from labsite.runs.summary import summarise_run
from tests.certificates.conftest import blank_pages  # noqa: F401
from tests.certificates.steps import approve
from tests.certificates.test_review_warnings import warnings as review_warnings
from tests.factories import example_run
from tests.labsite.api.client import token_of
from tests.labsite.runs.importing.test_files import CLEAN, send  # noqa: F401
from tests.locks import locked_calls
from tests.uncertainty.tables.test_cases import FILES

# ruff: noqa: F811


@pytest.fixture
def weight(lab):
    return example_run("weight", with_readings=False)


def stored(run):
    return [row[-1] for row in readings.current_table(run.first_section, "as_found").rows]


def warnings(run):
    run.refresh_from_db()
    return " ".join(summarise_run(run)[0].import_warnings)


def test_a_unit_is_shown_with_its_origin_and_can_be_set(weight, send):
    suffixed = (FILES / "mapping-unit-suffix.csv").read_bytes()
    assert "from the end of the name" in send(weight, suffixed, header="diff_g", found="", column="dC").text
    content = b"point,dC\na,0.0012\na,0.0014\n"
    assert ">assumed<" in send(weight, content).text
    assert ">assumed<" not in send(weight, content, header="dC", unit="g").text
    send(weight, content, header="dC", unit="g", save="")
    assert (stored(weight), warnings(weight)) == (["1.2", "1.4"], "")


def test_a_mapping_by_name_is_announced(weight, send):
    content = (FILES / "mapping-channel-names.csv").read_bytes()
    assert "Remembered" not in send(weight, content, header="Dev1/ai1", found="", column="dC").text
    send(weight, content, header="Dev1/ai1", found="", column="dC", save="")
    assert stored(weight) == ["100.2", "120.4"]
    assert "Remembered" in send(example_run("weight", with_readings=False), content).text


def test_a_mapping_by_position_is_only_offered(weight, send):
    first, second = ((FILES / f"mapping-{name}-rig.txt").read_bytes() for name in ("first", "second"))
    send(weight, first, header="#2", found="", column="dC", save="")
    assert stored(weight)[0] == "5.01"
    other = example_run("weight", with_readings=False)
    assert "assigned by position" in send(other, second, save="").text
    assert not other.first_section.batches.exists()
    assert send(other, second, reuse="").context["preview"].table.rows[0] == ["100.2"]


def test_one_of_two_tables_is_chosen(weight, send):
    content = (FILES / "two-tables.csv").read_bytes().replace(b",x", b",dC")
    assert "2: as left" in send(weight, content, save="").text
    send(weight, content, table_number=2, save="")
    assert stored(weight) == ["5.01", "5.03"]
    assert "only number 2" in warnings(weight)


def test_the_files_step_is_offered_and_held_against_later_edits(lab, send, technician):
    run = example_run("frequency", with_readings=False)
    content = b"t [s],y\n0,1.0e-9\n77,2.1e-9\n154,2.9e-9\n231,4.1e-9\n"
    assert "take_step" in send(run, content, save="").text
    assert not run.first_section.batches.exists()
    send(run, content, take_step="on", save="")
    assert "apart" not in warnings(run)
    assert (run.first_section.settings["interval"], len(stored(run))) == (77, 4)
    section = run.first_section
    section.settings["interval"] = 1
    update_section(actor=technician, section=section, revision=run.revision)
    assert "77 s apart" in warnings(run)


def test_readings_are_checked_before_the_lock_though_the_step_changes(
    transactional_db, lab, send, monkeypatch
):
    run = example_run("frequency", with_readings=False)
    calls = locked_calls(monkeypatch, recording, "_checked_batch")
    send(run, b"t [s],y\n0,1.0e-9\n77,2.1e-9\n154,2.9e-9\n", take_step="on", mode="append", save="")
    run.refresh_from_db()
    assert (calls, run.first_section.settings["interval"], len(stored(run))) == ([False], 77, 3)


def test_the_reviewer_sees_it_after_an_edit_and_in_a_replacement(lab, send, technician, manager, blank_pages):
    run = example_run(with_readings=False)
    send(run, f"{CLEAN}Mean,1,1,1,1,1,1\n".encode(), save="")
    run.refresh_from_db()
    table = readings.current_table(run.first_section, "as_found")
    edited = changed(table, rows=[[cell.replace("6.049", "6.0490") for cell in row] for row in table.rows])
    assert recording.replace_readings(
        actor=technician, section=run.first_section, stage="as_found", table=edited, revision=run.revision
    )
    run = submit(run, manager=manager)
    assert "On import: Line 14 is not a row" in " ".join(review_warnings(run))
    copy = start_replacement(actor=manager, certificate=approve(run), reason="A slip")
    assert "Line 14" in warnings(copy)
    send(copy, CLEAN.encode(), save="")
    assert "Line 14" not in warnings(copy)


def test_the_api_takes_and_reports_columns_and_units(weight, technician):
    token = token_of(technician)

    def post(**options):
        file = SimpleUploadedFile("a.dat", (FILES / "mapping-channel-names.csv").read_bytes())
        data = {"file": file, "assignment": json.dumps({"Dev1/ai0": "dC"}), **options}
        return Client().post(
            f"/api/v1/runs/{weight.pk}/readings/", data, headers={"Authorization": f"Bearer {token}"}
        )

    assert [post(units=text).status_code for text in ("[", '{"ai0": "g"}')] == [400, 400]
    assert post(units='{"Dev1/ai0": "g"}').json()["columns"] == [
        {
            "header": "Dev1/ai0",
            "name": "dC",
            "unit": "g",
            "unit_from": "user",
            "first_values": ["5.01", "6.02"],
        }
    ]
    assert post().json()["columns"][0]["unit_from"] == "assumed"
    assert stored(weight) == ["5010", "6020", "5.01", "6.02"]
    assert "assumed: dC [mg]" in warnings(weight)
