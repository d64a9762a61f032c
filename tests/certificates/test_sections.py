"""One certificate for several sections."""

import pytest
from lxml import etree

from certificates import adoption
from certificates.enclosures import calculation_documents
from certificates.review import draft_review
from certificates.selectors import content_of
from certificates.templatetags.instrument_record import histories
from certificates.traceability import affected_by, chain_of
from certificates.verification import certificate_findings, lab_faults
from labsite.accounts.models import Role
from labsite.calibrations.models import Section
from labsite.common.errors import Conflict, Refusal
from labsite.equipment.instrument_ranges.models import InstrumentRange
from labsite.equipment.instrument_ranges.services import save_range
from labsite.equipment.models import ScopeLine
from labsite.example.records import submit
from labsite.procedures.scope.services import save_scope_line
from labsite.runs import sections
from labsite.runs.recording import add_readings
from tests import factories
from tests.certificates.reading import pages_of_pdf, text_of_pdf
from tests.certificates.steps import approve, days_ago, edit, replace
from uncertainty.tables.types import Column, Table


def issue(run):
    return approve(submit(run, manager=factories.person(Role.MANAGER)))


@pytest.fixture
def machine(lab, blank_pages):
    return issue(factories.machine_run())


@pytest.fixture
def mixed(lab, technician):
    """A draft with a force section, and a section of another procedure that names a range."""
    run = factories.example_run()
    named = InstrumentRange(instrument=run.instrument, name="Time base", unit="MHz", capacity=10.0)
    factories.with_section(
        run, "frequency", instrument_range=save_range(actor=technician, instrument_range=named)
    )
    return run


def test_each_section_is_frozen_embedded_and_verified(machine):
    assert list(calculation_documents(content_of(machine))) == [
        "calculation-section-1.json",
        "calculation-section-2.json",
    ]
    assert list(lab_faults()) == []
    second = machine.run.section(2)
    Section.objects.filter(pk=second.pk).update(settings={**second.settings, "resolution": 0.002})
    faults = " ".join(fault for _title, found in certificate_findings(machine)[0] for fault in found)
    assert "“section: Compression” differs from the audit trail" in faults
    assert "section-2-as_found.document.resolution" in faults


def test_the_paper_and_the_xml_give_each_section_its_own_method_range_and_reference(mixed):
    certificate = issue(mixed)
    cover, text = pages_of_pdf(certificate.pdf.read())[0], text_of_pdf(certificate.pdf.read())
    assert "Testing machine, ISO 7500-1:" in cover and "Time base:" in cover
    force, _heading, time_base = text.partition("Time base: Results")
    content = content_of(certificate)
    assert "Range of the item Time base Capacity 10 MHz" in time_base
    assert (
        content.references[1].serial_number in time_base
        and content.references[0].serial_number not in time_base
    )
    assert (
        "comparison of the indicated force" in force and "comparison of the indicated force" not in time_base
    )

    results = etree.fromstring(certificate.dcc.read()).findall(".//{*}measurementResult")
    assert [each.findtext("{*}name/{*}content") for each in results] == [
        "Testing machine, ISO 7500-1",
        "Time base",
    ]
    methods = [each.findtext("{*}usedMethods/{*}usedMethod/{*}name/{*}content") for each in results]
    assert methods == [str(section.calibration.method) for section in mixed.sections()]
    assert not [each for result in results for each in result.iter("{*}status")]


def test_a_range_that_changes_stales_the_review_but_not_the_certificate(mixed, blank_pages, manager):
    seen = draft_review(submit(mixed, manager=manager)).fingerprint
    named = edit(InstrumentRange.objects.get(), capacity=20.0)
    assert draft_review(mixed).fingerprint != seen
    certificate = approve(mixed)
    edit(named, name="Clock", capacity=5.0)
    assert content_of(certificate).by_section()[2].instrument.capacity == 20
    assert list(lab_faults()) == []


def test_the_scope_is_looked_up_for_each_section(lab, manager):
    line = ScopeLine(
        quantity="force",
        procedures=["iso7500"],
        unit="kN",
        range_low=1.0,
        range_high=100.0,
        percent=0.01,
        direction="tension",
    )
    save_scope_line(actor=manager, line=line)
    stages = draft_review(factories.machine_run()).content.stages
    assert [{line.accredited for line in stage.certified.lines} for stage in stages] == [{True}, {False}]


def test_a_deviation_names_its_section_unless_all_have_it(lab):
    run = factories.machine_run(temperature_start=8, temperature_end=8)
    second = run.section(2)
    edit(second, settings={**second.settings, "preloads": 1})
    said = [str(each) for each in draft_review(run).content.deviations]
    assert [each.startswith("Compression: ") for each in said if "preload" in each] == [True]
    assert {each.startswith(("Compression", "Tension")) for each in said if "°C" in each} == {False}


