"""Budgets to start from. Those with a `calibration` plan are ready procedures."""

import copy
import tomllib
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

KEYS = (
    "caliper",
    "multimeter",
    "multimeter-current",
    "multimeter-resistance",
    "thermometer",
    "weight-set",
    "torque-setting",
    "torque-indicating",
    "astm-e4-tension",
    "astm-e4-compression",
    "micrometer",
    "micrometer-faces",
    "dial-gauge",
    "dial-gauge-repeatability",
    "plug-ring-gauge",
    "rockwell-c",
    "rockwell-b",
    "pipette",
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
    return Entry(key, read_file("", key))


def read_file(folder: str, key: str) -> dict[str, Any]:
    """Return a fresh copy of one of the library's files. With `like = "KEY"`, it has only what differs from that one."""
    own = copy.deepcopy(_parsed(folder, key))
    return _merged(read_file(folder, own.pop("like")), own) if "like" in own else own


def keys_in(folder: str) -> list[str]:
    """Return the names of the files in one of the library's folders, without their endings."""
    names = [file.name for file in (files(__name__) / folder).iterdir()]
    return sorted(name.removesuffix(".toml") for name in names if name.endswith(".toml"))


@cache
def _parsed(folder: str, key: str) -> dict[str, Any]:
    return tomllib.loads((files(__name__) / folder / f"{key}.toml").read_text(encoding="utf-8"))


def _merged(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """Tables are merged. Anything else, a list too, is replaced."""
    for key, value in changes.items():
        is_table = isinstance(value, dict) and key in base
        base[key] = _merged(base[key], value) if is_table else value
    return base
