"""A lab that stored a unit's symbol which is refused today, or which an earlier release misread."""

import pytest
from django.core.exceptions import ValidationError
from lxml import etree

from certificates.recomputation import Recomputation
from certificates.selectors import content_of
from labsite.audit.trail import intact
from labsite.common.errors import Refusal
from labsite.equipment.models import ScopeLine
from labsite.equipment.services import save_instrument
from labsite.example import records
from labsite.procedures.scope.services import save_scope_line
from labsite.procedures.services import create_budget
from tests.certificates.digital.test_dcc import texts
from tests.certificates.digital.test_non_si_runs import comparison, run_in
from tests.certificates.steps import approve
from uncertainty import units


def forget_units():
    units._unit.cache_clear()


def listed_if_from_1_1_0(certificate):
    content = content_of(certificate).model_copy(update={"software": "Labsite 1.1.0"})
    again = Recomputation(content, intact(certificate.run.frozen))
    assert [*again.reading_faults(certificate.run), *again.result_faults()] == []
    return {each.name for each in again.corrected.corrections} if again.corrected else set()


def test_its_records_open_and_its_run_is_issued_with_the_unit_as_a_label(
    technician, manager, signed_in, blank_pages, monkeypatch
):
    with monkeypatch.context() as earlier:
        earlier.setattr("uncertainty.units.is_unlisted", lambda unit: False)
        run = run_in("kn", comparison("kn", "kn"), technician, manager)
    instrument, version = run.instrument, run.first_section.budget_version
    for record in (run, instrument, version):
        page = signed_in(manager).get(record.get_absolute_url())
        assert (page.status_code, "kN or knot" in page.text) == (200, False)
    instrument.notes = "Checked"
    save_instrument(actor=technician, instrument=instrument)

    certificate = approve(records.submit(run, manager=manager))
    assert set(texts(etree.fromstring(certificate.dcc.read()), "//dcc:list//si:unitXMLList")) >= {"|kn"}
    assert listed_if_from_1_1_0(certificate) == {"unit_symbol"}

    instrument.unit = "R"
    with pytest.raises(ValidationError, match="roentgen"):
        save_instrument(actor=technician, instrument=instrument)


@pytest.mark.parametrize(
    ("unit", "written", "listed"), [("mG", r"\tesla", {"unit_symbol"}), ("mT", r"\milli\tesla", set())]
)
def test_a_symbol_that_was_misread_is_listed(unit, written, listed, technician, manager, blank_pages):
    run = run_in(unit, comparison(unit, unit), technician, manager)
    certificate = approve(records.submit(run, manager=manager))
    assert written in texts(etree.fromstring(certificate.dcc.read()), "//si:unitXMLList")
    assert listed_if_from_1_1_0(certificate) == listed


def test_the_grid_prints_a_raised_dot(technician, manager, signed_in):
    run = run_in("N*m", comparison("N*m", "N*m"), technician, manager)
    assert "<var>x</var> [N·m]" in signed_in(technician).get(f"/runs/{run.pk}/readings/").text


def test_a_line_of_the_scope_needs_a_unit_that_its_procedures_measure(technician, manager):
    own = str(create_budget(actor=technician, document=comparison("N*m", "N*m")).budget_id)

    def save(procedure, unit):
        line = ScopeLine(
            quantity="x", procedures=[procedure], unit=unit, range_low=0, range_high=1, percent=1
        )
        return save_scope_line(actor=manager, line=line)

    for procedure, right, wrong in [
        (own, "ft-lb", "nm"),
        ("iso7500", "kN", "kg"),
        ("frequency", "MHz", ""),
        ("pressure", "bar", "%"),
    ]:
        save(procedure, right)
        with pytest.raises(Refusal, match="cannot be converted"):
            save(procedure, wrong)


def test_a_result_that_took_its_unit_from_a_misread_symbol_still_verifies(
    technician, manager, blank_pages, monkeypatch
):
    document = comparison("G", "G", outputs={"E": {}})
    with monkeypatch.context() as earlier:
        earlier.setattr("uncertainty.units.names._GAUSSIAN", ())
        forget_units()
        run = run_in("G", document, technician, manager)
        certificate = approve(records.submit(run, manager=manager))
    forget_units()
    assert content_of(certificate).stages[0].certified.unit.startswith("kg^(1/2)")
    assert listed_if_from_1_1_0(certificate) == {"unit_symbol", "unit_of_result"}
