"""Published figures beside the ones that this installation computes.

Every expected figure is as its source prints it. Those that a source misprints are not here:
docs/methods.md lists them.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

from uncertainty.library import entry
from uncertainty.library.examples import example_run
from uncertainty.procedures import evaluate

_GUM = "JCGM 100:2008"
_HANDBOOK = "Sadıkhov, Kangı and Uğur, Ölçüm Belirsizliği, UME 95-014"
_FORCE = "TÜBİTAK UME Force Laboratory technical document, 2019, S2 N2"
_ANEMOMETER = "Soysal and Şahin, Gazi Univ. J. Sci. Part C 13(2), 2025"


@dataclass(frozen=True)
class Check:
    example: str
    source: str
    figure: str
    expected: float
    tolerance: float
    obtained: float

    @property
    def passed(self) -> bool:
        return abs(self.obtained - self.expected) <= self.tolerance


class _Printed(NamedTuple):
    figure: str
    path: str
    """Into the result's JSON. A leading dot stands for the first point's outputs."""
    digits: str
    tolerance: float | None = None
    """Half a unit in the last printed place, unless the source worked with rounded or simulated figures."""


class _Example(NamedTuple):
    source: str
    document: dict[str, Any]
    figures: list[_Printed]


def run_published_examples() -> list[Check]:
    checks = []
    for source, document, figures in _examples():
        result = evaluate(document).to_dict()
        for figure, path, digits, tolerance in figures:
            half_unit = 0.5 * 10.0 ** int(Decimal(digits).as_tuple().exponent)
            obtained = _figure_at(result, path)
            checks.append(
                Check(document["title"], source, figure, float(digits), tolerance or half_unit, obtained)
            )
    return checks


def published_texts() -> Iterator[str]:
    """All that the checks say in words, for translation."""
    for source, document, figures in _examples():
        yield from (document["title"], source, *(printed.figure for printed in figures))


def _examples() -> list[_Example]:
    return [*_gum(), *_handbook(), *_series(), _force(), _anemometer(), _allan()]


def _figure_at(node: Any, path: str) -> float:
    for step in (f"points.0.outputs{path}" if path.startswith(".") else path).split("."):
        node = node[int(step) if isinstance(node, list) else step]
    return float(node)


def _from_library(key: str, source: str, *figures: _Printed) -> _Example:
    return _Example(source, entry(key).document, list(figures))


def _gum() -> Iterator[_Example]:
    yield _from_library(
        "end-gauge",
        f"{_GUM}, H.1",
        _Printed("l / mm", ".l.value", "50.000838"),
        _Printed("u / mm", ".l.standard_uncertainty", "0.000032"),
        _Printed("k", ".l.coverage_factor", "2.92"),
        _Printed("u, second order / mm", ".l.second_order_uncertainty", "0.000034"),
    )
    yield _from_library(
        "impedance",
        f"{_GUM}, H.2",
        _Printed("R / Ω", ".R.value", "127.732"),
        _Printed("u(R) / Ω", ".R.standard_uncertainty", "0.071"),
        _Printed("u(X) / Ω", ".X.standard_uncertainty", "0.295", 0.001),
        _Printed("r(R, X)", "points.0.correlations.R.X", "-0.588"),
    )
    yield _from_library(
        "thermometer-line",
        f"{_GUM}, H.3",
        _Printed("intercept / K", "fit.coefficients.0", "-0.1712"),
        _Printed("u(intercept) / K", "fit.standard_uncertainties.0", "0.0029"),
        _Printed("slope", "fit.coefficients.1", "0.00218"),
        _Printed("u(slope)", "fit.standard_uncertainties.1", "0.00067"),
    )
    yield _from_library(
        "air-buoyancy",
        "JCGM 101:2008, 9.3",
        _Printed("u / mg", ".dm.standard_uncertainty", "0.0539"),
        _Printed("u, second order / mg", ".dm.second_order_uncertainty", "0.0750"),
        _Printed("u, Monte Carlo / mg", ".dm.monte_carlo.standard_uncertainty", "0.0754", 0.0005),
    )


def _handbook() -> Iterator[_Example]:
    yield _from_library(
        "bias-and-precision",
        f"{_HANDBOOK}, examples 9 to 11",
        _Printed("B", ".r.bias_precision.bias", "0.11456"),
        _Printed("s", ".r.bias_precision.precision_index", "0.03211"),
        _Printed("U_ADD", ".r.bias_precision.additive", "0.18045"),
        _Printed("U_RSS", ".r.bias_precision.root_sum_square", "0.13216"),
    )
    yield _from_library(
        "resistor",
        f"{_HANDBOOK}, example 18",
        _Printed("R_x / Ω", ".R_x.value", "10000.11", 0.01),
        _Printed("U / Ω", ".R_x.expanded_uncertainty", "0.02836"),
    )
    yield _from_library(
        "weight",
        f"{_HANDBOOK}, example 19",
        _Printed("W_x / g", ".W_x.value", "10000.025"),
        _Printed("U / g", ".W_x.expanded_uncertainty", "0.04796"),
    )
    yield _from_library(
        "gauge-block",
        f"{_HANDBOOK}, example 20",
        _Printed("L_x / mm", ".L_x.value", "9.999923"),
        _Printed("U / mm", ".L_x.expanded_uncertainty", "0.000077"),
    )
    yield _from_library(
        "thermocouple",
        f"{_HANDBOOK}, example 21",
        _Printed("emf / µV", ".emf.value", "36248"),
        _Printed("U / µV", ".emf.expanded_uncertainty", "29.4"),
    )


def _series() -> Iterator[_Example]:
    def study(number: int, title: str, method: str, digits: str, **data: Any) -> _Example:
        document = {"procedure": "repeatability", "title": title, **data}
        figure = _Printed("half-width, 95 %", f"half_widths.{method}", digits)
        return _Example(f"{_HANDBOOK}, example {number}", document, [figure])

    pooled = [
        {"n": 5, "mean": m, "s": s} for m, s in [(-0.2052, 0.6719), (-0.2232, 0.6395), (0.1030, 1.2168)]
    ]
    yield study(1, "One series", "t", "0.795", series=[[7, 8, 7, 6, 5, 6, 7, 8, 6, 9, 8]])
    yield study(4, "Three pooled series", "t", "0.4970", summaries=pooled)
    yield study(7, "A series with known σ", "z", "0.05", sigma=0.05102, summaries=[{"n": 4, "mean": 24.15}])
    document = {
        "procedure": "repeatability",
        "title": "Half-width from the range of five readings",
        "summaries": [{"n": 5, "mean": 0, "range": 1}],
    }
    yield _Example(f"{_HANDBOOK}, table 4", document, [_Printed("τ, 95 %", "half_widths.range", "0.507")])


def _force() -> _Example:
    figures = [
        _Printed("q_2 / %", "steps.2.errors.1", "0.092"),
        _Printed("q_3 / %", "steps.2.errors.2", "0.121"),
        _Printed("u_cal / %", "steps.2.u_cal", "0.0225"),
        _Printed("u_drift / %", "steps.2.u_drift", "0.0130", 0.0005),
        _Printed("u_temp / %", "steps.2.u_temp", "0.0035"),
        _Printed("u_approx / %", "steps.2.u_approx", "0.0082"),
        _Printed("u_res / %", "steps.2.u_res", "0.0135", 0.0002),
    ]
    return _Example(_FORCE, example_run("iso7500").document() | {"title": "Testing machine at 3 kN"}, figures)


def _anemometer() -> _Example:
    """The paper prints neither the forces nor u(D) in full: they are worked back from its tables."""
    speeds = [
        # Speed, force, u, and the ends of the Monte Carlo interval, where the paper's are right.
        ("0.915", 0.019841, "0.099", None),
        ("3.124", 0.201654, "0.215", ("2.752", "3.608")),
        ("5.359", 0.578948, "0.362", ("4.730", "6.179")),
        ("10.805", 2.312564, "0.724", None),
        ("16.174", 5.151967, "1.079", ("14.300", "18.606")),
        ("20.964", 8.632403, "1.398", ("18.548", "24.109")),
    ]
    force = [{"resolution": 0.01}, {"standard": 0.16, "unit": "%", "relative": True}]
    density = [{"standard": 2e-4, "relative": True, "distribution": "rectangular"}]
    document = {
        "title": "Drag-disk anemometer",
        "equations": ["A = pi * D^2 / 4", "V = 1.022 * sqrt(2 * F / (rho * C_D * A)) - V_0"],
        "coverage": {"probability": 0.95},
        "monte_carlo": {"trials": 200_000, "seed": 1},
        "readings": [{"point": speed, "F": newtons} for speed, newtons, _, _ in speeds],
        "outputs": {"V": {"unit": "m/s"}},
        "inputs": {
            "F": {"unit": "N", "components": force},
            "rho": {"value": 1.0895, "unit": "kg/m^3", "components": density},
            "D": {"value": 199, "unit": "mm", "components": [{"standard": 13.21}]},
            "C_D": {"value": 1.2},
            "V_0": {"value": 0.0946, "unit": "m/s"},
        },
    }
    figures = []
    for index, (speed, _, u, ends) in enumerate(speeds):
        path = f"points.{index}.outputs.V"
        figures.append(_Printed(f"u at {speed} m/s", f"{path}.standard_uncertainty", u, 0.002))
        for end, (name, digits) in enumerate(zip(("y_low", "y_high"), ends or (), strict=False)):
            # Two simulations of 200 000 trials differ at an end by about 0.01 u, as a standard deviation.
            place = f"{path}.monte_carlo.symmetric_interval.{end}"
            figures.append(_Printed(f"{name} at {speed} m/s", place, digits, round(0.04 * float(u), 3)))
    return _Example(f"{_ANEMOMETER}, tables 2 and 6", document, figures)


def _allan() -> _Example:
    document = {
        "procedure": "frequency",
        "title": "Allan deviation of nine readings",
        "kind": "fractional",
        "interval": 1,
        "factors": [1, 2],
        "values": [892, 809, 823, 798, 671, 644, 883, 903, 677],
    }
    figures = [
        _Printed("σ_y(1 s)", "stability.0.adev", "91.22945"),
        _Printed("σ_y(2 s)", "stability.1.adev", "115.8082"),
    ]
    return _Example("NIST SP 1065, test data", document, figures)
