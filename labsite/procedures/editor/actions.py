"""What the editor's buttons do. An action reads `verb:row` or `verb:row:argument`."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from itertools import count

from django.utils.translation import gettext as _

from labsite.calibrations.models import Study
from labsite.common.forms import show_number
from labsite.common.views import whole_number
from labsite.procedures.editor.draft import Correlation, Criterion, Draft, Group, Quantity, ReadOff
from labsite.procedures.editor.fields import AMOUNTS, KINDS
from labsite.procedures.editor.names import rename
from labsite.procedures.editor.rows import Row
from labsite.procedures.studies.citations import citable
from uncertainty.errors import DocumentError
from uncertainty.limits import MAX_NAME_LENGTH
from uncertainty.model.syntax import NAME
from uncertainty.units import difference_unit

_MOST_AT_ONCE = 50


def apply_actions(draft: Draft, actions: str) -> str:
    """Return the id of what should have the focus next. An action on a row that has gone does nothing."""
    focus = ""
    for action in actions.split()[:_MOST_AT_ONCE]:
        verb, row_id, argument, *_rest = f"{action}::".split(":")
        row = next((row for row in draft.rows() if row.id == row_id), None)
        if isinstance(row, Quantity) and verb in _ON_A_QUANTITY:
            focus = _ON_A_QUANTITY[verb](draft, row, argument)
        elif row and verb == "remove":
            focus = _remove(draft, row)
        elif verb in _ON_THE_DRAFT:
            focus = _ON_THE_DRAFT[verb](draft)
    return focus


def carry_study(draft: Draft, query: Mapping[str, str]) -> str:
    """Add a stored study's figures to the input that the query names."""
    quantity = draft.named(query.get("input", ""))
    study = Study.objects.filter(pk=whole_number(query.get("study", "")) or 0).first()
    if study is None or quantity is None or quantity.role != "input":
        return ""
    result, added = study.result, []
    for kind, (amount, dof) in citable(result).items():
        typed = {"amount": show_number(float(f"{amount:.6g}")), "dof": str(dof), "study": str(study.pk)}
        if kind == "standard":
            if not (result.anova and result.anova.is_significant):
                continue
            typed |= {"type": "A", "label": _("Between the series of study {number}").format(number=study.pk)}
        added.append(draft.add_component(quantity, kind=kind, unit=result.unit, **typed))
    return added[0].id_of("n") if added else ""


def _add_component(draft: Draft, quantity: Quantity, kind: str) -> str:
    kind = kind if kind in KINDS else "standard"
    is_first_certificate = kind == "expanded" and all(part.kind != kind for part in quantity.components)
    component = draft.add_component(quantity, kind=kind, k="2" if kind == "expanded" else "")
    component.tick("stand_in", is_first_certificate)
    return component.id_of("kind" if kind == "standard" else "amount" if kind in AMOUNTS else kind)


def _take_name(draft: Draft, quantity: Quantity, target_id: str) -> str:
    """The user says that a quantity which left the equations is now that one, which is still blank."""
    target = next((each for each in draft.quantities if each.id == target_id and each.is_blank), None)
    if target and target is not quantity:
        draft.quantities.remove(target)
        rename(draft, quantity, target.name)
        quantity.typed["was"] = ""
    return quantity.id


def _undo_renaming(draft: Draft, quantity: Quantity, _argument: str) -> str:
    """The new name is another quantity after all, which starts blank."""
    name, earlier = quantity.name, quantity.earlier_names
    if not earlier or draft.named(earlier[0]):
        return quantity.id
    rename(draft, quantity, earlier[0])
    quantity.typed["used"] = ""
    return draft.add_quantity(name, proposed="no").id


def _take_unit(draft: Draft, result: Quantity, source_id: str) -> str:
    """The result is given in the unit of that input, and so is a tolerance that has none yet."""
    unit = next((each.text("unit") for each in draft.inputs if each.id == source_id), "")
    result.typed["result_unit"] = unit
    for tolerance in draft.inputs:
        is_its_own = (tolerance.id, result.id) == tuple(map(draft.settings.text, ("tolerance", "certified")))
        if is_its_own and not tolerance.text("unit"):
            tolerance.typed["unit"] = unit
    return result.id_of("result_description")


