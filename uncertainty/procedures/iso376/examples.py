"""A 100 kN transducer in a force standard machine. Every figure is made up."""

from uncertainty.calibration.types import InstrumentData, ReferenceData, ScopeLineData
from uncertainty.procedures.examples import ExampleRun, cells_of

_READINGS = """
0   0.00120 0.00121 0.00118 -       0.00120 -
10  0.20140 0.20141 0.20143 0.20161 0.20138 0.20158
20  0.40157 0.40159 0.40163 0.40199 0.40153 0.40189
30  0.60172 0.60174 0.60180 0.60229 0.60167 0.60212
40  0.80185 0.80187 0.80198 0.80250 0.80183 0.80234
50  1.00189 1.00192 1.00211 1.00265 1.00189 1.00244
60  1.20220 1.20205 1.20223 1.20287 1.20199 1.20252
70  1.40215 1.40209 1.40236 1.40282 1.40194 1.40244
80  1.60223 1.60218 1.60243 1.60279 1.60205 1.60237
90  1.80232 1.80234 1.80252 1.80263 1.80212 1.80222
100 2.00237 2.00221 2.00261 -       2.00206 -
0   0.00126 0.00124 -       0.00131 -       0.00129
"""


def transducer() -> ExampleRun:
    """Return the example run of a force transducer."""
    machine = ReferenceData(
        name="Force standard machine 100 kN", unit="kN", range_low=1, range_high=100, expanded_percent=0.01
    )
    settings = {
        "unit": "kN",
        "capacity": 100,
        "direction": "compression",
        "signal_unit": "mV/V",
        "resolution": 0.00001,
        "temperature_coefficient": 0.002,
        "case": "D",
        "degree": 3,
        "indicator": "Example Instruments BA-6, no. 7001",
    }
    return ExampleRun(
        "iso376",
        "Force transducer 100 kN",
        settings,
        {"machine": machine},
        [[cell.replace("-", "") for cell in row] for row in cells_of(_READINGS)],
        ScopeLineData(quantity="force: transducers", unit="kN", range_low=10, range_high=100, percent=0.02),
        InstrumentData(unit="kN", capacity=100, resolution=0.0005),
        temperatures=(20.8, 21.2),
        tables={"creep": [["0.00141", "0.00123"]]},
    )
