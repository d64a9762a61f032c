"""A room outside its procedure's limits is told at once, printed, and accepted by the reviewer."""

import pytest
from django.urls import reverse

from certificates.review import draft_review
from certificates.review_warnings import warnings_to_acknowledge
from certificates.selectors import content_of
from certificates.services import issue_certificate
from labsite.common.errors import Conflict
from labsite.runs.conditions import deviations_of
from labsite.runs.four_eyes import is_involved
from tests import factories
from tests.certificates.steps import approve
from tests.forms import Form
from tests.labsite.api.client import Api
from tests.labsite.procedures.editing import Editor
from uncertainty.calibration.conditions import ConditionLimits
from uncertainty.documents.schema import parse
from uncertainty.errors import DocumentError

pytestmark = pytest.mark.usefixtures("lab", "blank_pages")

HOT = {"temperature_start": 31, "temperature_end": 36, "humidity": 92}
STATED = ConditionLimits(temperature=[18, 22], temperature_change=0.3, humidity=[20, 60])


def printed(run):
    return [str(deviation) for deviation in draft_review(run).content.deviations]


@pytest.mark.parametrize(
    ("limits", "readings", "codes"),
    [
        (STATED, (18, 18.3, 60), []),
        (STATED, (22, 21.7, 20), []),
        (STATED, (21.9, 22.1, 40), ["temperature"]),
        (STATED, (20.4, 20, 19), ["temperature_change", "humidity"]),
        (STATED, (20, None, None), ["conditions_missing", "conditions_missing"]),
        (ConditionLimits(), (30, None, None), []),
        (ConditionLimits(), (31, 36, 92), ["temperature", "temperature", "humidity"]),
    ],
)
def test_a_stated_limit_needs_its_reading_and_a_general_one_judges_what_is_recorded(limits, readings, codes):
    assert [deviation.code for deviation in limits.deviations(*readings)] == codes


@pytest.mark.parametrize("ends", [[22, 18], [20], [18, 20, 22]])
def test_a_range_is_its_two_ends_in_order(ends):
    with pytest.raises(DocumentError) as refusal:
        parse(ConditionLimits, {"temperature": ends})
    assert refusal.value.field == "temperature"


def test_a_hot_and_damp_room_is_printed_and_must_be_accepted(manager):
    run = factories.submitted_run("caliper", **HOT)
    expected = [
        "The temperature was 31 °C; the procedure asks for 15 °C to 25 °C.",
        "The temperature was 36 °C; the procedure asks for 15 °C to 25 °C.",
        "The relative humidity was 92 %; the procedure asks for 0 % to 75 %.",
    ]
    review = draft_review(run)
    assert warnings_to_acknowledge(review, "https://lab.example.org") == expected
    with pytest.raises(Conflict, match="tick that you accept"):
        issue_certificate(
            actor=manager, run=run, fingerprint=review.fingerprint, site_url="https://lab.example.org"
        )
    assert [str(deviation) for deviation in content_of(approve(run)).deviations] == expected


def test_the_technician_is_told_in_the_form_above_the_grid_and_over_the_api(technician, signed_in):
    run, client = factories.example_run("caliper"), signed_in(technician)
    address, told = reverse("run-edit", args=[run.pk]), "The relative humidity was 92 %"
    form = Form(client, address, "humidity")
    assert told in form.send({"HX-Request": "true", "HX-Trigger": "obstacles"}, humidity="92").text
    assert told not in client.get(reverse("run-readings", args=[run.pk])).text
    form.send(humidity="92")
    assert told in client.get(reverse("run-readings", args=[run.pk])).text
    assert told in client.get(run.get_absolute_url()).text
    assert [each["code"] for each in Api(technician).get(f"runs/{run.pk}/result/")["conditions"]] == [
        "humidity"
    ]


def test_a_standards_own_limit_is_printed_once_and_a_missing_end_is_a_deviation():
    warm = factories.example_run("pressure", temperature_start=30, temperature_end=30)
    assert printed(warm) == ["The temperature was 30 °C; the method asks for 18 °C to 28 °C."]
    assert [deviation.code for deviation in deviations_of(warm)] == ["temperature"]
    assert printed(factories.example_run("pressure", temperature_end=None)) == [
        "The temperature at the end was not recorded; the procedure allows a change of 2 °C."
    ]


def test_the_grid_asks_for_the_temperature_at_the_end_while_it_is_missing(technician, signed_in):
    run, client = factories.example_run("pressure", temperature_end=None), signed_in(technician)
    address = reverse("run-readings", args=[run.pk])
    assert "was not recorded" not in client.get(address).text
    form = Form(client, address, "end_temperature")
    refused = form.send(end_temperature="2x").text
    assert "Temperature at the end [°C]: " in refused and 'value="2x"' in refused
    assert form.send(end_temperature="23,4").url == address
    run.refresh_from_db()
    assert run.temperature_end == 23.4
    assert "end_temperature" not in client.get(address).text


def test_a_lab_narrows_a_built_in_procedures_limits_but_cannot_widen_its_standards(manager, signed_in):
    run, client = factories.submitted_run("pressure"), signed_in(manager)
    form = Form(client, reverse("conditions-edit", args=["pressure"]), "humidity")
    assert "The standard asks for 18 °C to 28 °C." in form.send(temperature="18; 35").text
    assert "The standard allows a change of 2 °C." in form.send(temperature_change="").text
    assert "Give two numbers" in form.send(humidity="60").text
    assert printed(run) == []
    form.send(temperature="19; 23", humidity="30; 60")
    assert printed(run) == ["The temperature was 23.1 °C; the procedure asks for 19 °C to 23 °C."]
    assert "19 … 23" in client.get(reverse("conditions-list")).text
    # Whoever moves the limits of a waiting run does not approve it too.
    assert is_involved(run, manager)
    assert Api(manager).patch("conditions/pressure/", {"temperature": [19, 24]})["humidity"] == [30, 60]
    assert printed(run) == []


def test_the_editor_sets_a_procedures_limits_and_puts_a_fault_beside_its_field(technician, signed_in):
    version = factories.example_run("caliper").first_section.budget_version
    editor = Editor(signed_in(technician), version).change(room_temperature="22; 18")
    assert list(editor.faults) == ["s0-room_temperature"]
    editor.change(room_temperature="19,5; 20,5", room_change="0.5", room_humidity="")
    assert editor.document["calibration"]["conditions"] == {
        "temperature": [19.5, 20.5],
        "temperature_change": 0.5,
    }
