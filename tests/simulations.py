"""Small budgets to simulate."""


def budget(points=3, trials=20_000, seed=7):
    return {
        "equations": ["y = a * b"],
        "outputs": {"y": {}},
        "inputs": {
            "a": {"components": [{"standard": 0.1}]},
            "b": {"value": 2, "components": [{"half_width": 0.3}]},
        },
        "readings": [{"a": index + 1} for index in range(points)],
        "monte_carlo": {"trials": trials, "seed": seed},
    }


def slow_budget(trials, points=1):
    """Its Bessel functions take time, and little memory."""
    terms = " + ".join(f"bessel_k0(a + {shift})" for shift in range(1, 21))
    return budget(points, trials) | {"equations": [f"y = b * ({terms})"]}
