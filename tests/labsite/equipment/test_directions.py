from datetime import date

import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from certificates.traceability import affected_by
from labsite.common.errors import Conflict
from labsite.equipment.selectors import history_of
from labsite.example.records import add_reference
from tests import factories
from tests.certificates.steps import edit, reference_of
from uncertainty.library.examples import example_run

DAY = date(2026, 1, 1)
T, C = "tension", "compression"


@pytest.fixture
def cell(standard):
    return standard("kN")


@pytest.mark.parametrize(
    ("stored", "wanted", "taken"),
    [
        ([T, C, T, C], T, [2, 0]),
        ([T, C, T, C], C, [3, 1]),
        (["", "", C], T, [1, 0]),
        (["", T], T, [1]),
        ([C, C], T, [1, 0]),
        ([C, T, C], "", [2, 0]),
        (["", T], "", [1]),
        ([], T, []),
    ],
)
def test_a_run_takes_the_certificates_of_one_direction(cell, certify, stored, wanted, taken):
    entries = [certify(cell, f"2025-06-0{day}", direction=each) for day, each in enumerate(stored, 1)]
    assert cell.certificates_by(DAY, wanted) == [entries[at] for at in taken]


def test_the_two_directions_share_a_date_and_a_number_but_one_is_not_entered_twice(cell, certify):
    certify(cell, "2025-06-01", direction=T)
    certify(cell, "2025-06-01", direction=C)
    with pytest.raises(Conflict):
        certify(cell, "2025-06-01", direction=C)


@pytest.mark.parametrize(("earlier", "previous"), [(T, 2.0), (C, None), ("", None)])
def test_no_drift_is_taken_across_directions(cell, certify, earlier, previous):
    certify(cell, "2024-06-01", direction=earlier, value=2.0)
    certify(cell, "2025-06-01", direction=T, value=2.012)
    assert history_of(cell.certificates_by(DAY, T)).data_on(DAY).previous_value == previous


def test_only_a_force_has_a_direction(standard, certify):
    with pytest.raises(ValidationError, match="Only a force"):
        certify(standard("g"), "2025-06-01", direction=T)


def test_one_direction_falls_due_while_the_other_is_valid(cell, certify, signed_in, manager):
    certify(cell, "2020-06-01", valid_until=date(2021, 6, 1))
    lapsed = certify(cell, "2023-06-01", direction=C, valid_until=date(2024, 6, 1))
    certify(cell, "2025-06-01", direction=T)
    (out_of_calibration,) = signed_in(manager).get("/").context["to_do"]
    assert [task.url for task in out_of_calibration.tasks] == [lapsed.get_absolute_url()]
    assert cell.due_on(DAY) == lapsed.valid_until


def test_the_next_certificate_starts_from_that_of_its_direction_and_must_have_one(
    cell, certify, signed_in, manager
):
    certify(cell, "2025-06-01", direction=T, stated_drift=0.1, iso376_class="1", coefficients=[0, 2])
    certify(cell, "2025-06-02", direction=C, stated_drift=0.2)
    client, address = signed_in(manager), f"/references/{cell.pk}/certificates/new/"
    form = client.get(f"{address}?direction=tension").context["form"]
    assert [form[name].value() for name in ("direction", "stated_drift", "iso376_class")] == [T, "0.1", ""]
    assert form["coefficients"].value() == "?"
    assert not client.get(address).context["form"]["direction"].value()
    assert "direction" in client.post(address, {"number": "3"}).context["form"].errors


def test_a_missing_direction_is_said_on_the_references_page_and_at_review(signed_in, manager):
    run = factories.submitted_run(settings=example_run("iso7500").settings | {"direction": T})
    reference, client = reference_of(run), signed_in(manager)
    pages = [reference.get_absolute_url(), reverse("review-run", args=[run.pk])]
    for direction in ("", T):
        for entry in reference.certificates.all():
            edit(entry, direction=direction)
        assert ["has no direction" in client.get(page).text for page in pages] == [not direction] * 2


def test_a_fault_is_traced_in_its_direction_by_what_was_issued(manager, monkeypatch):
    monkeypatch.setattr("certificates.pdf.certificate_pdf", lambda *_, **__: b"%PDF")
    monkeypatch.setattr("labsite.lab.seal.seal", lambda pdf, key: pdf)
    example = example_run("iso7500")
    ((role, data),) = example.references.items()
    reference = add_reference(data.model_copy(update={"direction": ""}), manager=manager)
    details = {"references": {role: reference}, "settings": example.settings | {"direction": T}}
    before = factories.issued_certificate(**details)
    for entry in reference.certificates.all():
        edit(entry, direction=T)
    after = factories.issued_certificate(**details)

    def traced(direction):
        return {found.certificate for found in affected_by(reference, date.min, date.max, direction)}

    assert (traced(T), traced(C), traced("")) == ({before, after}, {before}, {before, after})


DOCUMENT = {"number": "C-7", "issuer": "NMI", "calibrated_on": "2025-06-01", "valid_until": "2027-06-01"}
FIGURES = {"k": "2", "expanded_percent": "0.05", "coefficients": "0; 50", "stated_drift_percent": "0.02"}


def test_the_same_figures_are_saved_for_both_directions_or_for_neither(cell, signed_in, manager):
    client, address = signed_in(manager), f"/references/{cell.pk}/certificates/new/"
    client.post(address, DOCUMENT | FIGURES | {"direction": "both"})
    stored = cell.certificates.order_by("pk")
    assert [(each.direction, each.coefficients) for each in stored] == [(T, [0, 50]), (C, [0, 50])]
    edit(stored[0], is_void=True)
    assert client.post(address, DOCUMENT | FIGURES | {"direction": "both"}).context["form"].errors
    assert cell.certificates.count() == 2


def test_the_other_direction_starts_with_the_document_and_its_scan_but_no_figures(cell, signed_in, manager):
    client, address = signed_in(manager), f"/references/{cell.pk}/certificates/new/"
    first = DOCUMENT | FIGURES | {"other_direction": ""}
    assert "direction" in client.post(address, first).context["form"].errors
    scan = SimpleUploadedFile("scan.pdf", b"%PDF-1.4")
    following = client.post(address, first | {"direction": C, "scan_file": scan}).url
    form = client.get(following).context["form"]
    shown = [form[name].value() for name in ("number", "direction", "coefficients", "expanded_percent")]
    assert shown == ["C-7", T, "?", None]
    client.post(following, DOCUMENT | FIGURES | {"direction": T})
    assert [each.scan.name for each in cell.certificates.all()] == ["scan.pdf"] * 2
