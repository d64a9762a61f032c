"""Entering points and members. The figures are made up."""

from datetime import date
from pathlib import Path

import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from lxml import html

from labsite.accounts.services import set_language
from labsite.equipment.selectors import history_of, reference_data
from labsite.example.records import add_reference
from tests.labsite.api.client import Api
from uncertainty.calibration.transcribing import read_members, read_points
from uncertainty.calibration.types import ReferenceData, ReferencePoint, SetMember

FILES = Path(__file__).parent / "reference_files"
ABOUT = {"number": "C-1", "issuer": "NMI", "calibrated_on": "2025-01-10", "valid_until": "2027-01-10", "k": 2}
POINTS = [
    {"at": 0, "correction": 0, "expanded": 0.02},
    {"at": 100.125, "correction": -0.05, "expanded": 0.03},
]
MEMBERS = [
    {"name": "1 g", "nominal": 1, "value": 1.00002, "expanded": 0.00001},
    {"name": "a;b", "nominal": 2, "mpe": 0.1},
]


@pytest.fixture
def browser(signed_in, manager):
    return signed_in(manager)


def address(reference, query=""):
    return f"/references/{reference.pk}/certificates/new/{query}"


def fields_of(response):
    """As a browser would send them."""
    form = html.fromstring(response.text).xpath("//main//form")[0]
    return {name: value or "" for name, value in form.fields.items() if name not in ("is_void", "file")}


@pytest.mark.parametrize(
    "text",
    [
        "reading;correction;U\n100;-0.05;0.03\n0;0.01;0.02",
        "Reading [°C]\tError [mK]\tU [K]\r\n0\t-10\t0,02\r\n100\t50\t0,03\r\n",
        "reading [°C];correction [°C];U [°C]\r\n0\t0,01\t0,02\r\n100\t-0,05\t0,03",
        "reading [°F],correction [°F],U [°F]\n32,0.018,0.036\n212,-0.09,0.054",
        (FILES / "points-with-k-in-header.csv").read_text().replace("-0.02", "-0.05"),
        "reading;correction;U [mK] (k = 2)\n0;0.01;±20\n100;-0.05;± 30",
        "Indication;Error of indication;Expanded uncertainty (k=2, 95 %) in mK\n0;-0.01;20\n100;0.05;30",
        "Okuma;Düzeltme;±U (k=2,00) / K\n0;0,01;0,02\n100;-0,05;0,03",
        "reading,correction,u,U95,k\n0,0.01,0.01,+/-0.02,2\n100,-0.05,0.015,+/-0.03,2.1",
        "reading;correction;Uncertainty (mK, k=2)\n0;+ 0.01;20\n100;- 0.05;30",
    ],
)
def test_a_table_is_typed_or_pasted_with_errors_or_corrections_in_any_unit(standard, browser, text):
    reference = standard("°C")
    browser.post(address(reference, "?kind=table"), ABOUT | {"points": text})
    points = [(row["at"], row["correction"], row["expanded"]) for row in reference.certificates.get().points]
    assert points == [pytest.approx((0, 0.01, 0.02)), pytest.approx((100, -0.05, 0.03))]


@pytest.mark.parametrize(("unit", "key"), [("kN", "expanded_percent"), ("%", "expanded")])
def test_u_in_percent_is_relative_unless_the_quantity_is_a_percentage(standard, browser, unit, key):
    reference = standard(unit)
    browser.post(address(reference, "?kind=table"), ABOUT | {"points": "reading;U [%]\n10;0.5\n20;0.4"})
    assert reference.certificates.get().points[0][key] == 0.5


def test_a_set_may_be_given_by_its_deviations(standard, browser):
    reference, text = (
        standard("g"),
        "name;nominal;deviation [mg];U [mg]\n200\N{NO-BREAK SPACE}g;200;-0.12;0.1",
    )
    browser.post(address(reference, "?kind=set"), ABOUT | {"members": text})
    (member,) = reference.certificates.get().members
    assert (member["name"], member["value"], member["expanded"]) == ("200 g", 199.99988, 0.0001)


