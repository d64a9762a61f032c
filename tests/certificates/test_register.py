import pytest

from certificates import register
from certificates.models import RegisterLine
from certificates.services import withdraw_certificate
from certificates.verification import lab_faults
from labsite.audit.models import Entry, StoredFile
from labsite.equipment.models import ScopeLine
from labsite.example.records import issue, submit
from labsite.procedures.scope.services import save_scope_line
from labsite.runs import readings, recording
from tests import factories
from uncertainty.library.examples import example_run
from uncertainty.tables.types import Table


@pytest.fixture(autouse=True)
def _without_printing(monkeypatch):
    monkeypatch.setattr("certificates.pdf.render_pdf", lambda *_, **__: b"%PDF")
    monkeypatch.setattr("labsite.lab.seal.seal", lambda pdf, *_, **__: pdf)


def rows(client, **query):
    table = client.get("/certificates/", query).context["table"]
    return [
        dict(zip(map(str, table["titles"]), (cell["value"] for cell in row), strict=True))
        for row in table["rows"]
    ]


def reading_high(run, *, then_adjusted=False):
    """The machine indicates 9 % too much, which is outside every class."""
    good = readings.current_table(run.first_section, "as_found")
    factors = [1.09 if column.name.startswith("F") else 1 for column in good.columns]
    high = [[f"{float(cell) * by:.9f}" for cell, by in zip(row, factors, strict=True)] for row in good.rows]
    for stage, table in [("as_found", Table(good.columns, high)), ("as_left", good)][: 1 + then_adjusted]:
        recording.replace_readings(
            actor=run.measured_by,
            section=run.first_section,
            stage=stage,
            table=table,
            revision=run.revision,
            reason="Test",
        )
    return run


def test_the_register_states_and_counts_what_the_certificates_say(signed_in, manager):
    def issued(run, scope_to=None):
        if scope_to:
            line = ScopeLine(
                quantity="force",
                procedures=["iso7500"],
                unit="kN",
                range_low=0.1,
                range_high=scope_to,
                percent=0.01,
            )
            save_scope_line(actor=manager, line=line)
        return issue(submit(run, manager=manager), manager=manager)

    failed = issued(reading_high(factories.example_run()))
    issued(reading_high(factories.example_run(), then_adjusted=True), scope_to=5)
    mixed = reading_high(factories.example_run())
    factories.with_section(
        mixed, "iso9513", settings={**example_run("iso9513").settings, "extensometer": "E-1"}
    )
    issued(mixed)
    issued(factories.example_run(), scope_to=100)
    issued(factories.example_run("frequency"))
    withdraw_certificate(actor=manager, certificate=failed, reason="Test")
    client, entries = signed_in(manager), Entry.objects.count()
    while register.catch_up():
        pass

    listed = rows(client, sort=1)
    assert [row["Accreditation"] for row in listed] == [
        "Not accredited",
        "Partly accredited",
        "Partly accredited",
        "Accredited",
        "Not accredited",
    ]
    assert [row["Verdict"][:5] for row in listed] == ["Meets", "Class", "Meets", "Class", ""]
    assert {row["Technician"] for row in listed} == {"Technician"}
    assert rows(client, procedure="iso9513") == [listed[2]]
    assert "7500" in listed[2]["Procedure"] and "9513" in listed[2]["Procedure"]
    assert rows(client, verdict="fail", status="valid") == [listed[2]]

    totals = {
        group["title"]: group["rows"]
        for group in client.get("/certificates/?issued_from=2000-01-01").context["totals"]
    }
    assert totals["Status"] == [("Valid", 4), ("Withdrawn", 1)]
    assert dict(totals["Verdict"])["Does not conform"] == 2
    assert [count for _, count in totals["Procedure"]] == [4, 1, 1]
    assert totals["Technician"] == [("Technician", 5)]
    assert rows(client, issued_to="2000-01-01") == []
    assert Entry.objects.count() == entries


def test_an_unfinished_register_says_so_and_gives_no_totals_or_export(signed_in, reader, monkeypatch):
    monkeypatch.setattr(register, "_SECONDS_AT_ONCE", -1)
    for _ in range(3):
        factories.issued_certificate()
    client = signed_in(reader)
    page = client.get("/certificates/?issued_from=2000-01-01")
    assert "Left to read: 2." in page.text
    assert page.context["totals"] is None
    assert client.get("/certificates/?export=csv").status_code == 409
    assert client.get("/certificates/?export=csv").text.count("Not accredited") == 3


def test_a_damaged_certificate_is_listed_as_such(signed_in, reader):
    StoredFile.objects.filter(pk=factories.issued_certificate().run.frozen_id).update(content=b"[]")
    assert [row["Verdict"] for row in rows(signed_in(reader))] == ["Cannot be read"]


def test_verify_finds_a_changed_line(lab):
    factories.issued_certificate()
    register.catch_up()
    assert not [fault for fault in lab_faults() if "register" in fault]
    RegisterLine.objects.update(accreditation="all")
    assert [fault for fault in lab_faults() if "register" in fault]
