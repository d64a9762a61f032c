"""The benchmark's models in plain NumPy, SciPy, MetroloPy and suncal, with the same distributions as Labsite.

Each function builds its model and returns the work to be timed, so the peers are not charged for set-up or
units. That work gives the mean, the standard deviation and the symmetric interval.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import numpy as np
from scipy import optimize, special

Figures = tuple[float, float, float, float]


@dataclass(frozen=True)
class Case:
    variables: dict[str, tuple[float, list[tuple[str, float, float]]]]
    """Each one's value and components: a distribution, its scale or half-width, and its degrees of freedom."""
    function: Callable[..., Any]
    expression: str
    probability: float


ANEMOMETER = Case(
    {
        "F": (0.019841, [("uniform", 0.005, math.inf), ("normal", 0.0016 * 0.019841, math.inf)]),
        "rho": (1.0895, [("uniform", 2e-4 * 1.0895 * math.sqrt(3), math.inf)]),
        "D": (0.199, [("normal", 0.01321, math.inf)]),
    },
    lambda F, rho, D: 1.022 * (2 * F / (rho * 1.2 * (math.pi * D**2 / 4))) ** 0.5 - 0.0946,
    "y = 1.022 * sqrt(2 * F / (rho * 1.2 * pi * D**2 / 4)) - 0.0946",
    0.95,
)
END_GAUGE = Case(
    {
        "l_s": (50_000_623, [("t", 25, 18)]),
        "d": (
            215,
            [("t", 13 / math.sqrt(5), 24), ("t", 10 / special.stdtrit(5, 0.975), 5), ("t", 20 / 3, 8)],
        ),
        "alpha_s": (11.5e-6, [("uniform", 2e-6, math.inf)]),
        "theta": (-0.1, [("normal", 0.2, math.inf), ("arcsine", 0.5, math.inf)]),
        "d_alpha": (0, [("uniform", 1e-6, 50)]),
        "d_theta": (0, [("uniform", 0.05, 2)]),
    },
    lambda l_s, d, alpha_s, theta, d_alpha, d_theta: l_s + d - l_s * (d_alpha * theta + alpha_s * d_theta),
    "y = l_s + d - l_s * (d_alpha * theta + alpha_s * d_theta)",
    0.99,
)


def with_numpy(case: Case, trials: int) -> Callable[[], Figures]:
    generator = np.random.default_rng(1)
    draws: dict[str, Callable[[float, float, float], Any]] = {
        "normal": lambda centre, scale, dof: generator.normal(centre, scale, trials),
        "uniform": lambda centre, scale, dof: generator.uniform(centre - scale, centre + scale, trials),
        "t": lambda centre, scale, dof: centre + scale * generator.standard_t(dof, trials),
        "arcsine": lambda centre, scale, dof: centre + scale * np.sin(generator.uniform(0, math.tau, trials)),
    }

    def work() -> Figures:
        values = {}
        for name, (value, ((kind, scale, dof), *others)) in case.variables.items():
            values[name] = draws[kind](value, scale, dof)
            for kind, scale, dof in others:
                values[name] += draws[kind](0, scale, dof)
        y = case.function(**values)
        low, high = np.quantile(y, [(1 - case.probability) / 2, (1 + case.probability) / 2])
        return y.mean(), y.std(ddof=1), low, high

    return work


def with_metrolopy(case: Case, trials: int) -> Callable[[], Figures]:
    import metrolopy as uc

    makers: dict[str, Callable[[float, float, float], Any]] = {
        "normal": lambda centre, scale, dof: uc.gummy(centre, scale),
        "uniform": lambda centre, scale, dof: uc.gummy(uc.UniformDist(center=centre, half_width=scale)),
        "t": lambda centre, scale, dof: uc.gummy(uc.TDist(centre, scale, dof)),
        "arcsine": lambda centre, scale, dof: uc.gummy(uc.ArcSinDist(center=centre, half_width=scale)),
    }
    values = {}
    for name, (value, ((kind, scale, dof), *others)) in case.variables.items():
        values[name] = sum((makers[k](0, s, n) for k, s, n in others), makers[kind](value, scale, dof))
    y = case.function(**values)
    y.p, y.cimethod = case.probability, "symmetric"

    def work() -> Figures:
        y.sim(trials)
        return y.xsim, y.usim, *y.cisim

    return work


def with_suncal(case: Case, trials: int) -> Callable[[], Figures]:
    model = suncal_model(case)

    def work() -> Figures:
        result = model.monte_carlo(samples=trials)
        interval = result.expand("y", conf=case.probability)
        return result.expected["y"], result.uncertainty["y"], interval.low, interval.high

    return work


def suncal_model(case: Case) -> Any:
    import suncal

    model = suncal.Model(case.expression)
    for name, (value, components) in case.variables.items():
        variable = model.var(name).measure(value)
        for kind, scale, dof in components:
            variable.typeb(dist=kind, df=dof, **{{"normal": "std", "t": "scale"}.get(kind, "a"): scale})
    return model


PEERS = {"NumPy": with_numpy, "MetroloPy": with_metrolopy, "suncal": with_suncal}


def fin_with_scipy(inputs: Mapping[str, Any], trials: int) -> Callable[[], Figures]:
    """The heat exchanger's h_o alone, by `scipy.optimize.newton` on arrays. `inputs` are the document's."""
    to_si = {"mm": 1e-3, "L/min": 1e-3 / 60}

    def run() -> Figures:
        random, x = np.random.default_rng(1), SimpleNamespace()
        for name, given in inputs.items():
            value = given["value"]
            for part in given.get("components", ()):
                width = part["half_width"] * (value / 100 if part.get("relative") else 1)
                value = value + random.uniform(-width, width, trials)
            setattr(x, name, value * to_si.get(given.get("unit"), 1))
        d_c = x.d_o + 2 * x.t_f
        reynolds = 4 * x.q_w / (x.tubes * x.nu_w * np.pi * x.d_i)
        h_i = (
            1.86
            * x.k_w
            / x.d_i
            * np.cbrt(reynolds * x.Pr_w * x.d_i * x.tubes / x.L)
            * (x.mu_w / x.mu_s) ** 0.14
        )
        ratio, effectiveness = (x.T_wi - x.T_wo) / (x.T_ao - x.T_ai), (x.T_ao - x.T_ai) / (x.T_wi - x.T_ai)
        conductance = -x.rho_w * x.q_w * x.cp_w * np.log(1 + ratio * np.log(1 - effectiveness))
        walls = np.log(x.d_o / x.d_i) / x.k_t + np.log(d_c / x.d_o) / x.k_f
        outside = 1 / conductance - 1 / (h_i * np.pi * x.d_i * x.L) - walls / (2 * np.pi * x.L)

        def residual(h_o: Any) -> Any:
            m = np.sqrt(2 * h_o / (x.k_f * x.t_f))
            c, f = m * d_c / 2, m * x.d_f / 2
            i1, k1 = special.i1(f), special.k1(f)
            bessel = (i1 * special.k1(c) - special.i1(c) * k1) / (special.i0(c) * k1 + i1 * special.k0(c))
            efficiency = 1 - x.fin_share * (1 - 2 * c / (f**2 - c**2) * bessel)
            return outside - 1 / (efficiency * h_o * x.A_o)

        h_o = optimize.newton(residual, np.full(trials, 1 / np.mean(outside * x.A_o)), tol=1e-6)
        return float(h_o.mean()), float(h_o.std(ddof=1)), *np.quantile(h_o, [0.02275, 0.97725])

    return run