@pytest.mark.parametrize(
    ("field", "text", "words"),
    [
        ("points", "", "required"),
        ("points", "reading;correction;U\n0;0.1;0.2\n5;;0.2", "Row 2, column correction is empty"),
        ("points", "reading;correction;U\n0;0.1;0.2\n5;0.1;", "Row 2: Give its U"),
        ("points", "reading;correction;U\n5;0.1;0.2\n5;0.1;0.2", "same reading as row 1"),
        ("points", "reading;correction;error;U\n5;0.1;-0.1;0.2", "both correction and error"),
        ("points", "reading;deviation;U\n5;0.1;0.2", "left out: deviation"),
        ("points", "reading;correction;u\n5;0.1;0.2", "small u is a standard"),
        ("points", "reading;correction;u_c [mg]\n5;0.1;0.2", "small u is a standard"),
        ("points", "reading;correction;Standard uncertainty\n5;0.1;0.2", "small u is a standard"),
        ("points", "reading;correction;U (k=1)\n5;0.1;0.2", "has k = 1"),
        ("points", "reading;correction;U;k\n5;0.1;0.2;2.6", "has k = 2.6"),
        ("points", "reading;correction;U\n5;±0.1;0.2", "“±0.1” is not a number"),
        ("points", "reading;correction [V];U\n5;0.1;0.2", "Column correction"),
        ("points", "reading;U\n1,000;2\n2,000;3", "decimal"),
        ("members", "name;nominal;MPE\n1 g;1;0.1\n1 g;1;0.1", "same name as row 1"),
        ("members", "name;nominal;MPE\n1+;1;0.1", "without a +"),
        ("members", "name;nominal;value;U\nA;100;0.02;0.1", "far from its nominal"),
        ("members", "name;nominal;value;MPE\nA;100;100.02;0.1", "both its value and its U"),
        ("members", "name;nominal\nA;100", "or else its MPE"),
    ],
)
def test_a_fault_in_a_table_is_named_and_the_text_stays(standard, browser, field, text, words):
    query = "?kind=table" if field == "points" else "?kind=set"
    response = browser.post(address(standard("g"), query), ABOUT | {field: text})
    errors = response.context["form"].errors
    assert list(errors) == [field]
    assert words in errors[field][0]
    assert fields_of(response)[field].strip() == text


def test_a_file_fills_the_text_and_a_bad_one_leaves_it(standard, browser):
    reference = standard("bar")

    def read(content):
        data = {"read_table": "points", "points": "typed", "file": SimpleUploadedFile("table.csv", content)}
        return browser.post(address(reference, "?kind=table"), data).text

    page = read("reading [kPa];error [kPa];U [kPa];remark\n150;0,5;0,2;ok\n".encode("utf-16"))
    assert "1.5;-0.005;0.002" in page
    assert "left out: remark" in page
    assert "typed</textarea>" in read(b"\x89PNG")
    assert not reference.certificates.exists()


def test_a_files_uncertainty_is_taken_only_with_its_own_coverage_factor(standard, browser):
    reference = standard("°C")

    def read(name, k):
        file = SimpleUploadedFile(name, (FILES / name).read_bytes())
        data = {"read_table": "points", "points": "typed", "k": k, "file": file}
        return browser.post(address(reference, "?kind=table"), data).text

    assert "100;-0.02;0.03" in read("points-with-k-in-header.csv", "2")
    assert "typed</textarea>" in read("points-with-k-in-header.csv", "3")
    assert "typed</textarea>" in read("points-with-standard-u.csv", "2")


@pytest.mark.parametrize("language", ["en", "tr"])
@pytest.mark.parametrize("figures", [{"points": POINTS}, {"members": MEMBERS}])
def test_a_correction_keeps_the_table_and_the_next_certificate_only_its_places(
    standard, certify, browser, manager, figures, language
):
    set_language(user=manager, language=language)
    reference, (name,) = standard("g"), figures
    entry = certify(reference, "2024-01-10", stated_drift=0.1, k=2.3, dof=9, **figures)
    edit = f"/references/{reference.pk}/certificates/{entry.pk}/edit/"
    assert browser.post(edit, fields_of(browser.get(edit)) | {"reason": "Checked"}).status_code == 302
    assert getattr(reference.certificates.get(), name) == getattr(entry, name)

    offered = fields_of(browser.get(address(reference)))
    kept = {key for key, value in offered.items() if value} - {"csrfmiddlewaretoken"}
    assert (kept, offered["k"]) == ({"issuer", "stated_drift", "k", name}, "2")
    assert ";?;?" in offered[name]
    assert "“?”" in browser.post(address(reference), offered | ABOUT).context["form"].errors[name][0]


@pytest.mark.parametrize(
    ("unit", "kind", "asked", "spared"),
    [
        (
            "g",
            "value",
            {"value", "expanded"},
            {"coefficients", "points", "members", "direction", "range_low"},
        ),
        ("g", "set", {"members", "k", "dof"}, {"value", "expanded", "points"}),
        ("kN", "", {"direction", "iso376_class", "points", "coefficients"}, {"members"}),
    ],
)
def test_the_form_asks_for_what_the_kind_needs(standard, browser, unit, kind, asked, spared):
    fields = fields_of(browser.get(address(standard(unit), f"?kind={kind}"))).keys()
    assert (fields & asked, fields & spared) == (asked, set())


