import csv
import io

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext

from labsite.audit import trail
from labsite.calibrations.models import ReadingBatch
from tests import factories
from tests.labsite.api.client import place_of
from tests.paths import CASES

TABLE = (CASES / "force-10kN.csv").read_text()
ROWS = list(csv.DictReader(io.StringIO(TABLE)))


def test_numbers_keep_their_digits(api, readings):
    api.post(readings, '{"nominal": 1, "F1": 1.000, "X1": 1.0530E-1, "f2": "\u22121,50", "X2": null}')
    (row,) = api.get(readings)["results"]
    assert list(row.values()) == ["1", "1.000", "1.0530E-1", "-1.50", None, None, None]


@pytest.mark.parametrize("body", [ROWS, {"readings": ROWS}])
def test_a_batch_reads_back_page_by_page(api, readings, body):
    receipt = api.post(readings, body)
    assert receipt == {
        "stage": "as_found",
        "first_row": 1,
        "rows": 12,
        "total_rows": 12,
        "revision": 2,
        "warnings": [],
    }
    first = api.get(f"{readings}?page_size=7")
    assert first["results"] + api.get(first["next"])["results"] == ROWS


def test_a_force_rig_sends_series_by_series(api, run, readings):
    for series in "123":
        for number, row in enumerate(ROWS, 1):
            cells = {name: row[name] for name in ("nominal", f"F{series}", f"X{series}")}
            assert api.post(readings, {"first_row": number, "readings": [cells]})["warnings"] == []
    assert api.get(readings)["results"] == ROWS
    api.post(f"{readings}?first_row=2", {"F_down": 1.001, "X_down": 0.10541})
    assert api.get(f"runs/{run.pk}/columns/")["columns"][-1]["name"] == "X_down"


def test_a_correction_needs_a_reason_which_the_trail_keeps(api, run, readings):
    api.post(readings, ROWS)
    correction = {"first_row": 2, "readings": [{"F1": 1.001}]}
    assert place_of(api.post(readings, correction, 400))[:2] == ("reason_required", "reason")
    assert (
        api.post(readings, {**correction, "reason": "Misread", "revision": 1}, 409)["code"]
        == "stale_revision"
    )
    api.post(readings, {**correction, "reason": "Misread", "revision": 2})
    entry = trail.history(run).first()
    assert (entry.before, entry.after, entry.reason) == ({"F1 #2": "1.000"}, {"F1 #2": "1.001"}, "Misread")


def test_replacing_needs_the_revision_and_a_reason(api, readings):
    revision = api.post(readings, ROWS)["revision"]
    assert api.put(readings, ROWS[:2], 400)["field"] == "revision"
    assert api.put(f"{readings}?revision=1", ROWS[:2], 409)["code"] == "stale_revision"
    assert api.put(readings, {"revision": revision, "readings": ROWS[:2]}, 400)["code"] == "reason_required"
    assert api.put(readings, {"revision": revision, "readings": ROWS})["revision"] == revision
    receipt = api.put(readings, {"revision": revision, "readings": ROWS[:2], "reason": "Slipped"})
    assert api.get(readings)["results"] == ROWS[:2]
    api.put(readings, {"revision": receipt["revision"], "readings": [], "reason": "Start again"})
    assert api.get(readings)["count"] == 0


def test_as_left_readings_are_kept_apart(api, run, readings):
    api.post(readings, ROWS[:2])
    assert (
        api.post(f"{readings}?stage=as_found", {"stage": "as_left", "readings": ROWS}, 400)["field"]
        == "stage"
    )
    api.post(readings, {"stage": "as_left", "readings": ROWS})
    assert [api.get(f"{readings}?stage={stage}")["count"] for stage in ("as_found", "as_left")] == [2, 12]
    assert api.get(f"runs/{run.pk}/result/?stage=as_left")["declared"]["class"] == "0.5"


def test_a_unit_in_a_key_is_converted(api, readings):
    api.post(readings, [{"nominal": 2, "F1 [N]": 2004}, {"Nominal [kN]": 3, "F1 (N)": 3000}])
    assert [(row["nominal"], row["F1"]) for row in api.get(readings)["results"]] == [
        ("2", "2.004"),
        ("3", "3"),
    ]


