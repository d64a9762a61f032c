"""Small requests that ask for much. `benchmarks/limits.py` has their time and memory."""

import numpy as np
import pytest

import uncertainty
from tests import heavy_documents as heavy
from uncertainty.allowance import allowed


@pytest.fixture(autouse=True)
def _without_the_clock(monkeypatch):
    """The estimate alone must refuse them, as on the fastest machine."""
    monkeypatch.setattr("uncertainty.allowance.monotonic", lambda: 0)


@pytest.mark.parametrize(
    ("kind", "size"),
    [(heavy.chained, 1190), (heavy.long_labels, 30_000), (heavy.outputs, 500), (heavy.components, 100)],
)
def test_too_much_work_is_refused_and_a_little_of_the_same_is_answered(api, kind, size):
    assert api.post("evaluate/", kind(size), 400)["code"] == "limit"
    assert len(api.post("evaluate/", kind(2), 200)["points"]) == 2


def test_a_long_label_is_refused_by_name_but_not_where_it_is_stored(api):
    document = heavy.long_labels(2, length=20_000)
    refusal = api.post("evaluate/", document, 400)
    assert (refusal["code"], refusal["field"]) == ("limit", "inputs")
    assert len(uncertainty.evaluate(document).points) == 2


def test_the_clock_ends_what_the_estimate_missed(monkeypatch):
    times = iter(range(10**6))
    monkeypatch.setattr("uncertainty.allowance.monotonic", lambda: next(times))
    with pytest.raises(uncertainty.DocumentError, match="too much"), allowed(work=1e30, seconds=3):
        uncertainty.evaluate(heavy.points(2))


def test_a_chain_of_correlations_is_not_decomposed_at_each_point(monkeypatch):
    sizes = []
    for name in ("eigh", "eigvalsh", "cholesky"):
        original = getattr(np.linalg, name)
        monkeypatch.setattr(
            np.linalg, name, lambda matrix, its=original: sizes.append(len(matrix)) or its(matrix)
        )
    uncertainty.evaluate(heavy.chained(30, inputs=50))
    assert 1 <= sum(size > 2 for size in sizes) <= 2


@pytest.mark.parametrize(("second", "is_possible"), [([1, 2, 4], True), ([3, 2, 1], False)])
def test_correlations_that_are_impossible_only_at_a_later_point_are_refused(second, is_possible):
    """With r(a, c) = r(b, c) = 0.9, r(a, b) must be at least 2 × 0.81 − 1."""
    rows = [
        {"point": point, "a": a, "b": b}
        for point, readings in (("first", [1, 2, 3.5]), ("second", second))
        for a, b in zip([1, 2, 3], readings, strict=True)
    ]
    document = {
        "equations": ["y = a + b + c"],
        "inputs": {"a": {}, "b": {}, "c": {"value": 0, "components": [{"standard": 1}]}},
        "outputs": {"y": {}},
        "simultaneous": [["a", "b"]],
        "correlations": [{"between": [name, "c"], "r": 0.9} for name in "ab"],
        "readings": rows,
    }
    if is_possible:
        assert len(uncertainty.evaluate(document).points) == 2
    else:
        with pytest.raises(uncertainty.DocumentError, match="correlations"):
            uncertainty.evaluate(document)
