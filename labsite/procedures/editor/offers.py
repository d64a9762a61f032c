"""What the editor can work out from a result, and offers with a button."""

from labsite.procedures.editor.draft import Draft, Quantity, names_by_id
from uncertainty.results import BudgetResult
from uncertainty.units import compatible, convert, is_temperature_point


def units(draft: Draft, result: BudgetResult) -> list[tuple[Quantity, Quantity]]:
    """Each result that fell back on an SI unit, with an input whose unit would suit it."""
    found = result.points[0].outputs
    bare = [each for each in draft.outputs if each.role == "defined" and not each.text("result_unit")]
    # A result in °C may be a temperature or a difference, which only its author knows.
    return [
        (output, source)
        for output in bare
        for source in _inputs_like(draft, found[output.name].unit if output.name in found else "")[:1]
        if not is_temperature_point(source.text("unit"))
    ]


def level(draft: Draft, result: BudgetResult) -> Quantity | None:
    """The reference's reading, where the certified result is small beside it and so seems to be an error."""
    point, settings = result.points[-1], draft.settings
    certified = point.outputs.get(names_by_id(draft.outputs).get(settings.text("certified"), ""))
    if certified is None or settings.text("level"):
        return None
    for quantity in _inputs_like(draft, certified.unit):
        if quantity.is_read and quantity.has_reference and (read := point.inputs.get(quantity.name)):
            size = convert(read.value, quantity.text("unit"), certified.unit, difference=True)
            if abs(certified.value) < abs(size) / 2:
                return quantity
    return None


def _inputs_like(draft: Draft, unit: str) -> list[Quantity]:
    if not unit or draft.settings.text("labels_only"):
        return []
    used = [each for each in draft.inputs if each.is_used and each.text("unit")]
    return [each for each in used if compatible(each.text("unit"), unit)]
