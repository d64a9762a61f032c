"""A budget's component that cites a study holds its own figures, and they must be the study's."""

import math
from collections.abc import Mapping
from typing import Any

from labsite.calibrations.models import Study
from uncertainty.budget.document import refusal
from uncertainty.budget.schema import BudgetDocument, Component
from uncertainty.documents.schema import parse
from uncertainty.errors import DocumentError
from uncertainty.messages import Message, say
from uncertainty.results import RepeatabilityResult
from uncertainty.units.measures import rescale

_SIX_DIGITS = 5.1e-6


def citable(result: RepeatabilityResult) -> dict[str, tuple[float, float]]:
    """Each figure with its degrees of freedom, by the form of component that takes it."""
    if result.s is None or result.dof is None:
        return {}
    figures: dict[str, tuple[float, float]] = {"s": (result.s, result.dof)}
    if (anova := result.anova) and anova.s_between:
        # Satterthwaite's, for a difference of two mean squares.
        share = anova.ms_within / anova.ms_between
        dof = (1 - share) ** 2 / (1 / anova.dof_between + share**2 / result.dof)
        figures["standard"] = (anova.s_between, max(1, math.floor(dof)))
    return figures


def check_citations(document: Mapping[str, Any]) -> None:
    """Refuse a budget whose component cites a study that does not give its figures."""
    for name, given in parse(BudgetDocument, {**document, "readings": None}).inputs.items():
        for index, component in enumerate(given.components):
            if component.study and (fault := _fault(component, given.unit)):
                raise refusal(f"inputs.{name}.components.{index}.study", fault, "citation")


def _fault(component: Component, input_unit: str) -> Message | None:
    number, study = str(component.study), Study.objects.filter(pk=component.study or 0).first()
    if study is None:
        return say("This lab has no study {number}. Correct the number, or remove it.", number=number)
    figures, form = citable(study.result), "s" if component.s is not None else "standard"
    amount, is_plain = getattr(component, form), component.distribution in (None, "normal")
    if amount is None or form not in figures or component.per_point or not is_plain:
        return say(
            "Study {number} gives no such component. Carry it in from the study's page, or remove its number.",
            number=number,
        )
    (figure, dof), unit = figures[form], study.result.unit
    own_unit = component.unit or ("" if component.relative else input_unit)
    try:
        # A study without a unit is in that of the input.
        amount = (
            amount if own_unit == unit else rescale(amount, own_unit, unit or input_unit, difference=True)
        )
    except DocumentError:
        amount = math.nan
    is_meant = not component.relative or unit in ("%", "ppm")
    if is_meant and math.isclose(amount, figure, rel_tol=_SIX_DIGITS) and component.dof == dof:
        return None
    return say(
        "Study {number} gives {figure}, with {dof} degrees of freedom. Use its figures, or remove its number.",
        number=number,
        figure=say("{figure} {unit}", figure=figure, unit=unit) if unit else figure,
        dof=dof,
    )
