"""A run's records as an `iso7500` document."""

from typing import Any

import numpy as np

from uncertainty.calibration.records import Records, Row
from uncertainty.calibration.references import chosen
from uncertainty.calibration.types import ReferenceRole
from uncertainty.procedures.iso7500.document import in_part
from uncertainty.procedures.iso7500.reference import force_reference, is_dead_weights, weights_reference
from uncertainty.procedures.iso7500.settings import reading_table, roles, series_count, table_keys
from uncertainty.tables.faults import empty_cell
from uncertainty.tables.rows import read_rows, split_header

_NOT_KEYS = (
    "decreasing",
    "parts",
    "resolution_changes",
    "gravity",
    "gravity_expanded",
    "air_density",
    "weight_density",
)


def compose(records: Records) -> dict[str, Any]:
    settings, temperature = records.settings, records.temperature()
    keys = table_keys(settings)
    parts = []
    for index, (key, role) in enumerate(zip(keys, roles(settings), strict=True)):
        with in_part(index if len(keys) > 1 else None):
            parts.append(_part(records, key, role))
    given = {key: value for key, value in records.given(*_NOT_KEYS).items() if value is not False}
    return {
        "procedure": "iso7500",
        **given,
        "series": min(series_count(settings, _names(part["readings"])) for part in parts),
        "temperature": temperature,
        **({"parts": parts} if len(parts) > 1 else parts[0]),
    }


def _part(records: Records, key: str, role: ReferenceRole) -> dict[str, Any]:
    settings, reference = records.settings, chosen(role, records.references)
    rows = [dict(row) for row in records.rows_of(key)]
    table = read_rows(rows, reading_table(settings, _names(rows), key).columns)
    # Without this, the finest resolution would count at every force.
    if settings.get("resolution_changes") and np.isnan(table.get("resolution", [np.nan])).all():
        raise empty_cell(2, "resolution")
    if is_dead_weights(reference):
        net = np.abs([cells[1:-1] - cells[0] for name, cells in table.items() if name.startswith("X")])
        if not (net > 0).any():
            raise empty_cell(2 if np.isfinite(table["X1"][0]) else 1, "X1")
        section = weights_reference(reference, settings, np.unique(net[net > 0]).tolist())
    else:
        forces = np.abs(table["nominal"])
        section = force_reference(reference, settings["unit"], float(forces[forces > 0].min(initial=np.inf)))
    return {"reference": section, "readings": rows}


def _names(rows: list[Row]) -> set[str]:
    return {split_header(header)[0] for row in rows[:1] for header in row}
