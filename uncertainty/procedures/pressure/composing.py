"""A gauge's document from a lab's records, and what keeps its result from a certificate."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from uncertainty.calibration.measures import difference, rescale
from uncertainty.calibration.obstacles import against_record, coded_notices, out_of_range
from uncertainty.calibration.records import Records
from uncertainty.calibration.references import (
    check_kind,
    chosen,
    corrected,
    coverage_of,
    drift_at,
    specification_at,
    uncertainty_at,
)
from uncertainty.calibration.tolerance import keys_from, tolerance_keys
from uncertainty.calibration.types import ReferenceData, ReferenceRole
from uncertainty.messages import Message, say
from uncertainty.procedures.pressure.evaluation import read
from uncertainty.procedures.pressure.result import PressureResult
from uncertainty.procedures.pressure.settings import HEAD
from uncertainty.units import difference_unit

ROLE = ReferenceRole(key="reference", label=say("Pressure standard"), unit="Pa", other_units=["barg"])

_AS_THEY_ARE = ("unit", "span", "sequence", "resolution", "dial", "kind", "medium", "position", "preloads")
# The record may have a dial's division, of which a tenth can be read at best.
_PARTS_OF_A_DIVISION = 10


def compose(records: Records) -> dict[str, Any]:
    settings, reference = records.settings, _reference(records)
    unit = settings["unit"]
    check_kind(reference, unit)
    points, _ = read(list(records.rows), unit, settings["sequence"])
    looked_up = [p or _nearest_zero(reference, unit) for p in points]
    true = corrected(np.array(looked_up), unit, reference).tolist()
    document: dict[str, Any] = {
        "procedure": "pressure",
        **keys_from(settings, {key: key for key in _AS_THEY_ARE}),
        **tolerance_keys(settings),
        "reference": {
            "name": reference.name,
            "correction": [difference(each, p) if p else 0.0 for each, p in zip(true, points, strict=True)],
            "expanded": [uncertainty_at(reference, p, unit) for p in looked_up],
            "drift": [drift_at(reference, p, unit) for p in looked_up],
            **coverage_of(reference),
        },
        "readings": [dict(row) for row in records.rows],
    }
    if settings.get("zeroed_in_use"):
        document["zeroed_in_use"] = True
    if any(limits := [specification_at(reference, p, unit) for p in looked_up]):
        document["reference"]["specification"] = limits
    if head := keys_from(settings, HEAD):
        document["head"] = head
    if records.temperatures:
        document["temperature"] = records.temperature()
    return document


def _reference(records: Records) -> ReferenceData:
    """One in barg is in bar, unless the run is of absolute pressure, which it cannot measure."""
    reference = chosen(ROLE, records.references)
    if records.settings["kind"] == "absolute":
        return reference
    return reference.model_copy(update={"unit": difference_unit(reference.unit)})


def _nearest_zero(reference: ReferenceData, unit: str) -> float:
    """A vented gauge needs no reference, so a table that stops short of zero lends it its nearest point."""
    ats = [point.at for point in reference.points] or [0.0]
    return rescale(min(max(0.0, ats[0]), ats[-1]), reference.unit, unit)


def obstacles(records: Records, result: PressureResult) -> Iterator[Message]:
    settings, points = records.settings, [step.p for step in result.steps]
    # A scale that begins below zero is longer than its capacity.
    span = settings["span"] if min(points) >= 0 else None
    finer_by = _PARTS_OF_A_DIVISION if settings.get("dial") else 1
    yield from against_record(records.instrument, result.unit, [settings["resolution"]], span, finer_by)
    yield from coded_notices(result)
    yield from (each for each in result.deviations if each.code == "sequence_too_coarse")
    if applied := [p for p in points if p]:
        yield from out_of_range(_reference(records), applied, result.unit)
