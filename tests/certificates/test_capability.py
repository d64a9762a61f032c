"""The scope on site and in the lab, its export, and the U that runs really had against it."""

import pytest
from django.urls import reverse

from certificates.capability import real_uncertainties
from certificates.review import draft_review
from certificates.services import withdraw_certificate
from tests import factories
from tests.certificates.steps import edit
from tests.labsite.api.client import Api
from uncertainty.library.examples import example_run

pytestmark = pytest.mark.usefixtures("lab", "blank_pages")


@pytest.mark.parametrize(
    ("details", "stated"),
    [
        ({}, "0.50"),  # A machine stands at its customer's.
        ({"place": "Test Laboratory, room 2"}, "0.30"),
        ({"place": "Test Laboratory East"}, "0.50"),
        ({"place": "Room 2", "on_site": False}, "0.30"),
    ],
)
def test_a_run_takes_the_line_of_its_place(details, stated):
    edit(factories.scope_line(percent=0.3), site="lab")
    edit(factories.scope_line(percent=0.5), site="on_site")
    assert draft_review(factories.example_run(**details)).lines[-1].rounded.expanded_uncertainty == stated


def test_a_line_for_the_lab_accredits_nothing_on_site():
    edit(factories.scope_line(percent=0.3), site="lab")
    assert not any(line.accredited for line in draft_review(factories.example_run()).lines)


def test_the_real_u_is_that_before_it_was_raised_in_the_unit_of_the_line(manager, reader, signed_in):
    line = factories.scope_line(unit="N", range_low=2000, range_high=10000, percent=0.3)
    certificate = factories.issued_certificate()
    steps = Api(reader).get(f"runs/{certificate.run_id}/result/")["steps"][1:]
    found = Api(reader).get(f"scope/{line.pk}/uncertainties/")["uncertainties"]
    assert [each["level"] for each in found] == pytest.approx([1000 * step["nominal"] for step in steps])
    assert [100 * each["expanded"] / each["level"] for each in found] == pytest.approx(
        [step["U"] for step in steps]
    )
    page = signed_in(reader).get(reverse("scope-detail", args=[line.pk]))
    assert page.context["smallest"].share == pytest.approx(min(step["U"] for step in steps) / 0.3)
    assert f'href="/runs/{certificate.run_id}/#as_found"' in page.text
    assert real_uncertainties(edit(line, site="lab")) == []
    withdraw_certificate(actor=manager, certificate=certificate, reason="Made up")
    assert real_uncertainties(edit(line, site="")) == []


@pytest.mark.long
@pytest.mark.parametrize(
    "key", ["balance", "pressure", "frequency", "iso376", "iso9513", "thermocouple", "caliper"]
)
def test_every_procedure_has_its_real_u(key, reader):
    line = factories.scope_line(key, **example_run(key).scope.model_dump())
    certificate = factories.issued_certificate(key)
    certified = Api(reader).get(f"runs/{certificate.run_id}/result/")["certified"]
    lines = [each for each in [*certified["lines"], *certified["decreasing"]] if each and each["accredited"]]
    assert (
        [each.is_below for each in real_uncertainties(line)]
        == [each["raised_to_cmc"] for each in lines]
        != []
    )


def test_the_scope_is_kept_over_the_api_and_exports(manager, signed_in):
    api = Api(manager)
    figures = {"quantity": "=Force", "unit": "kN", "range_low": 1, "range_high": 10, "absolute": 0.003}
    figures |= {"percent": 0.04, "combine": "quadrature", "valid_from": "2020-01-01"}
    api.post("scope/", figures | {"procedures": ["none"]}, status=400)
    line = api.post("scope/", figures | {"procedures": ["iso7500"]})
    api.patch(f"scope/{line['id']}/", {"site": "lab"}, status=400)
    later = api.patch(f"scope/{line['id']}/", {"site": "lab", "changed_on": "2021-01-01"})
    assert [(each["id"], each["site"]) for each in api.get("scope/")["results"]] == [
        (line["id"], ""),
        (later["id"], "lab"),
    ]
    client = signed_in(manager)
    assert "√((0.003 kN)² + (0.04 %)²)" in client.get(reverse("scope-list")).text
    last = client.get(reverse("scope-list"), {"export": "csv"}).text.splitlines()[-1]
    assert last.startswith(
        "'=Force,,Only in the lab,1.0,10.0,kN,0.003,0.04,Their sum in quadrature,2021-01-01"
    )
