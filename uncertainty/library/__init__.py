"""Budgets to start from. Those with a `calibration` plan are ready procedures."""

import tomllib
from dataclasses import dataclass
from importlib.resources import files
from typing import Any

KEYS = (
    "caliper",
    "multimeter",
    "multimeter-current",
    "multimeter-resistance",
    "thermometer",
    "weight-set",
    "drag-disk-anemometer",
    "cup-anemometer",
    "resistor",
    "weight",
    "gauge-block",
    "thermocouple",
    "end-gauge",
    "heat-exchanger",
    "shared-resistor",
    "bias-and-precision",
    "impedance",
    "thermometer-line",
    "air-buoyancy",
)

TEXTBOOK = KEYS[KEYS.index("end-gauge") :]
"""Worked examples from publications, to learn from."""

OTHER_FUNCTIONS = {"multimeter-current": ("DC current", "mA"), "multimeter-resistance": ("resistance", "kΩ")}
"""The multimeter's procedure again, for another quantity in another unit."""


@dataclass(frozen=True)
class Entry:
    """One of the library's budgets."""

    key: str
    document: dict[str, Any]
    """It evaluates as it stands, with its example's values and readings."""

    @property
    def example_readings(self) -> list[dict[str, Any]] | None:
        """Its example's table, if it has one."""
        return self.document.get("readings")


def entries() -> list[Entry]:
    """Return a fresh copy of every entry."""
    return [entry(key) for key in KEYS]


def entry(key: str) -> Entry:
    """A fresh copy, which the caller may change. KeyError for a key that is not in `KEYS`."""
    if key not in KEYS:
        raise KeyError(key)
    name = "multimeter" if key in OTHER_FUNCTIONS else key
    text = (files(__name__) / f"{name}.toml").read_text(encoding="utf-8")
    if key in OTHER_FUNCTIONS:
        quantity, unit = OTHER_FUNCTIONS[key]
        text = text.replace("DC voltage", quantity).replace('unit = "V"', f'unit = "{unit}"')
    return Entry(key, tomllib.loads(text))
