import hashlib
import io

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from labsite.runs import evaluation, readings
from tests.factories import example_run
from tests.paths import CASES

CLEAN = (CASES / "force-10kN.csv").read_text()
STATEMENT = "E = (0.140 ± 0.082) %"


@pytest.fixture
def run(lab):
    return example_run(with_readings=False)


@pytest.fixture
def send(signed_in, technician):
    def send(run, content, name="log.csv", **fields):
        data = {"file": SimpleUploadedFile(name, content), "digest": hashlib.sha256(content).hexdigest()}
        return signed_in(technician).post(
            f"/runs/{run.pk}/import/",
            {**data, "base": readings.table_version(run.first_section, "as_found"), **fields},
        )

    return send


def statement(run):
    return evaluation.calculations(run)[0].result.declared.statement


def test_assigned_columns_are_remembered_and_the_file_is_kept(run, send, client):
    content = CLEAN.replace(",", ";").replace(".", ",").replace("nominal", "Yük adımı").encode("cp1254")
    assert "Still needed: nominal" in send(run, content).text
    assignment = {"header": "Yük adımı", "found": "", "column": "nominal"}
    assert "What will be stored: 12 rows" in send(run, content, **assignment).text
    assert not run.first_section.batches.exists()

    assert send(run, content, **assignment, save="")["HX-Redirect"] == run.get_absolute_url()
    assert statement(run) == STATEMENT
    assert client.get(f"/runs/{run.pk}/files/{run.first_section.batches.get().source_id}/").content == content
    assert "What will be stored" in send(example_run(with_readings=False), content).text


def test_a_sheet_is_chosen(run, send):
    book, file = openpyxl.Workbook(), io.BytesIO()
    header, *rows = (line.split(",") for line in CLEAN.splitlines())
    for sheet, count in ((book.active, 3), (book.create_sheet("Final"), 12)):
        for row in [header, *([*map(float, row)] for row in rows[:count])]:
            sheet.append(row)
    book.save(file)
    assert "stored: 3 rows" in send(run, file.getvalue(), "log.xlsx").text
    send(run, file.getvalue(), "log.xlsx", sheet="Final", save="")
    assert statement(run) == STATEMENT


def test_an_ambiguous_mark_is_asked_for(send):
    run = example_run("weight", with_readings=False)
    assert "can be read in two ways" in send(run, b"point;dC\na;1,000\n", save="").text
    send(run, b"point;dC\na;1,000\n", decimal_mark="point", save="")
    assert readings.current_table(run.first_section, "as_found").rows == [["a", "1000"]]


def test_a_slipped_decimal_is_pointed_out_and_kept(run, send, client):
    content = CLEAN.replace("4.999", "49.99").encode()
    assert any("49.99" in warning for warning in send(run, content).context["preview"].warnings)
    send(run, content, save="")
    assert readings.current_table(run.first_section, "as_found").rows[5][1] == "49.99"
    assert "Row 6, column F1" in client.get(run.get_absolute_url()).text


def test_replacing_saved_readings_needs_a_reason(send):
    run, content = example_run(), CLEAN.replace("6.049", "6.004").encode()
    assert "Say why" in send(run, content, save="").text
    assert "HX-Redirect" in send(run, content, save="", reason="The logger's file")


@pytest.mark.parametrize("content", [b"", b"\x00\x01\x02", b"PK\x03\x04broken", b"%PDF-1.7\n\xff\xfe"])
def test_what_is_no_table_is_refused(run, send, content):
    assert 'role="alert"' in send(run, content, save="").text
    assert not run.first_section.batches.exists()


def test_the_empty_table_has_the_columns_and_steps(run, signed_in, reader):
    lines = signed_in(reader).get(f"/runs/{run.pk}/empty-table.csv").content.decode("utf-8-sig").splitlines()
    assert lines[0] == "nominal [kN],F1 [kN],X1,F2 [kN],X2,F3 [kN],X3"
    assert [float(line.split(",")[0]) for line in lines[1:]] == [*range(11), 0]


@pytest.mark.parametrize(
    ("text", "start", "names", "rows"),
    [
        (
            "1,000\t0,10532\r\n2,004\t0,21112\r\n",
            1,
            ["F1", "X1"],
            [[0, ["1.000", "0.10532"]], [1, ["2.004", "0.21112"]]],
        ),
        ("\n0,5\n\n0,7\n", 2, ["X1"], [[1, ["0.5"]], [3, ["0.7"]]]),
        ("\t0.1\n2.5\t0.2", 1, ["F1", "X1"], [[0, ["", "0.1"]], [1, ["2.5", "0.2"]]]),
        ("0,5;0,1\n1,5;0,2", 3, ["F2", "X2"], [[0, ["0.5", "0.1"]], [1, ["1.5", "0.2"]]]),
        ("x3\tF3 (N)\n0.1\t1002.0", 1, ["F3", "X3"], [[0, ["1.002", "0.1"]]]),
        ("−0,25", 4, ["X2"], [[0, ["-0.25"]]]),
    ],
)
def test_pasted_cells_keep_their_places(run, signed_in, technician, text, start, names, rows):
    answer = signed_in(technician).post(f"/runs/{run.pk}/paste/", {"text": text, "start": start}).json()
    assert (answer.get("names"), answer.get("rows")) == (names, rows), answer


def test_a_paste_that_is_ambiguous_or_too_wide_is_not_guessed_at(run, signed_in, technician):
    def paste(text, start):
        return signed_in(technician).post(f"/runs/{run.pk}/paste/", {"text": text, "start": start}).json()

    assert paste("1,000\t2,000", 1) == {"ask": True}
    assert "Paste further left" in paste("1\t2", 6)["fault"]
    assert "fault" in paste("", 1)
