"""Opening a budget and saving it loses nothing."""

import tomllib

import pytest

import uncertainty
from labsite.accounts.services import set_language
from labsite.calibrations.models import BudgetVersion, Study
from labsite.procedures.services import create_budget
from tests.labsite.procedures.editing import Editor
from tests.paths import CASES
from uncertainty import library
from uncertainty.budget import plan, schema
from uncertainty.documents.schema import Schema, parse

CASES = [
    path
    for path in sorted((CASES).glob("*.toml"))
    if "equations" in tomllib.loads(path.read_text("utf-8")) and not path.name.startswith("refuse")
]

EVERY_KEY = {
    "format": 1,
    "procedure": "budget",
    "title": "Made up, with <b>every</b> key",
    "notes": "One line.\nAnother.",
    "equations": ["z^3 = a + b + c", "w = z * x", "y = w + d + g + v1 + v2"],
    "unknowns": {"z": {"guess": 1.5, "unit": "m"}},
    "check_units": False,
    "inputs": {
        "a": {
            "value": 1e-9,
            "unit": "m",
            "description": "First",
            "components": [
                {"label": "Certificate", "expanded": 0.1, "probability": 0.9973, "dof": 7.5},
                {"half_width": 0.1, "distribution": "trapezoidal", "beta": 0.5, "type": "A"},
                {"standard": 2, "unit": "%", "relative": True, "distribution": "arcsine"},
            ],
        },
        "b": {
            "components": [
                {"series": [[1, 1.1], [1.2, 1.25, 0.9]], "between": True},
                {"series": [[1, 1.1], [2, 2.1]], "between": False},
                {"bias_limit": 0.01},
                {"half_width": 0.1, "reference": "Q", "specification": True},
            ]
        },
        "c": {"value": 3, "components": [{"expanded": 1, "k": 2, "reference": "R", "per_point": [1, 2, 3]}]},
        "d": {
            "value": 0,
            "components": [{"s": 0.2, "n": 4, "dof": 9, "study": 7}, {"resolution": 0.01, "from_item": True}],
        },
        "g": {"value": -2.5e21},
        "v1": {"components": [{"readings": [1, 2, 4]}]},
        "v2": {"components": [{"readings": [2, 3, 3.5]}]},
        "x": {"pooled": True, "components": [{"s": 0.1, "n": 1, "dof": 9}]},
        "T": {"value": 5},
        "N": {"value": 0},
        "P": {"value": 1},
        "S": {"value": 2},
    },
    "outputs": {
        "y": {"description": "Last", "target": 0.5},
        "z": {"unit": "m", "limits": {"lower": 0, "upper": 9, "percent": 0.5, "of": "x"}},
        "x": {"description": "An input, reported"},
    },
    "criteria": [
        {"name": "single", "label": "Each", "of": "y", "measure": "each", "limits": {"lower": 1}},
        {
            "name": "span",
            "of": ["y", "x"],
            "measure": "s",
            "over": "all",
            "limits": {"percent": 1, "of": "x"},
        },
    ],
    "correlations": [{"between": ["c", "a"], "r": -0.25}],
    "simultaneous": [["v1", "v2"]],
    "coverage": {"probability": 0.99},
    "rounding": {"digits": 1, "mode": "up"},
    "decision_rule": {
        "kind": "non_binary",
        "guard_band": 0.5,
        "least_tur": 3,
        "in_tolerance_probability": 0.95,
    },
    "monte_carlo": {"trials": "adaptive", "seed": 2**64 - 1, "digits": 1, "sampler": "sobol"},
    "fit": {
        "x": "x",
        "y": "z",
        "degree": 1,
        "intercept": False,
        "minimum_r": 0.99,
        "weights": "none",
        "at": [{"x": 0, "n": 3}, {"y": 1.5, "u": 0.25}],
    },
    "readings": [{"point": "# 1.0", "x": 1.125}, {"point": "b\tc", "x": 2.125}, {"point": "3", "x": 3.125}],
    "calibration": {
        "method": "Comparison",
        "quantity": "length",
        "certified": "y",
        "level": "x",
        "read": ["x", "d", "v2"],
        "judge_mean": False,
        "point_limits": ["single", "z"],
        "shown_readings": ["y", "z"],
        "read_once": ["T", "N", "P", "S"],
        "points": ["low; cold", "high"],
        "repeats": 3,
        "references": {
            "a": {"label": "Standard", "use": "value", "replaces": ["Certificate"]},
            "x": {"use": "reading", "replaces": [], "direction": "tension", "specification": True},
            "v2": {"use": "signal", "replaces": []},
            "g": {"use": "members", "replaces": []},
        },
        "tolerance": "T",
        "nominal": "N",
        "layout": "",
        "conditions": {"temperature": [18, 22], "temperature_change": 1, "humidity": [20, 80]},
        "also_certified": ["z"],
        "shown": ["d"],
        "statement": "gum",
        "signs": {"d": "x"},
        "tolerance_percent": "P",
        "tolerance_digits": "S",
        "tolerance_of": "d",
        "reads_display": False,
        "order": "series",
    },
}


