"""Made-up files that were once misread, each with its right result or its refusal."""

import json
from pathlib import Path

import pytest

from uncertainty import DocumentError, evaluate, load_document

FILES = Path(__file__).parent / "files"


@pytest.mark.parametrize("path", sorted(FILES.glob("*.toml")), ids=lambda path: path.stem)
def test_case(path):
    case = json.loads(path.with_suffix(".json").read_text())
    if "refuse" in case:
        with pytest.raises(DocumentError, match=case["refuse"][0]):
            evaluate(load_document(path))
        return
    result = json.loads(evaluate(load_document(path)).model_dump_json())
    for key, wanted in case.get("expect", {}).items():
        found = result
        for step in key.split("."):
            found = found[int(step) if step.isdecimal() else step]
        assert found == (
            pytest.approx(wanted[0], abs=wanted[1], rel=0) if isinstance(wanted, list) else wanted
        )
    warnings = " ".join(result["warnings"])
    assert warnings or not case.get("warns")
    assert any(word in warnings for word in case.get("warns_of", [""]))


@pytest.mark.parametrize(("number", "mean"), [(1, 5.22), (2, 5.02), (0, 5.12)])
def test_one_of_two_tables(number, mean):
    result = evaluate(load_document(FILES / "two-tables.toml", table_number=number))
    assert result.points[0].outputs["y"].value == pytest.approx(mean)
    assert "2 tables" in result.warnings[0]