def test_the_references_of_every_section_are_traced(mixed, blank_pages):
    certificate = issue(mixed)
    reference = mixed.section(2).references.get().reference
    assert [(step.link.reference, step.stated.name) for step in chain_of(certificate)][1] == (
        reference,
        reference.name,
    )
    assert [found.certificate for found in affected_by(reference, days_ago(1), days_ago(0))] == [certificate]


def test_a_fault_in_one_direction_reaches_only_the_section_that_loaded_it_so(lab, blank_pages):
    settings = factories.example_run().first_section.settings
    run = factories.machine_run()
    other = factories.with_section(
        run, "iso7500", section_title="Small", settings={**settings, "direction": "tension"}
    )
    small = other.references.get().reference
    for entry in small.certificates.all():
        edit(entry, direction="tension")
    certificate, days = issue(run), (days_ago(1), days_ago(0))
    assert [found.certificate for found in affected_by(small, *days, "tension")] == [certificate]
    assert affected_by(small, *days, "compression") == []


def test_a_replacement_copies_every_table_and_names_the_section_that_changed(machine, technician):
    def correct(run):
        table = Table([Column("X1")], [["2.00900"]])
        add_readings(
            actor=technician,
            section=run.section(2),
            key="part_2",
            stage="as_found",
            table=table,
            first_row=7,
            reason="Slip",
        )

    changes = [str(each) for each in content_of(replace(machine, correct)).replaces.changes]
    assert changes[0] == "Compression: The readings have changed."
    assert len(changes) > 1 and all(each.startswith("Compression: ") for each in changes)
    assert list(lab_faults()) == []


def test_a_replacement_says_which_sections_came_and_went(machine, technician):
    def swap(run):
        sections.remove_section(actor=technician, section=run.section(2), reason="Not ordered")
        factories.with_section(run, "frequency", section_title="Time base")

    # The usual manager has entered the new section's reference.
    replacement = replace(machine, swap, factories.person(Role.MANAGER, "second-manager"))
    assert [str(each) for each in content_of(replacement).replaces.changes] == [
        "The section “Compression” was removed.",
        "The section “Time base” was added.",
    ]


def test_a_reference_takes_each_direction_from_its_own_section(machine, manager, signed_in):
    def adopt(section):
        stated = {"valid_until": days_ago(-365), "stated_drift": 0.01}
        reference = adoption.reference_for(machine, section)
        return adoption.adopt_certificate(
            actor=manager, reference=reference, certificate=machine, section=section, stated=stated
        )

    with pytest.raises(Refusal, match="has several sections"):
        adopt(None)
    assert 'href="?section=2"' in signed_in(manager).get(f"{machine.get_absolute_url()}adopt/").text
    tension = adopt(1)
    assert adoption.candidates_for(tension.reference) == [machine]
    compression = adopt(2)
    assert (tension.direction, compression.direction) == ("tension", "compression")
    assert (
        tension.reference == compression.reference and tension.expanded_percent < compression.expanded_percent
    )
    assert adoption.candidates_for(tension.reference) == []
    with pytest.raises(Conflict, match="already has"):
        adopt(2)


def test_each_weight_of_a_set_becomes_a_reference_of_its_own(lab, blank_pages):
    run = factories.example_run("weight", section_title="10 kg")
    factories.with_section(run, "weight", section_title="10 kg*")
    certificate = issue(run)
    names = [adoption.reference_for(certificate, section).name for section in (1, 2)]
    assert names == [f"{run.instrument.name}, 10 kg", f"{run.instrument.name}, 10 kg*"]


def test_the_chart_never_joins_tension_to_compression(machine):
    """Last year's run had one section, in compression."""
    settings = {**factories.example_run().first_section.settings, "direction": "compression"}
    issue(
        factories.example_run(
            instrument=machine.run.instrument, settings=settings, calibrated_on=days_ago(200)
        )
    )
    found = {
        str(heading): [day for day, _stage in history]
        for heading, history in histories(machine.run.instrument)
    }
    assert found == {"Tension": [days_ago(0)], "Compression": [days_ago(0), days_ago(200)]}


def test_a_run_without_its_first_section_is_certified_replaced_and_verified(
    lab, technician, manager, signed_in
):
    run = factories.machine_run()
    sections.remove_section(actor=technician, section=run.first_section, reason="Not ordered")
    client = signed_in(manager)
    assert client.get(f"/review/{submit(run, manager=manager).pk}/").status_code == 200
    certificate = approve(run)
    cover = pages_of_pdf(certificate.pdf.read())[0]
    assert "Compression" in cover and "Tension, " not in cover
    assert list(content_of(certificate).by_section()) == [2]
    for address in ("", "adopt/"):
        assert client.get(certificate.get_absolute_url() + address).status_code == 200

    replacement = replace(certificate)
    assert [str(each) for each in content_of(replacement).replaces.changes] == [
        "The stated results are unchanged."
    ]
    assert list(lab_faults()) == []