BAD_BATCHES = [
    ([ROWS[0], {"F1": "two"}], ("not_a_number", "readings", 2, "F1")),
    ([ROWS[0], {"F1": "1,000"}], ("ambiguous_decimal_mark", "readings", 2, "F1")),
    ([ROWS[0], {"F1": True}], ("not_a_number", "readings", 2, "F1")),
    ([ROWS[0], {"F1": [1]}], ("not_a_number", "readings", 2, "F1")),
    ('[{"F1": 1}, {"F1": NaN}]', ("not_a_number", "readings", 2, "F1")),
    ('{"F1": 1e999}', ("not_a_number", "readings", 1, "F1")),
    ('{"F1": 1' + "0" * 5000 + "}", ("not_a_number", "readings", 1, "F1")),
    ([ROWS[0], {"force": 1}], ("unknown_column", "readings", 2, "force")),
    ([ROWS[0], {}], ("missing_cell", "readings", 2, "nominal")),
    ([{}], ("missing_cell", "readings", 1, "nominal")),
    ([ROWS[0], 5], ("invalid", "readings", 2, None)),
    ([{"F1 [m]": 1}], ("unit", "readings", None, "F1")),
    ([{"F1 [N]": 1}, {"F1": 1}], ("unit", "readings", 2, "F1")),
    ([{"F1": 1, "f1": 1}], ("duplicate_column", "readings", 1, "F1")),
    ([], ("no_readings", "readings", None, None)),
    (None, ("no_readings", "readings", None, None)),
    ({"rows": ROWS}, ("unknown_key", "rows", None, None)),
    ({"readings": "force.csv"}, ("invalid", "readings", None, None)),
    ({"values": [1, 2]}, ("invalid", "values", None, None)),
    ({"readings": ROWS, "first_row": 3}, ("no_such_row", "first_row", None, None)),
    ({"readings": ROWS, "first_row": "1"}, ("wrong_type", "first_row", None, None)),
    ({"readings": ROWS, "stage": "later"}, ("invalid_choice", "stage", None, None)),
    ({"readings": ROWS, "sheet": "One"}, ("unknown_key", "sheet", None, None)),
]


def test_a_bad_batch_is_refused_whole_at_its_cell(api, readings):
    for body, place in BAD_BATCHES:
        assert place_of(api.post(readings, body, 400)) == place, body
    assert not ReadingBatch.objects.exists()


def test_a_row_that_lacks_readings_gets_a_warning(api, readings):
    (warning,) = api.post(readings, {"nominal": 1, "F1": 1, "X1": 0.1, "F2": 1})["warnings"]
    assert "X2, F3, X3" in warning


def test_a_turkish_file_is_read_and_kept(api, run, readings):
    lines = TABLE.replace(",", ";").replace(".", ",").replace("0,31635", "3,1635").splitlines()
    text = "\r\n".join(["Ölçüm sonuçları", f"{lines[0]};Açıklama", *(f"{line};iyi" for line in lines[1:])])
    content = text.encode("cp1254")
    warnings = api.upload(readings, {"file": SimpleUploadedFile("ölçüm.csv", content)})["warnings"]
    assert any("Açıklama" in warning for warning in warnings)
    assert any("3.1635" in warning for warning in warnings)
    assert api.get(readings)["results"][4:] == ROWS[4:]
    (file,) = api.get(f"runs/{run.pk}/files/")["results"]
    assert file["name"] == "ölçüm.csv"
    assert api.send("get", f"runs/{run.pk}/files/{file['id']}/", status=200).content == content


def test_a_workbooks_sheet_can_be_named(api, readings):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for sheet, rows in ((book.active, ROWS), (book.create_sheet("Again"), ROWS[:3])):
        for row in [list(ROWS[0]), *([float(cell) for cell in row.values()] for row in rows)]:
            sheet.append(row)
    book.save(saved)
    form = {"file": SimpleUploadedFile("force.xlsx", saved.getvalue()), "sheet": "Again"}
    assert api.upload(readings, form)["rows"] == 3
    assert api.upload(readings, {"sheet": "Again"}, 400)["field"] == "file"


def test_a_file_may_bring_one_series_only_into_given_rows(api, readings):
    series = "F2\tX2\n0.0\t0.0\n"
    assert api.post(readings, series, 400, media_type="text/plain")["code"] == "missing_column"
    assert api.post(f"{readings}?first_row=1", series, media_type="text/plain")["rows"] == 1


@pytest.fixture
def values(technician):
    return f"runs/{factories.example_run('frequency', with_readings=False).pk}/readings/"


def cells(api, address):
    return [cell for row in api.get(address)["results"] for cell in row.values()]


def test_a_counter_sends_plain_values(api, values):
    api.post(values, '{"values": [1.00e-9, 2.50e-9]}')
    assert place_of(api.post(values, {"values": [1e-9, None]}, 400))[::2] == ("missing_cell", 2)
    assert api.post(values, {"temperature": 21}, 400)["code"] == "unknown_column"
    assert cells(api, values) == ["1.00e-9", "2.50e-9"]


def test_a_doubtful_comma_in_a_file_is_settled_by_the_option(api, values):
    assert api.post(values, "1,000\n2,000\n", 400, media_type="text/csv")["code"] == "ambiguous_decimal_mark"
    api.post(f"{values}?decimal_mark=,", "1,000\n2,000\n", media_type="text/csv")
    assert cells(api, values) == ["1.000", "2.000"]


def test_5_and_5_point_0_label_one_point(api):
    address = f"runs/{factories.example_run('drag-disk-anemometer', with_readings=False).pk}/readings/"
    api.post(address, '[{"point": 5}, {"point": 5.0}, {"point": "5.0 m/s"}]')
    assert [row["point"] for row in api.get(address)["results"]] == ["5", "5", "5.0 m/s"]


def test_a_reading_is_added_without_reading_the_others(api, values):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            api.post(values, {"values": [1e-9]})
        return [query["sql"] for query in captured]

    few = queries()
    for _ in range(3):
        api.post(values, {"values": [1e-9] * 100})
    many = queries()
    assert len(many) == len(few)
    loading_rows = [sql for sql in many if sql.startswith("SELECT") and '."rows"' in sql]
    assert loading_rows == []