@pytest.fixture(autouse=True)
def _cited_study(technician):
    document = {"procedure": "repeatability", "summaries": [{"n": 10, "mean": 0, "s": 0.2}]}
    Study.objects.create(pk=7, title="Made up", document=document, created_by=technician)


def _keys(data):
    values = data.values() if isinstance(data, dict) else data if isinstance(data, list) else []
    return {*(data if isinstance(data, dict) else []), *(key for value in values for key in _keys(value))}


def _meaning(document):
    """With the defaults filled in. The order within a simultaneous group means nothing."""
    meaning = parse(schema.BudgetDocument, document).model_dump()
    meaning["simultaneous"] = [sorted(group) for group in meaning["simultaneous"]]
    return meaning


def _assert_nothing_lost(client, actor, document):
    editor = Editor(client, create_budget(actor=actor, document=document))
    assert editor.faults == {}
    edited = editor.document
    assert _meaning(edited) == _meaning(document)
    assert uncertainty.evaluate(edited, simulate=False) == uncertainty.evaluate(document, simulate=False)
    assert editor.save().status_code == 302
    assert BudgetVersion.objects.filter(number=2).count() == 0


def test_every_key_of_the_schema_can_be_reached(signed_in, technician):
    sections = [each for module in (schema, plan) for each in vars(module).values() if isinstance(each, type)]
    keys = {key for section in sections if issubclass(section, Schema) for key in section.model_fields}
    # Only a run writes which members it used, and which specification.
    assert keys - {"members", "specification"} <= _keys(EVERY_KEY)
    _assert_nothing_lost(signed_in(technician), technician, EVERY_KEY)


@pytest.mark.long
def test_the_library(signed_in, technician, subtests):
    for entry in library.entries():
        with subtests.test(entry.key):
            _assert_nothing_lost(signed_in(technician), technician, entry.document)


@pytest.mark.long
def test_the_worked_cases(signed_in, technician, subtests):
    assert len(CASES) > 20
    for path in CASES:
        with subtests.test(path.stem):
            document = {"title": path.stem, **uncertainty.load_document(path)}
            _assert_nothing_lost(signed_in(technician), technician, document)


def test_in_a_language_with_decimal_commas(signed_in, technician):
    set_language(user=technician, language="tr")
    _assert_nothing_lost(signed_in(technician), technician, EVERY_KEY)


def test_an_input_on_the_left_of_an_equation_stays_an_input(signed_in, technician):
    document = {
        "title": "Root",
        "equations": ["a = x^2"],
        "unknowns": {"x": {"guess": 1}},
        "inputs": {"a": {"value": 4, "components": [{"standard": 0.1}]}},
        "outputs": {"x": {}},
    }
    _assert_nothing_lost(signed_in(technician), technician, document)


def test_200_inputs(signed_in, technician):
    names = [f"x_{index}" for index in range(200)]
    inputs = {name: {"value": 1, "components": [{"standard": 0.5}]} for name in names}
    document = {
        "title": "Many",
        "equations": ["y = " + " + ".join(names)],
        "inputs": inputs,
        "outputs": {"y": {}},
    }
    editor = Editor(signed_in(technician), create_budget(actor=technician, document=document))
    editor.change({f"{editor.id_of('x_199')}-value": "11"})
    assert "210 ± 14" in editor.text("status")  # 2 × 0.5 × √200
