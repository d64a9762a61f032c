"""The fields of measurement, by which procedures are offered."""

from typing import NamedTuple

from uncertainty.calibration.scope import field_key
from uncertainty.messages import Message, say

FIELDS = {
    "force": say("Force"),
    "torque": say("Torque"),
    "hardness": say("Hardness"),
    "mass": say("Mass"),
    "volume": say("Volume"),
    "length": say("Length"),
    "pressure": say("Pressure"),
    "temperature": say("Temperature"),
    "electricity": say("Electricity"),
    "frequency": say("Frequency"),
    "air speed": say("Air speed"),
}
_ELECTRICAL = ("voltage", "current", "resistance", "capacitance")


class MeasurementField(NamedTuple):
    """A heading under which procedures are offered, and which a lab can hide."""

    key: str
    name: Message


def field_of(quantity: str) -> str:
    """A key of FIELDS, or "" for any other quantity."""
    key = field_key(quantity)
    if key.endswith(_ELECTRICAL):
        return "electricity"
    return key if key in FIELDS else ""
