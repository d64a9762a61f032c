import json

import pytest
from pytest import approx

from tests.engine import certify, obstacles
from tests.paths import CASES
from uncertainty import evaluate
from uncertainty.library import KEYS, entries, entry, keys_in
from uncertainty.library.examples import SCOPE, example_run, example_runs
from uncertainty.procedures.registry import calibrations

READY = [each.key for each in entries() if "calibration" in each.document]


def test_every_file_is_listed_and_every_procedure_has_an_example():
    assert keys_in("") == sorted(KEYS)
    assert set(example_runs()) == {*calibrations(), *READY} - {"budget"}


@pytest.mark.parametrize("key", KEYS)
def test_an_entry_is_described_and_evaluates_as_it_stands(key):
    document = entry(key).document
    quantities = [*document["inputs"].values(), *document["outputs"].values()]
    assert document["title"] and document["notes"] and all(each["description"] for each in quantities)
    assert all(component["label"] for each in quantities for component in each.get("components", []))
    assert evaluate(document, simulate=False).points


@pytest.mark.parametrize(("key", "case"), [("weight", "weight-10kg"), ("resistor", "resistor-10k")])
def test_a_run_with_the_handbooks_records_gives_the_handbooks_result(key, case):
    document = example_run(key).document()
    name = document["calibration"]["certified"]
    output = evaluate(document, simulate=False).points[0].outputs[name]
    expected = json.loads((CASES / f"{case}.json").read_text())["expect"]
    for figure in ("value", "standard_uncertainty"):
        value, tolerance = expected[f"points.0.outputs.{name}.{figure}"]
        assert getattr(output, figure) == approx(value, abs=tolerance)


@pytest.mark.parametrize("key", example_runs())
def test_an_example_run_is_in_range_and_in_scope_and_names_its_references(key):
    run = example_run(key)
    document = json.loads(json.dumps(run.document(), allow_nan=False))
    result = evaluate(document, simulate=False)
    assert obstacles(run, result) == []
    assert all(line.accredited for line in certify(document, result, capabilities=SCOPE).lines)
    text = json.dumps(result.to_dict(), ensure_ascii=False)
    assert all(reference.name in text for reference in run.references.values())
    for use in (run.definition or {}).get("calibration", {}).get("references", {}).values():
        assert not any(f'"{label}"' in text for label in use["replaces"])
