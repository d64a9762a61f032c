"""To how many decimal places a run's inputs were read, as its document shows."""

from collections.abc import Mapping
from typing import Any

from uncertainty.stated import digits
from uncertainty.tables.headers import split_header
from uncertainty.units.measures import rescale_step, same_step

_ROWS_LOOKED_AT = 1000


def places_of_input(document: Mapping[str, Any], name: str) -> int | None:
    """Return the decimal places of an input's readings. None where neither they nor a resolution tell."""
    readings, resolution = _readings(document, name), _resolution(document["inputs"], name)
    if resolution or (readings and all(map(digits.is_typed, readings))):
        return digits.places_read(readings, resolution)
    return None


def _readings(document: Mapping[str, Any], name: str) -> list[float]:
    given = document["inputs"][name]
    components = given.get("components", [])
    studies = [each for each in components if each.get("s") is not None]
    # Where a study gives the scatter of several readings, the document keeps only their means.
    if not given.get("pooled") and any(each.get("n") != 1 or each.get("per_point") for each in studies):
        return []
    cells = [given.get("value")]
    for component in components:
        if not component.get("unit"):
            cells += component.get("readings") or []
    rows = (document.get("readings") or [])[:_ROWS_LOOKED_AT]
    for header in rows[0] if rows else ():
        if split_header(header)[0] == name:
            cells += [row.get(header) for row in rows]
    return [cell for cell in cells if isinstance(cell, int | float)]


def _resolution(inputs: Mapping[str, Any], name: str) -> float:
    """Return the input's own resolution, or else the item's, which a model may give an input of its own."""
    unit = inputs[name].get("unit") or ""
    own: list[float] = []
    of_item: list[float] = []
    for other, given in inputs.items():
        for component in given.get("components", []):
            source = component.get("unit") or given.get("unit") or ""
            if not component.get("resolution") or component.get("relative"):
                continue
            if other == name and source == unit:
                own.append(component["resolution"])
            elif (other == name or component.get("from_item")) and same_step(source, unit):
                found = own if other == name else of_item
                found.append(rescale_step(component["resolution"], source, unit))
    return min(own or of_item, default=0.0)
