"""A digital gauge of 40 bar. Every figure is made up."""

from uncertainty.calibration.types import InstrumentData, ReferenceData, ReferencePoint, ScopeLineData
from uncertainty.procedures.examples import ExampleRun, cells_of

_READINGS = """
0   0.000  0.003  0.001
5   5.014  5.022  5.016
10 10.019 10.031 10.020
15 15.025 15.040 15.028
20 20.031 20.047 20.033
25 25.036 25.050 25.039
30 30.043 30.054 30.044
35 35.047 35.055 35.050
40 40.052 40.054 40.055
"""


def digital_gauge() -> ExampleRun:
    """Return the example run of a digital pressure gauge."""
    table = (
        (0, 0.0, 0.002),
        (10, -0.001, 0.003),
        (20, -0.002, 0.004),
        (40, -0.003, 0.006),
        (60, -0.005, 0.008),
    )
    reference = ReferenceData(
        name="Pressure calibrator 60 bar",
        unit="bar",
        range_low=0,
        range_high=60,
        stated_drift=0.002,
        points=[ReferencePoint(at=at, correction=correction, expanded=U) for at, correction, U in table],
    )
    settings = {
        "unit": "bar",
        "span": 40,
        "resolution": 0.001,
        "dial": False,
        "kind": "gauge",
        "sequence": "B",
        "preloads": 2,
        "limit_percent_of_span": 0.25,
        "decision_rule": "binary",
    }
    return ExampleRun(
        "pressure",
        "Digital pressure gauge 40 bar",
        settings,
        {"reference": reference},
        cells_of(_READINGS),
        ScopeLineData(
            quantity="pressure", unit="bar", range_low=0, range_high=60, absolute=0.003, percent=0.01
        ),
        InstrumentData(unit="bar", capacity=40, resolution=0.001),
    )