def _give_level(draft: Draft, quantity: Quantity, _argument: str) -> str:
    draft.settings.typed["level"] = quantity.id
    return draft.settings.id_of("level")


def _remove(draft: Draft, row: Row) -> str:
    for quantity in draft.quantities:
        quantity.components = [component for component in quantity.components if component is not row]
    draft.quantities = [quantity for quantity in draft.quantities if quantity is not row]
    draft.correlations = [pair for pair in draft.correlations if pair is not row]
    draft.groups = [group for group in draft.groups if group is not row]
    draft.read_off = [wanted for wanted in draft.read_off if wanted is not row]
    draft.criteria = [criterion for criterion in draft.criteria if criterion is not row]
    if isinstance(row, Criterion):
        return "criteria"
    if isinstance(row, ReadOff):
        return draft.settings.id_of("weights")
    return row.text("of") or ("inputs" if isinstance(row, Quantity) else "correlations")


def _add_input(draft: Draft) -> str:
    settings, name = draft.settings, draft.settings.text("new_name")
    if not NAME.fullmatch(name) or len(name) > MAX_NAME_LENGTH or name == "pi":
        settings.refuse(
            "new_name", _("A name starts with a letter, and has letters, digits and underscores.")
        )
    elif draft.named(name):
        settings.refuse("new_name", _("{name} is in the budget already.").format(name=name))
    else:
        settings.typed["new_name"] = ""
        return draft.add_quantity(name, added="yes").id_of("value")
    return settings.id_of("new_name")


def _add_tolerance(draft: Draft) -> str:
    name = next(name for n in count(1) if not draft.named(name := "MPE" if n == 1 else f"MPE_{n}"))
    certified = next((each for each in draft.outputs if each.id == draft.settings.text("certified")), None)
    unit = (certified.text("result_unit") or certified.text("unit")) if certified else ""
    with suppress(DocumentError):
        unit = difference_unit(unit)
    description = _("Maximum permissible error")
    tolerance = draft.add_quantity(name, added="yes", source="once", unit=unit, description=description)
    draft.settings.typed["tolerance"] = tolerance.id
    return tolerance.id_of("value")


def _add_criterion(draft: Draft) -> str:
    """It starts on the certified result, or else on the first."""
    taken = {each.name for each in draft.quantities} | {each.name for each in draft.criteria}
    name = next(name for n in count(1) if (name := f"c_{n}") not in taken)
    criterion = draft.new(Criterion, criterion_name=name, measure="each")
    outputs = [quantity.id for quantity in draft.outputs]
    if outputs:
        certified = draft.settings.text("certified")
        criterion.tick(certified if certified in outputs else outputs[0], True)
    draft.criteria.append(criterion)
    return criterion.id_of("criterion_label")


def _add_correlation(draft: Draft) -> str:
    draft.correlations.append(draft.new(Correlation))
    return draft.correlations[-1].id_of("first")


def _add_group(draft: Draft) -> str:
    draft.groups.append(draft.new(Group))
    return draft.groups[-1].id


def _add_read_off(draft: Draft) -> str:
    draft.read_off.append(draft.new(ReadOff))
    return draft.read_off[-1].id_of("given")


_ON_A_QUANTITY: dict[str, Callable[[Draft, Quantity, str], str]] = {
    "component": _add_component,
    "rename": _take_name,
    "separate": _undo_renaming,
    "unit": _take_unit,
    "level": _give_level,
}
_ON_THE_DRAFT: dict[str, Callable[[Draft], str]] = {
    "input": _add_input,
    "tolerance": _add_tolerance,
    "criterion": _add_criterion,
    "correlation": _add_correlation,
    "group": _add_group,
    "read_off": _add_read_off,
}
