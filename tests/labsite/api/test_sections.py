"""Sections, tables and ranges, as a client uses them."""

import pytest

from labsite.calibrations.models import Run
from labsite.example import machine
from labsite.example.records import issue
from tests import factories
from tests.certificates.reading import pages_of_pdf

NAMES = ["nominal", "F1", "X1", "F2", "X2", "F3", "X3"]


def rows(cells):
    return [dict(zip(NAMES, row, strict=True)) for row in cells]


@pytest.fixture
def address(lab):
    return f"runs/{factories.machine_run().pk}/"


def test_the_100_kN_machine_gets_one_certificate(api, technician, manager):
    references = {role: each.pk for role, each in machine.add_transducers(manager=manager).items()}
    settings = {"parts": 2, "range_from": 1}
    run = api.post(
        "runs/",
        {
            "instrument": machine.add_machine(technician=technician).pk,
            "references": references,
            "settings": {**settings, "direction": "tension"},
            "temperature_start": 23,
            "order_number": "PO-4711",
            "with_annex": False,
        },
    )
    address = f"runs/{run['id']}/"
    second = api.post(
        f"{address}sections/",
        {"references": references, "settings": {**settings, "direction": "compression"}},
    )
    assert (second["number"], second["heading"]) == (2, "Compression")
    assert [(each["table"], each["role"]) for each in second["tables"]] == [
        ("", "reference"),
        ("part_2", "reference_2"),
    ]

    api.post(f"{address}readings/", rows(machine.TENSION.cells))
    api.post(f"{address}readings/?table=part_2", rows(machine.TENSION.tables["part_2"]))
    api.post(f"{address}readings/", {"section": 2, "readings": rows(machine.COMPRESSION.cells)})
    waiting = api.post(f"{address}submit/", status=400)
    assert (waiting["code"], waiting["section"], waiting["table"]) == ("no_readings", 2, "part_2")
    assert [each["section"] for each in api.get(f"{address}result/")["obstacles"]] == [2]
    api.post(f"{address}readings/?section=2&table=part_2", rows(machine.COMPRESSION.tables["part_2"]))

    # The largest errors were made to be 0.31 % and -0.56 %, and ISO 7500-1 allows class 0.5 up to 0.5 %.
    results = [api.get(f"{address}result/{query}") for query in ("", "?section=2")]
    assert [(each["declared"]["class"], each["obstacles"]) for each in results] == [("0.5", []), ("1", [])]
    api.post(f"{address}submit/", status=200)
    certificate = issue(Run.objects.get(), manager=manager)

    assert api.get("certificates/")["count"] == 1
    stages = api.get(f"certificates/{certificate.pk}/calculation/")["stages"]
    assert [(each["section"], each["document"]["direction"]) for each in stages] == [
        (1, "tension"),
        (2, "compression"),
    ]
    assert api.get(f"{address}result/?section=2")["certified"] == results[1]["certified"]
    cover = " ".join(
        pages_of_pdf(api.send("get", f"certificates/{certificate.pk}/pdf/", status=200).content)[0].split()
    )
    tension, _word, compression = cover.partition("Compression, 1 kN to 100 kN")
    assert "Tension, 1 kN to 100 kN" in tension and "Class 0.5" in tension and "Class 1" in compression
    assert "PO-4711" in cover


def test_a_place_that_is_not_there_is_refused_by_name(api, address):
    assert api.get(f"{address}readings/?section=3", 400)["code"] == "no_such_section"
    assert "part_2" in api.post(f"{address}readings/?table=part2", [{"nominal": 1}], 400)["message"]
    api.get(f"{address}sections/3/", 404)


def test_a_section_is_changed_and_removed_at_the_revision_that_was_seen(api, address):
    seen = api.get(address)["revision"]
    changed = api.patch(
        f"{address}sections/2/", {"revision": seen, "section_title": "Platens", "settings": {"preloads": 4}}
    )
    assert (
        changed["heading"],
        changed["settings"]["preloads"],
        api.get(address)["settings"]["preloads"],
    ) == ("Platens", 4, 3)
    remove = f"{address}sections/2/remove/"
    assert api.post(remove, {"revision": seen, "reason": "Not ordered"}, 409)["code"] == "stale_revision"
    left = api.post(remove, {"revision": changed["revision"], "reason": "Not ordered"}, 200)
    assert [section["number"] for section in left["sections"]] == [1]


def test_a_run_is_repeated(api, address):
    again = api.post(f"{address}repeat/")
    assert [section["references"] for section in again["sections"]] == [api.get(address)["references"]] * 2
    assert api.get(f"runs/{again['id']}/readings/?section=2")["count"] == 0


def test_a_run_starts_from_the_range_that_it_names(api, run):
    ranges = f"instruments/{run.instrument_id}/ranges/"
    added = api.post(ranges, {"name": "Small cell", "unit": "N", "capacity": 500})
    api.patch(f"{ranges}{added['id']}/", {"resolution": 0.05})
    assert api.post(ranges, {"name": "Other", "capacity": -1}, 400)["field"] == "capacity"
    body = {"instrument": run.instrument_id, "reference": run.first_section.references.get().reference_id}
    settings = api.post("runs/", {**body, "instrument_range": added["id"]})["settings"]
    assert [settings[key] for key in ("unit", "capacity", "resolution")] == ["N", 500, 0.05]


def test_a_runs_own_keys_mean_the_next_section_once_the_first_is_removed(api, address):
    second, result = api.get(f"{address}sections/2/"), api.get(f"{address}result/?section=2")
    removal = {"revision": second["revision"], "reason": "Not ordered"}
    left = api.post(f"{address}sections/1/remove/", removal, 200)
    assert (left["settings"], left["references"]) == (second["settings"], second["references"])
    assert api.get(f"{address}result/")["certified"] == result["certified"]
    assert api.get(f"{address}readings/?section=1", 400)["code"] == "no_such_section"

    changed = api.patch(address, {"revision": left["revision"], "settings": {"preloads": 4}})
    assert api.get(f"{address}sections/2/")["settings"]["preloads"] == 4
    removal["revision"] = changed["revision"]
    assert api.post(f"{address}sections/2/remove/", removal, 409)["code"] == "first_section"
