"""What the item brings to a run of a budget: its resolution and its limits."""

from collections.abc import Mapping
from statistics import fmean
from typing import Any

from uncertainty.budget.plan import Plan, declared_unit
from uncertainty.calibration.measures import denoised, rescale, rescale_step, same_step
from uncertainty.calibration.types import InstrumentData
from uncertainty.errors import DocumentError
from uncertainty.messages import say


def take_resolution(document: dict[str, Any], item: InstrumentData) -> None:
    for name, given in document["inputs"].items():
        unit = declared_unit(name, document)
        for component in [each for each in given.get("components", []) if each.get("from_item")]:
            if component["resolution"] or (item.resolution and same_step(item.unit, unit)):
                component["resolution"] = resolution_in(component.get("unit") or unit, item)
            else:
                given["components"].remove(component)


def resolution_in(unit: str, item: InstrumentData) -> float:
    if not item.resolution or not same_step(item.unit, unit):
        message = say(
            "The procedure needs the item's resolution, in {unit} or a unit of that kind. "
            "Enter it on the instrument's page. For one of several functions, add a range there, and choose "
            "that in the section.",
            unit=unit or "1",
        )
        raise DocumentError(message, field="instrument", code="missing_resolution")
    return denoised(rescale_step(item.resolution, item.unit, unit))


def set_limits(
    plan: Plan, document: dict[str, Any], once: Mapping[str, list[float]], item: InstrumentData
) -> None:
    """nominal ± (tolerance + a share of the reading + digits), as far as the run gives them."""
    if not plan.tolerances:
        return
    output, unit = document["outputs"][plan.certified], declared_unit(plan.certified, document)
    output.pop("limits", None)
    for name in set(plan.tolerances) - once.keys():
        del document["inputs"][name]
    given = {name: once[name] for name in plan.tolerances if name in once}
    for name, numbers in given.items():
        if len(numbers) > 1 or numbers[0] < 0 or not any(map(any, given.values())):
            message = say("The tolerance {name} must be one number above zero.", name=name)
            raise DocumentError(message, field=f"inputs.{name}")
    if not given:
        return

    def amount(name: str, wanted: str) -> float:
        if name not in given:
            return 0.0
        return rescale_step(given[name][0], declared_unit(name, document), wanted)

    width, middle = amount(plan.tolerance, unit), 0.0
    if digits := amount(plan.tolerance_digits, ""):
        width += digits * resolution_in(unit, item)
    if plan.nominal:
        middle = rescale(fmean(once[plan.nominal]), declared_unit(plan.nominal, document), unit)
    output["limits"] = {"lower": denoised(middle - width), "upper": denoised(middle + width)}
    if percent := amount(plan.tolerance_percent, "%"):
        output["limits"] |= {"percent": denoised(percent), "of": plan.tolerance_of or plan.level_name}