def test_a_polynomial_and_corrections_are_not_stored_together(standard, certify):
    with pytest.raises(ValidationError, match="twice"):
        certify(standard("g"), "2024-01-10", points=POINTS, coefficients=[0, 1])


def test_no_change_of_corrections_is_taken_from_a_polynomials_table(standard, certify):
    reference, only_u = standard("g"), [{"at": at, "expanded": 1} for at in (0, 200)]
    before = certify(reference, "2023-01-10", points=only_u, coefficients=[0, 1])
    data = history_of([certify(reference, "2024-01-10", points=POINTS), before]).data_on(date(2024, 2, 1))
    assert [point.previous_correction for point in data.points] == [None, None]


@pytest.mark.parametrize(
    "figures",
    [
        {"points": [ReferencePoint(at=1, correction=0.2, expanded=0.1, previous_correction=0.3)], "dof": 8},
        {"members": [SetMember(name="A", nominal=1, value=1.1, expanded=0.1, previous_value=1.2)]},
    ],
)
def test_what_is_stored_as_two_certificates_comes_back_whole(manager, figures):
    data = ReferenceData(name="Standard", unit="kN", direction="tension", **figures)
    reference = add_reference(data, manager=manager)
    stored = history_of(reference.certificates_by(date.max)).data_on(date.max)
    assert stored == data.model_copy(update={"serial_number": reference.serial_number})


def test_the_api_takes_tables_and_the_history_shows_the_row_that_changed(standard, manager, browser):
    reference, api = standard("kN"), Api(manager)
    route = f"references/{reference.pk}/certificates/"
    entry = api.post(route, ABOUT | {"direction": "tension", "dof": 12, "points": POINTS[::-1]})
    assert [row["at"] for row in entry["points"]] == [0, 100.125]
    entry["points"][1]["correction"] = -0.06
    api.patch(f"{route}{entry['id']}/", {"points": entry["points"], "reason": "Misread"})
    assert "Correction: -0.06" in browser.get(reference.get_absolute_url()).text
    assert api.post(route, ABOUT | {"members": MEMBERS})["members"][1]["value"] is None
    for row in ({"at": "1", "expanded": 1}, {"at": 1, "U": 1}, {"expanded": 1}, {"at": 1}, 5):
        api.patch(f"{route}{entry['id']}/", {"points": [row], "reason": "Misread"}, status=400)


def test_a_specification_is_entered_shown_and_carried_to_the_next_certificate(standard, browser):
    reference = standard("V")
    figures = {"expanded": "0.002", "specification": "0.001", "specification_percent": "0.01"}
    assert browser.post(address(reference), ABOUT | figures).status_code == 302
    data = reference_data(reference.certificates.get())
    assert (data.specification, data.specification_percent) == (0.001, 0.01)
    page = browser.get(reference.get_absolute_url()).text
    assert "0.001 V + 0.01 %" in page
    assert "Its drift is not known" not in page
    assert fields_of(browser.get(address(reference)))["specification_percent"] == "0.01"


def test_a_correction_for_temperature_needs_its_figures(standard, certify):
    reference = standard("kN")
    with pytest.raises(ValidationError, match="needs the temperature"):
        certify(reference, "2025-01-10", correct_for_temperature=True, temperature=20)
    entry = certify(
        reference, "2025-01-10", correct_for_temperature=True, temperature=20, temperature_coefficient=-0.027
    )
    assert reference_data(entry).correct_for_temperature


def test_a_calibrator_that_was_entered_as_one_value_can_be_given_its_specification(
    standard, certify, browser
):
    entry = certify(standard("V"), "2025-01-10", value=100.001)
    edit = reverse("reference-certificate-edit", args=[entry.reference_id, entry.pk])
    browser.post(edit, fields_of(browser.get(edit)) | {"specification": "0.011", "reason": "From its manual"})
    entry.refresh_from_db()
    assert (entry.value, entry.specification) == (100.001, 0.011)


def test_tables_may_have_the_headings_that_the_turkish_pages_show():
    members = read_members("Ad;Anma değeri [mm];Değer [mm];U [mm]\nA;1,3;1,30002;0,0001", "mm")
    assert members.rows == [{"name": "A", "nominal": 1.3, "value": 1.30002, "expanded": 0.0001}]
    points = read_points("Okuma [kN];U [%];Sınıf\n10;0,05;1", "kN")
    assert points.rows == [{"at": 10, "expanded_percent": 0.05, "iso376_class": "1"}]
