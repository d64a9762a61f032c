"""A made-up rubidium standard, and the test data of NIST SP 1065."""

import random

from uncertainty.calibration.types import ReferenceData, ScopeLineData
from uncertainty.procedures.examples import ExampleRun, Printed, Published


def frequency_standard() -> ExampleRun:
    """Return the example run of a frequency standard."""
    reference = ReferenceData(name="Caesium standard", unit="Hz", value=1e7, expanded=2e-6, stated_drift=1e-6)
    # A day of phase readings: an offset of 2.4e-12, white frequency noise, and the counter's own noise.
    noise, phase, cells = random.Random(1), 0.0, []
    for _ in range(289):
        cells.append([f"{phase + 1e-10 * (noise.random() - 0.5):.13f}"])
        phase += 300 * (2.4e-12 + 2e-12 * (noise.random() - 0.5))
    settings = {"kind": "phase", "start": "item", "interval": 300, "nominal": 1e7, "resolution": 1e-13}
    scope = ScopeLineData(quantity="frequency", unit="Hz", range_low=1e6, range_high=1e7, percent=1e-11)
    return ExampleRun(
        "frequency", "Rubidium standard 10 MHz", settings, {"reference": reference}, cells, scope
    )


def published() -> Published:
    """Return the readings of NIST SP 1065, with the deviations that it prints."""
    document = {
        "procedure": "frequency",
        "title": "Allan deviation of nine readings",
        "kind": "fractional",
        "interval": 1,
        "factors": [1, 2],
        "values": [892, 809, 823, 798, 671, 644, 883, 903, 677],
    }
    figures = [
        Printed("σ_y(1 s)", "stability.0.adev", "91.22945"),
        Printed("σ_y(2 s)", "stability.1.adev", "115.8082"),
    ]
    return Published("NIST SP 1065, test data", document, figures)
