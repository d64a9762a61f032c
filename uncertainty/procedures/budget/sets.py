"""An input whose value at each point is the sum of the members of a set that the run names there."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from uncertainty.calibration.measures import denoised, rescale
from uncertainty.calibration.members import NONE, joint_drift, joint_uncertainty, joint_value, members_named
from uncertainty.calibration.references import component_of, coverage_of
from uncertainty.calibration.types import ReferenceData, SetMember
from uncertainty.messages import say
from uncertainty.tables.faults import refusal
from uncertainty.terms import ROOT_3


@dataclass(frozen=True)
class SetInput:
    column: NDArray[np.float64]
    """Its value in each point's first row. It is not read again, so the other rows are empty."""
    components: list[dict[str, Any]]
    names: list[str]
    """Of each point's members."""


def set_input(
    name: str, unit: str, reference: ReferenceData, cells: Sequence[str], points: Sequence[Sequence[int]]
) -> SetInput:
    """`points` has the rows of each, from 0."""
    used = [_members_at(name, reference, cells, rows) for rows in points]
    column = np.full(len(cells), math.nan)
    for rows, members in zip(points, used, strict=True):
        column[rows[0]] = denoised(rescale(joint_value(members), reference.unit, unit))

    def component(form: str, amounts: list[float]) -> dict[str, Any]:
        converted = [denoised(rescale(each, reference.unit, unit, difference=True)) for each in amounts]
        return component_of(reference, form, converted)

    standard = [joint_uncertainty(reference, members) for members in used]
    if all(member.value is None for members in used for member in members):
        limits = component("half_width", [ROOT_3 * u for u in standard])
        components = [limits | {"label": f"{reference.name}, MPE"}]
    else:
        components = [component("expanded", [reference.k * u for u in standard]) | coverage_of(reference)]
    if any(drifts := [joint_drift(reference, members) for members in used]):
        components.append(component("half_width", drifts))
    return SetInput(column, components, [" + ".join(each.name for each in some) or NONE for some in used])


def _members_at(
    name: str, reference: ReferenceData, cells: Sequence[str], rows: Sequence[int]
) -> list[SetMember]:
    first_rows: dict[str, int] = {}
    for row in rows:
        first_rows.setdefault(cells[row], row)
    named = {
        row: members_named(reference, text, row=row + 1, column=name)
        for text, row in first_rows.items()
        if text
    }
    if not named:
        message = say(
            "Row {row}, column {column} is empty. Name the members that were used, joined by +.",
            row=rows[0] + 1,
            column=name,
        )
        raise refusal(message, code="missing_cell", row=rows[0] + 1, column=name)
    first = next(iter(named.values()))
    for row, members in named.items():
        if set(members) != set(first):
            message = say(
                "Row {row}, column {column}: an earlier row of this point names other members. "
                "Give each combination a point of its own.",
                row=row + 1,
                column=name,
            )
            raise refusal(message, code="members_differ", row=row + 1, column=name)
    return first
