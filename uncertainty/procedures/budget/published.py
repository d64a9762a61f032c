"""Published budgets, with each figure as its source prints it."""

from collections.abc import Iterator

from uncertainty.library import entry
from uncertainty.procedures.examples import HANDBOOK, Printed, Published

_GUM = "JCGM 100:2008"
_ANEMOMETER = "Soysal and Şahin, Gazi Univ. J. Sci. Part C 13(2), 2025"


def published() -> list[Published]:
    """Return the published examples of budgets, with the figures that they print."""
    return [*_gum(), *_fits(), *_risks(), *_handbook(), _anemometer()]


def _from_library(key: str, source: str, *figures: Printed) -> Published:
    """A path with a leading dot leads into the first point's outputs."""
    placed = [
        each._replace(path=f"points.0.outputs{each.path}") if each.path[0] == "." else each
        for each in figures
    ]
    return Published(source, entry(key).document, placed)


def _gum() -> Iterator[Published]:
    yield _from_library(
        "end-gauge",
        f"{_GUM}, H.1",
        Printed("l / mm", ".l.value", "50.000838"),
        Printed("u / mm", ".l.standard_uncertainty", "0.000032"),
        Printed("k", ".l.coverage_factor", "2.92"),
        Printed("u, second order / mm", ".l.second_order_uncertainty", "0.000034"),
    )
    yield _from_library(
        "impedance",
        f"{_GUM}, H.2",
        Printed("R / Ω", ".R.value", "127.732"),
        Printed("u(R) / Ω", ".R.standard_uncertainty", "0.071"),
        Printed("u(X) / Ω", ".X.standard_uncertainty", "0.295", 0.001),
        Printed("r(R, X)", "points.0.correlations.R.X", "-0.588"),
    )
    yield _from_library(
        "thermometer-line",
        f"{_GUM}, H.3",
        Printed("intercept / K", "fit.coefficients.0", "-0.1712"),
        Printed("u(intercept) / K", "fit.standard_uncertainties.0", "0.0029"),
        Printed("slope", "fit.coefficients.1", "0.00218"),
        Printed("u(slope)", "fit.standard_uncertainties.1", "0.00067"),
    )
    yield _from_library(
        "air-buoyancy",
        "JCGM 101:2008, 9.3",
        Printed("u / mg", ".dm.standard_uncertainty", "0.0539"),
        Printed("u, second order / mg", ".dm.second_order_uncertainty", "0.0750"),
        Printed("u, Monte Carlo / mg", ".dm.monte_carlo.standard_uncertainty", "0.0754", 0.0005),
    )


def _fits() -> Iterator[Published]:
    thermometer = entry("thermometer-line").document
    yield Published(
        f"{_GUM}, H.3.4",
        {
            **thermometer,
            "title": "A correction read off at 30 °C",
            "fit": {**thermometer["fit"], "at": [{"x": 10}]},
        },
        [
            Printed("b / K", "fit.at.0.y", "-0.1494"),
            Printed("u(b) / K", "fit.at.0.standard_uncertainty", "0.0041"),
        ],
    )
    paths = {
        "a": "coefficients.0",
        "b": "coefficients.1",
        "u(a)": "standard_uncertainties.0",
        "u(b)": "standard_uncertainties.1",
        "χ²": "chi_square",
        "x at y = 10.5": "at.0.x",
        "u(x)": "at.0.standard_uncertainty",
    }

    def line(
        clause: int, title: str, columns: dict[str, list[float]], printed: str, **fit: object
    ) -> Published:
        document = {
            "title": title,
            "equations": ["z = y"],
            "inputs": {"x": {}, "y": {}},
            "outputs": {"z": {}},
            "readings": [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)],
            "fit": {"x": "x", "y": "y", **fit},
        }
        pairs = zip(paths.items(), printed.split(), strict=False)
        figures = [Printed(name, f"fit.{path}", digits) for (name, path), digits in pairs]
        return Published(f"ISO/TS 28037:2010, {clause}, as quoted in the tests of GTC", document, figures)

    yield line(
        6,
        "A line weighted in y",
        {"x": [1, 2, 3, 4, 5, 6], "y": [3.2, 4.3, 7.6, 8.6, 11.7, 12.8], "u(y)": [0.5] * 3 + [1.0] * 3},
        "0.8852 2.057 0.5297 0.1779 4.131 4.674 0.533",
        weights="y",
        at=[{"y": 10.5, "u": 1}],
    )
    points = {"x": [1.2, 1.9, 2.9, 4.0, 4.7, 5.9], "y": [3.4, 4.4, 7.2, 8.5, 10.8, 13.5]}
    yield line(
        7,
        "A line weighted in x and y",
        {**points, "u(x)": [0.2] * 6, "u(y)": [0.2] * 3 + [0.4] * 3},
        "0.5788 2.1597 0.4764 0.1355 2.743",
        weights="xy",
    )


