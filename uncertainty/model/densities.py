"""The densities of moist air and of water in kg/m³, from p in hPa, t in °C and h in %."""

from dataclasses import dataclass

ARGUMENT_UNITS = {"p": "hPa", "t": "°C", "h": "%"}


@dataclass(frozen=True)
class DensityFormula:
    """An empirical formula for a density, which equations can call as a function."""

    equations: tuple[str, ...]
    """In the order of evaluation. The last gives the density."""
    valid: dict[str, tuple[float, float]]
    """The arguments in their order, each with the range in which the formula holds."""


DENSITY_FORMULAS = {
    # OIML R 111-1, E.3-1
    "air_density": DensityFormula(
        ("rho = (0.34848 * p - 0.009 * h * exp(0.061 * t)) / (273.15 + t)",),
        {"p": (900, 1100), "t": (10, 30), "h": (0, 80)},
    ),
    # CIPM-2007, with a mole fraction of carbon dioxide of 0.0004
    "air_density_cipm": DensityFormula(
        (
            "P = 100 * p",
            "T = t + 273.15",
            "p_sv = exp(1.2378847e-5 * T^2 - 1.9121316e-2 * T + 33.93711047 - 6343.1645 / T)",
            "x = h / 100 * (1.00062 + 3.14e-8 * P + 5.6e-7 * t^2) * p_sv / P",
            "Z = 1 - P / T * (1.58123e-6 - 2.9331e-8 * t + 1.1043e-10 * t^2 + (5.707e-6 - 2.051e-8 * t) * x"
            " + (1.9898e-4 - 2.376e-6 * t) * x^2) + (P / T)^2 * (1.83e-11 - 0.765e-8 * x^2)",
            "rho = P * 28.96546e-3 / (Z * 8.314472 * T) * (1 - x * (1 - 18.01528e-3 / 28.96546e-3))",
        ),
        {"p": (600, 1100), "t": (15, 27), "h": (0, 100)},
    ),
    # Tanaka et al., Metrologia 38 (2001) 301: pure water without air, at 101 325 Pa
    "water_density": DensityFormula(
        ("rho = 999.97495 * (1 - (t - 3.983035)^2 * (t + 301.797) / (522528.9 * (t + 69.34881)))",),
        {"t": (0, 40)},
    ),
}
