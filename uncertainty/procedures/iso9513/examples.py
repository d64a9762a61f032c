"""An extensometer with a gauge length of 50 mm. Every figure is made up."""

from uncertainty.calibration.types import InstrumentData, ReferenceData, ScopeLineData
from uncertainty.procedures.examples import ExampleRun, cells_of

_READINGS = """
0    0.0000 0.0000 0.0000 0.0000
0.05 0.0503 0.0500 0.0504 0.0500
0.1  0.1005 0.1000 0.1004 0.1000
0.2  0.2007 0.2000 0.2008 0.2000
0.35 0.3511 0.3500 0.3510 0.3500
0.5  0.5014 0.5000 0.5014 0.5000
1    1.0026 1.0000 1.0028 1.0000
2    2.0055 2.0000 2.0053 2.0000
3.5  3.5102 3.5000 3.5105 3.5000
5    5.0161 5.0000 5.0158 5.0000
"""


def extensometer() -> ExampleRun:
    """Return the example run of an extensometer."""
    calibrator = ReferenceData(
        name="Extensometer calibrator 25 mm",
        unit="mm",
        range_low=0,
        range_high=25,
        expanded=0.0003,
        expanded_percent=0.01,
    )
    return ExampleRun(
        "iso9513",
        "Clip-on extensometer 50 mm",
        {"unit": "mm", "capacity": 5, "resolution": 0.0001, "gauge_length": 50},
        {"reference": calibrator},
        cells_of(_READINGS),
        ScopeLineData(
            quantity="length: extensometers", unit="mm", range_low=0, range_high=5, absolute=0.0003
        ),
        InstrumentData(unit="mm", capacity=5, resolution=0.0001),
        tables={"gauge_length": [["50.06"]]},
    )
