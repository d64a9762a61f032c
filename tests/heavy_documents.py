"""Made-up documents that are costly for their size, each in another way. `n` scales one."""

from tests import factories


def _input(components=1, **more):
    return {"value": 1.0, "components": [{"standard": 0.1, **more}] * components}


def _budget(points, inputs, equations=("y = x0",), outputs=("y",), **more):
    named = {f"x{index}": given for index, given in enumerate(inputs)}
    rows = [{"x0": 1 + row / points} for row in range(points)]
    return {
        "equations": list(equations),
        "inputs": named,
        "outputs": {name: {} for name in outputs},
        "readings": rows,
    } | more


def points(n):
    return _budget(n, [_input()] * 3, ["y = x0 * x1 / x2"])


def chained(n, inputs=500):
    """A chain of correlations, tied to one simultaneous pair."""
    chain = [{"between": [f"x{i}", f"x{i + 1}"], "r": 0.1} for i in range(2, inputs - 1)]
    pair = [{"components": [{"readings": each}]} for each in ([1.0, 1.2, 0.9, 1.1], [1.0, 1.1, 1.1, 0.9])]
    given = [_input(), *pair, *[_input()] * (inputs - 3)]
    return _budget(n, given, correlations=chain, simultaneous=[["x1", "x2"]])


def long_labels(n, length=1000):
    return _budget(n, [_input(label="\x01" * length)])


def outputs(n):
    names = [f"y{index}" for index in range(100)]
    return _budget(n, [_input()], [f"{name} = x0 * {at + 1}" for at, name in enumerate(names)], names)


def components(n):
    return _budget(n, [_input(50)] * 100, ["y = " + " + ".join(f"x{i}" for i in range(100))])


def long_equations(n):
    terms = [" + ".join(f"sin(x{i} * x{(i + at) % 100})" for i in range(100)) for at in range(1, 21)]
    equations = [f"a{at} = {term}" for at, term in enumerate(terms)]
    return _budget(n, [_input()] * 100, [*equations, "y = " + " * ".join(f"a{at}" for at in range(20))])


def no_solution(n):
    unknowns = {f"z{i}": {"guess": 1.0} for i in range(20)}
    equations = [f"z{i}^2 + z{(i + 1) % 20}^2 + x0 = 0" for i in range(20)]
    return _budget(n, [_input()], [*equations, "y = z0"], unknowns=unknowns)


def groups(n):
    pairs = [[f"x{i}", f"x{i + 1}"] for i in range(1, 199, 2)]
    chain = [{"between": [f"x{i}", f"x{i + 1}"], "r": 0.0001} for i in range(2, 198, 2)]
    given = [_input(), *[{"components": [{"readings": [1.0, 2 + i % 2 * 3, 4.0]}]} for i in range(198)]]
    return _budget(n, given, simultaneous=pairs, correlations=chain)


def fit(n):
    settings = {"x": "x0", "y": "y", "degree": 10, "at": [{"y": 1.5}] * 200}
    return _budget(n + 11, [_input(20)], ["y = x0 + x0^2 / 100"], fit=settings)


def series(n):
    return _budget(1, [_input(), {"components": [{"series": [[1.0, 1.1]] * n}]}], ["y = x1"])


def repeated_rows(n):
    return _budget(1, [_input()]) | {"readings": [{"point": "a", "x0": f"{row % 7}.5"} for row in range(n)]}


def sparse_columns(n):
    rows = [{f"x{row % 500}": 1.0, "point": "a"} for row in range(n + 500)]
    return _budget(1, [_input()] * 500) | {"readings": rows}


def units(n):
    parts = [
        {
            "standard": 0.1,
            "unit": f"m^{1 + i % 9}*s^{1 + i // 9 % 9}/m^{1 + i % 9}/s^{1 + i // 9 % 9}"
            + " " * (i // 81 % 30)
            + "*%",
        }
        for i in range(min(n, 4950))
    ]
    return _budget(
        1, [_input(), *({"value": 1.0, "components": parts[i : i + 50]} for i in range(0, len(parts), 50))]
    )


def faults(n):
    return _budget(1, [{"components": [{"readings": ["x"] * n}]}])


def frequency(n):
    values = [1e-9 * (row * 7919 % 1000) for row in range(n + 2)]
    return {
        "procedure": "frequency",
        "kind": "fractional",
        "interval": 1,
        "values": values,
        "reference": {"expanded": 1e-12},
    }


def frequency_factors(n):
    return frequency(n) | {"factors": list(range(1, 201))}


def repeatability(n):
    return {"procedure": "repeatability", "series": [[1.0, 1.1 + row % 3] for row in range(n)]}


def force_steps(n):
    names = ["nominal", *(f"{kind}{series}" for series in (1, 2, 3) for kind in "FX")]
    rows = [dict(zip(names, map(float, row), strict=True)) for row in factories.force_steps(n + 1)]
    reference = {"coefficients": [0, 9.49], "expanded": 0.05, "class": "1", "name": "T" * 200}
    return {
        "procedure": "iso7500",
        "unit": "kN",
        "capacity": 10,
        "resolution": 0.001,
        "temperature": 21,
        "reference": reference,
        "readings": rows,
    }


def transducer_steps(n):
    rows = [
        {"nominal": step, **{f"X{s}": step / 100 + s * step / 1e7 for s in range(1, 7)}}
        for step in (0, *range(1, n + 4), 0)
    ]
    keys = {
        "unit": "kN",
        "direction": "tension",
        "signal_unit": "mV/V",
        "resolution": 1e-5,
        "machine": {"expanded": 0.01},
    }
    return {
        "procedure": "iso376",
        "temperature": [20, 21],
        "temperature_coefficient": 0.002,
        "readings": rows,
        **keys,
    }


def balance_loads(n):
    weights = {f"w{index}": {"nominal": 0.01, "mpe": 1e-6} for index in range(1000)}
    test = {"load": 5, "readings": [5.0, 5.001, 5.0, 5.0, 5.0]}
    rows = [{"weights": "+".join(list(weights)[:150]), "indication": 1.5}] * min(n, 1000)
    keys = {"unit": "kg", "buoyancy": "room", "temperature_range": 8, "intervals": [{"max": 15, "d": 0.001}]}
    return {
        "procedure": "balance",
        "weights": weights,
        "repeatability": [test],
        "eccentricity": test,
        "readings": rows,
        "drift": {"times_mpe": 1},
        **keys,
    }


KINDS = (
    points,
    chained,
    long_labels,
    outputs,
    components,
    long_equations,
    no_solution,
    groups,
    fit,
    series,
    repeated_rows,
    sparse_columns,
    units,
    faults,
    frequency,
    frequency_factors,
    repeatability,
    force_steps,
    transducer_steps,
    balance_loads,
)
