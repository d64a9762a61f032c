"""Budgets to start from. Those with a `calibration` plan are ready procedures."""

import tomllib
from dataclasses import dataclass
from importlib.resources import files
from typing import Any

KEYS = (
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


@dataclass(frozen=True)
class Entry:
    key: str
    document: dict[str, Any]
    """It evaluates as it stands, with its example's values and readings."""

    @property
    def example_readings(self) -> list[dict[str, Any]] | None:
        return self.document.get("readings")


def entries() -> list[Entry]:
    return [entry(key) for key in KEYS]


def entry(key: str) -> Entry:
    """A fresh copy, which the caller may change. KeyError for a key that is not in `KEYS`."""
    if key not in KEYS:
        raise KeyError(key)
    return Entry(key, tomllib.loads((files(__name__) / f"{key}.toml").read_text(encoding="utf-8")))
