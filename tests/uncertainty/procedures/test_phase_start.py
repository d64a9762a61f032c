"""The signal that starts the counter, on the made-up rubidium standard."""

from pytest import approx

from tests.uncertainty.cases import case
from tests.uncertainty.procedures.entering import entered, refused
from uncertainty import evaluate


def test_the_reference_as_start_reverses_the_measured_offset_but_not_the_references_own():
    document = case("phase-start", reference={"expanded": 1e-13, "offset": 5e-12})
    measured = 4e-8 / 3600
    for start, offset in (("reference", -measured), ("item", measured), (None, measured)):
        assert evaluate(document | {"start": start}).offset == approx(offset + 5e-12, rel=1e-9, abs=0)
    assert refused(evaluate, document | {"kind": "fractional"}).field == "start"


def test_approval_needs_it_for_phase_readings_alone_and_the_certificate_names_it():
    assert entered("frequency", {"start": None}).obstacles == ["start_missing"]
    assert entered("frequency", {"start": None, "kind": "fractional"}).obstacles == []
    run = entered("frequency", {"start": "reference"})
    assert (run.obstacles, run.result.offset) == ([], approx(-2.4e-12, rel=0.05, abs=0))
    assert str(run.statement.tables[0].columns[-1].cells[0]) == "The reference"
