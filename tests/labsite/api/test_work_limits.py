"""Small requests that ask for much. `benchmarks/limits.py` has their time and memory."""

import numpy as np
import pytest

import uncertainty
from labsite.runs.copies import repeat_run
from labsite.runs.evaluation import calculations
from labsite.runs.procedures import grid_columns
from labsite.runs.recording import add_readings
from tests import factories
from tests import heavy_documents as heavy
from tests.certificates.steps import edit
from uncertainty.tables.types import Table
from uncertainty.work_limit import bounded


@pytest.fixture(autouse=True)
def _without_the_clock(monkeypatch):
    """The estimate alone must refuse them, as on the fastest machine."""
    monkeypatch.setattr("uncertainty.work_limit.monotonic", lambda: 0)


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


def test_a_budget_that_evaluate_refuses_is_not_stored(api):
    document = heavy.outputs(500) | {"title": "Made up"}
    assert api.post("budgets/", {"document": document}, 400)["code"] == "limit"
    api.post("budgets/", {"document": heavy.outputs(2) | {"title": "Made up"}})


def filled(run, rows):
    add_readings(
        actor=run.measured_by,
        section=run.first_section,
        stage="as_found",
        table=Table(grid_columns(run.first_section), rows),
    )
    return run


def test_a_run_of_too_many_steps_keeps_its_readings_and_has_no_result(api):
    run = filled(factories.example_run(with_readings=False), factories.force_steps(2001))
    refusal = api.get(f"runs/{run.pk}/result/", 400)
    assert refusal["code"] == "limit" and "2001 different points or steps" in refusal["message"]
    assert api.get(f"runs/{run.pk}/readings/")["count"] == 2003


def test_a_runs_work_is_bounded_unless_it_was_stored_before(technician, monkeypatch):
    run = factories.example_run("caliper")
    monkeypatch.setattr("uncertainty.work_limit.WORK", 10)
    with pytest.raises(uncertainty.DocumentError, match="too much"):
        calculations(run)
    assert calculations(edit(run, is_unbounded=True))
    assert not repeat_run(actor=technician, run=run).is_unbounded


def test_a_long_log_is_worked_out_though_its_cells_alone_exceed_the_bound(lab, monkeypatch):
    run = factories.example_run("caliper", with_readings=False)
    rows = [[size, size, f"{size}.0{row % 5}"] for row in range(10_000) for size in ("20", "50")]
    monkeypatch.setattr("uncertainty.work_limit.WORK", 30_000)
    assert len(calculations(filled(run, rows))[0].result.points) == 2


def test_the_clock_ends_what_the_estimate_missed(monkeypatch):
    times = iter(range(10**6))
    monkeypatch.setattr("uncertainty.work_limit.monotonic", lambda: next(times))
    with pytest.raises(uncertainty.DocumentError, match="too much"), bounded(seconds=3):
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
