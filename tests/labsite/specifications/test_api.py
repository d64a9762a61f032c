"""Specifications over the API, and a rig's run of an instrument that has one."""

import pytest

from labsite.calibrations.models import SpecificationVersion
from labsite.procedures.services import approve_version, install_library
from tests import factories
from tests.labsite.api.client import Api
from tests.labsite.specifications.steps import approved, caliper, instrument_of, references_of

FILE = "l_s,l_x [mm]\n150,150.03\n100+20,120.01\n50+20,70.01\n20+1.3,21.31\n"


@pytest.fixture
def api(technician):
    return Api(technician)


def test_a_specification_is_stored_versioned_and_archived(api, manager):
    install_library(["caliper"])
    stored = api.post("specifications/", {"document": caliper()})
    address = f"specifications/{stored['id']}/"
    assert (stored["approved_version"], stored["latest_version"]["title"]) == (
        None,
        "Digital caliper, 150 mm",
    )
    approve_version(actor=manager, version=SpecificationVersion.objects.get())
    edited = {"document": stored["latest_version"]["document"], "based_on": 1}
    assert api.post(f"{address}versions/", edited)["number"] == 1
    edited["document"]["checks"] = []
    assert api.post(f"{address}versions/", edited)["number"] == 2
    assert api.post(f"{address}versions/", edited, 409)["code"] == "changed"
    assert api.get(address)["approved_version"] == 1
    assert api.get(f"{address}versions/1/")["approved_by"] == str(manager)
    api.patch(address, {"is_archived": True})
    assert api.get("specifications/")["results"] == []


@pytest.mark.parametrize(
    ("section", "field"),
    [
        ({"procedure": "calliper"}, "procedure"),
        ({"procedure": 10**30}, "procedure"),
        ({"limits": {"F": {"upper": 1}}}, "limits.F"),
        ({"limits": {"E": {}}}, "limits.E"),
        ({"settings": {"inputs": {"E_max": 0.03}}}, "limits"),
        ({"settings": {"inputs": 3}}, "settings.inputs"),
        ({"terms": {"l_x": {"value": 1}}}, "terms.l_x"),
        ({"terms": {"dl_M": {"components": [{"label": "Mechanical effects"}]}}}, "terms.dl_M.components.0"),
        (
            {
                "terms": {
                    "dl_M": {"components": [{"label": "Mechanical effects", "standard": 1, "unit": "kg"}]}
                }
            },
            "terms",
        ),
        ({"points": [{"values": {"l_y": 1}}]}, "points.0"),
        ({"points": [{"limits": {"E": {"lower": 1}}}]}, "points.0.limits.E"),
        ({"units": {"E": "kg"}}, "units.E"),
        ({"unit": "kg"}, "unit"),
        ({"unit": "kn"}, "unit"),
    ],
)
def test_a_section_that_does_not_fit_its_procedure_is_refused_at_its_key(api, section, field):
    install_library(["caliper"])
    error = api.post("specifications/", {"document": caliper(section)}, 400)
    assert error["field"].startswith(f"document.sections.0.{field}")


def test_a_rigs_file_without_labels_is_judged_by_the_specification(api):
    instrument, blocks = instrument_of(approved()), references_of()["l_s"]
    run = api.post("runs/", {"instrument": instrument.pk, "reference": blocks.pk, "temperature_start": 20})
    assert (run["specification"], run["specification_version"]) == (instrument.specification_id, 1)
    address = f"runs/{run['id']}/"
    api.post(f"{address}readings/", FILE, media_type="text/csv")
    result = api.get(f"{address}result/")
    assert [line["conformity"]["upper"] for line in result["certified"]["lines"]] == [0.03, 0.03, 0.02, 0.02]
    assert (result["verdict"], [each["code"] for each in result["departures"]]) == ("pass", ["point_missing"])
    assert api.post(f"{address}submit/", {}, 409)["code"] == "check_unanswered"
    assert api.post(f"{address}checks/", {"answers": {"Clean": True}}, 400)["code"] == "no_such_check"
    api.post(f"{address}checks/", {"answers": {"Jaws undamaged": False, "Slider moves freely": True}}, 200)
    assert api.get(f"{address}result/")["verdict"] == "fail"
    api.post(f"{address}submit/", {}, 200)


def test_a_run_that_names_its_procedure_has_no_specification_and_keeps_the_procedures_unit(api):
    instrument = instrument_of(approved(), unit="in", resolution=0.001)
    body = {"instrument": instrument.pk, "reference": references_of()["l_s"].pk}
    body["budget_version"] = next(each for each in api.get("budgets/")["results"])["latest_version"]["id"]

    def unit_of(run):
        return api.get(f"runs/{run['id']}/columns/")["columns"][-1]["unit"]

    run = api.post("runs/", body)
    assert (run["specification"], unit_of(run)) == (None, "mm")
    assert unit_of(api.post("runs/", body | {"unit": "in"})) == "in"
    assert api.post("runs/", body | {"unit": "kg"}, 400)["field"] == "unit"
    assert (
        api.post("runs/", body | {"specification": instrument.specification_id}, 400)["field"]
        == "budget_version"
    )


def test_an_items_run_takes_the_specification_and_the_agreed_rule(api):
    order = factories.order_of(
        instrument_of(approved()), terms={"decision_rule": "binary", "guard_band": 0.5}
    )
    run = api.post(f"orders/{order.pk}/items/1/runs/", {"references": {"1.l_s": references_of()["l_s"].pk}})
    assert (run["specification_version"], run["decision_rule"], run["guard_band"]) == (1, "binary", 0.5)
