"""An open run may move to a later version of its procedure, and keeps its readings."""

import lxml.html
import pytest
from django.core.exceptions import PermissionDenied

from labsite.common.errors import Conflict
from labsite.example.records import submit
from labsite.runs.evaluation import calculations
from labsite.runs.services import move_to_later_version
from tests import factories
from tests.certificates.steps import publish


def buoyancy(half_width):
    return lambda inputs: inputs["b"]["components"][0].update(half_width=half_width)


def move(run, actor, number):
    return move_to_later_version(actor=actor, section=run.first_section, number=number, revision=run.revision)


def test_the_page_shows_what_changed_and_moves_the_run(signed_in, technician):
    run, site = factories.example_run("weight"), signed_in(technician)
    assert "Use version" not in site.get(run.get_absolute_url()).text
    publish(run, buoyancy(77))
    publish(run, buoyancy(1000))

    (form,) = lxml.html.fromstring(site.get(run.get_absolute_url()).text).xpath(
        "//form[.//*[@name='number']]"
    )
    changes = (
        lxml.html.fromstring(site.get(form.xpath(".//a/@href")[0]).text).xpath("//tbody")[0].text_content()
    )
    assert ("1000" in changes, "77" in changes) == (True, False)
    assert form.fields["csrfmiddlewaretoken"]
    site.post(form.action, {**form.fields, "number": form.xpath(".//button/@value")[0]})

    run.refresh_from_db()
    assert run.first_section.budget_version.number == 3
    # ±1000 ppm of 10 kg, rectangular, outweighs all else.
    u = calculations(run)[0].certified.lines[0].standard_uncertainty
    assert u == pytest.approx(10 / 3**0.5, rel=1e-4)


def test_readings_taken_in_mg_are_never_read_as_g(signed_in, technician):
    run = factories.example_run("weight")
    publish(run, lambda inputs: inputs["dC"].update(unit="g"))
    page = signed_in(technician).get(run.get_absolute_url()).text
    assert ("only a new run can use it" in page, "Use version" in page) == (True, False)
    with pytest.raises(Conflict, match="other readings"):
        move(run, technician, 2)


def test_it_needs_the_version_that_was_seen_a_technician_and_an_open_run(
    signed_in, technician, manager, reader
):
    run = factories.example_run("weight")
    publish(run, buoyancy(2))
    publish(run, buoyancy(3))
    with pytest.raises(Conflict, match="latest approved"):
        move(run, technician, 2)
    with pytest.raises(PermissionDenied):
        move(run, reader, 3)
    run = submit(run, manager=manager)
    with pytest.raises(Conflict, match="cannot be done"):
        move(run, technician, 3)
    assert "once it is returned" in signed_in(manager).get(f"/review/{run.pk}/").text