def _risks() -> Iterator[Published]:
    def risks(
        source: str,
        title: str,
        limits: tuple[float, float],
        u: float,
        printed: tuple[str, str],
        tolerance: float | None,
        **rule: object,
    ) -> Published:
        document = {
            "title": title,
            "equations": ["y = x"],
            "coverage": {"k": 2},
            "decision_rule": rule,
            "inputs": {"x": {"value": sum(limits) / 2, "components": [{"standard": u}]}},
            "outputs": {"y": {"limits": {"lower": limits[0], "upper": limits[1]}}},
        }
        path = "points.0.outputs.y.conformity"
        figures = [
            Printed("false acceptance", f"{path}.false_accept", printed[0], tolerance),
            Printed("false rejection", f"{path}.false_reject", printed[1]),
        ]
        return Published(source, document, figures)

    # The resistors have a standard deviation of 0.12 Ω, which puts 90.44 % of them in tolerance.
    guarded = {"kind": "binary", "guard_band": 0.25, "in_tolerance_probability": 0.904419}
    yield risks(
        "JCGM 106:2012, 9.5.3",
        "Risks for resistors",
        (1499.8, 1500.2),
        0.04,
        ("0.01", "0.07"),
        0.001,
        **guarded,
    )
    rss = {"kind": "rss", "in_tolerance_probability": 0.95}
    title = "Risks with a root-sum-square guard band"
    yield risks("Computed by suncal 1.7.1", title, (-1, 1), 1 / 3, ("0.005679", "0.177009"), None, **rss)


def _handbook() -> Iterator[Published]:
    yield _from_library(
        "bias-and-precision",
        f"{HANDBOOK}, examples 9 to 11",
        Printed("B", ".r.bias_precision.bias", "0.11456"),
        Printed("s", ".r.bias_precision.precision_index", "0.03211"),
        Printed("U_ADD", ".r.bias_precision.additive", "0.18045"),
        Printed("U_RSS", ".r.bias_precision.root_sum_square", "0.13216"),
    )
    yield _from_library(
        "resistor",
        f"{HANDBOOK}, example 18",
        Printed("R_x / Ω", ".R_x.value", "10000.11", 0.01),
        Printed("U / Ω", ".R_x.expanded_uncertainty", "0.02836"),
    )
    yield _from_library(
        "weight",
        f"{HANDBOOK}, example 19",
        Printed("W_x / g", ".W_x.value", "10000.025"),
        Printed("U / g", ".W_x.expanded_uncertainty", "0.04796"),
    )
    yield _from_library(
        "gauge-block",
        f"{HANDBOOK}, example 20",
        Printed("L_x / mm", ".L_x.value", "9.999923"),
        Printed("U / mm", ".L_x.expanded_uncertainty", "0.000077"),
    )
    yield _from_library(
        "thermocouple",
        f"{HANDBOOK}, example 21",
        Printed("emf / µV", ".emf.value", "36248"),
        Printed("U / µV", ".emf.expanded_uncertainty", "29.4"),
    )


def _anemometer() -> Published:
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
        figures.append(Printed(f"u at {speed} m/s", f"{path}.standard_uncertainty", u, 0.002))
        for end, (name, digits) in enumerate(zip(("y_low", "y_high"), ends or (), strict=False)):
            # Two simulations of 200 000 trials differ at an end by about 0.01 u, as a standard deviation.
            place = f"{path}.monte_carlo.symmetric_interval.{end}"
            figures.append(Printed(f"{name} at {speed} m/s", place, digits, round(0.04 * float(u), 3)))
    return Published(f"{_ANEMOMETER}, tables 2 and 6", document, figures)
