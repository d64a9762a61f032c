"""Every worked case against its independently computed answers."""

import json

import pytest

from tests.paths import CASES, OUTSIDE
from uncertainty import DocumentError, evaluate, load_document
from uncertainty.procedures.report import text_report
from uncertainty.results import result_from_dict

NO_OUTSIDE = pytest.param(None, marks=pytest.mark.skip(reason="other people's data is not in this checkout"))
DOCUMENTS = [*sorted(CASES.glob("*.toml")), *(sorted(OUTSIDE.glob("*.toml")) or [NO_OUTSIDE])]


def lookup(node, path):
    for step in path.split("."):
        node = node[int(step)] if isinstance(node, list) else node[step]
    return node


@pytest.mark.parametrize("path", DOCUMENTS, ids=lambda path: path.stem if path else "outside")
def test_case(path):
    answers = json.loads(path.with_suffix(".json").read_text())
    if "refuse" in answers:
        with pytest.raises(DocumentError) as refusal:
            evaluate(load_document(path))
        assert [word for word in answers["refuse"] if word not in str(refusal.value).lower()] == []
        return

    document = load_document(path)
    result = evaluate(document)
    data = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    for key, wanted in {**answers.get("expect", {}), **answers.get("fixed", {})}.items():
        expected = pytest.approx(wanted[0], abs=wanted[1], rel=0) if isinstance(wanted, list) else wanted
        assert lookup(data, key) == expected, key
    assert data["warnings"] or not answers.get("warns")
    assert bool(data["deviations"]) == answers.get("deviates", bool(data["deviations"]))
    assert result_from_dict(data) == result
    assert result.title in text_report(document, result)
    # A clean table gives the reader and the outlier finder nothing to say.
    assert [str(notice) for part in document.values() for notice in getattr(part, "notices", [])] == []
