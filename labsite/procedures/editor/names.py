"""Keeps the quantities in step with the equations as they are typed, and loses nothing on the way."""

from dataclasses import dataclass

from django.utils.translation import gettext as _

from labsite.common.errors import explain
from labsite.procedures.editor.draft import Draft, Quantity
from labsite.procedures.editor.table import rename_column
from uncertainty.errors import DocumentError
from uncertainty.model.names import names_in, split_equations
from uncertainty.model.syntax import Equation, parse_equations

_NAMES_REMEMBERED = 30


@dataclass(frozen=True)
class _Model:
    roles: dict[str, str]
    """By name, in order of appearance."""
    final: set[str]
    """What is worked out, and not only as a step to something else."""
    implicit: int


def follow_equations(draft: Draft) -> None:
    """While an equation cannot be read, the quantities stay as they were."""
    try:
        equations = parse_equations(draft.settings.lines("equations"))
    except DocumentError as error:
        draft.settings.refuse("equations", explain(error))
        return
    _follow_renamings(draft, _model(draft, equations).roles)
    model = _model(draft, equations)
    known = {quantity.name: quantity for quantity in draft.quantities}
    used = [
        known.pop(name) if name in known else draft.add_quantity(name, proposed="no") for name in model.roles
    ]
    for quantity in used:
        quantity.typed |= {"role": model.roles[quantity.name], "used": "yes"}
        _propose_reporting(quantity, quantity.name in model.final)
    left = [quantity for quantity in known.values() if not quantity.is_blank]
    for quantity in left:
        quantity.typed["used"] = ""
    draft.quantities = used + left

    if not equations and not draft.outputs:
        draft.settings.ask("equations", _("Write the equation that gives the result."))
    elif model.implicit > list(model.roles.values()).count("unknown"):
        message = _(
            "An equation defines no new name. Write it as name = expression, "
            "or choose which name is an unknown to solve for."
        )
        draft.settings.ask("equations", message)
        draft.needs_unknown = True


def rename(draft: Draft, quantity: Quantity, name: str) -> None:
    """Give a quantity another name, also in the table of points, and remember its earlier ones."""
    earlier = [*quantity.earlier_names, quantity.name]
    earlier = earlier[: earlier.index(name)] if name in earlier else earlier
    rename_column(draft, quantity.name, name)
    remembered = earlier[:1] + earlier[1:][-_NAMES_REMEMBERED:]
    quantity.typed |= {"name": name, "was": "" if quantity.is_blank else " ".join(remembered)}


def _model(draft: Draft, equations: list[Equation]) -> _Model:
    chosen = {quantity.name: role for quantity in draft.quantities if (role := quantity.choice("treated_as"))}
    definitions, implicit = split_equations(equations, chosen)
    roles = {
        name: chosen.get(name) or ("defined" if name in definitions else "input")
        for name in names_in(equations)
    }
    steps = {name for equation in definitions.values() for name in equation.right.names()}
    steps.update(names_in(implicit))
    final = {
        name for name, role in roles.items() if role != "input" and (role == "unknown" or name not in steps)
    }
    return _Model(roles, final, len(implicit))


def _follow_renamings(draft: Draft, roles: dict[str, str]) -> None:
    """One name going as another comes is a renaming. Anything less plain is left to the user."""
    known = {quantity.name for quantity in draft.quantities}
    new = [name for name in roles if name not in known]
    gone = []
    for quantity in [each for each in draft.quantities if each.name not in roles]:
        # Typing "c*" before a passes through the name ca.
        back = next((name for name in reversed(quantity.earlier_names) if name in new), None)
        if back:
            rename(draft, quantity, back)
            new.remove(back)
        elif quantity.is_used:
            gone.append(quantity)
    if len(gone) == len(new) == 1 and (gone[0].choice("treated_as") or gone[0].role == roles[new[0]]):
        rename(draft, gone[0], new[0])


def _propose_reporting(quantity: Quantity, is_final: bool) -> None:
    """Final results are reported, until the user's tick differs from what was proposed."""
    if quantity.text("proposed") == ("yes" if quantity.text("reported") else "no"):
        # What was given a unit or limits stays reported when a later equation comes to use it.
        is_reported = is_final or (quantity.has_result_data and bool(quantity.text("reported")))
        quantity.tick("reported", is_reported)
        quantity.typed["proposed"] = "yes" if is_reported else "no"
    else:
        quantity.typed["proposed"] = ""
