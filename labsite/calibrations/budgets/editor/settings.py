"""The document's correlations, fit and settings, from the editor's fields."""

from typing import Any

from django.utils.translation import gettext as _

from labsite.calibrations.budgets.editor.draft import Draft, names_by_id
from labsite.calibrations.budgets.editor.places import Places
from labsite.calibrations.budgets.editor.rows import Row, given


def read_settings(draft: Draft, places: Places) -> dict[str, Any]:
    settings = draft.settings
    places.add("coverage", settings, "coverage_k", probability="coverage_probability")
    places.add("rounding", settings, "digits")
    places.add(
        "decision_rule",
        settings,
        "guard_band",
        kind="rule",
        least_tur="least_tur",
        in_tolerance_probability="in_tolerance",
    )
    return given(
        correlations=_correlations(draft, places),
        simultaneous=_groups(draft, places),
        coverage=given(
            probability=settings.percentage("coverage_probability"), k=settings.number("coverage_k")
        ),
        rounding=given(digits=settings.whole("digits"), mode=settings.choice("rounding")),
        decision_rule=given(
            kind=settings.choice("rule"),
            guard_band=settings.number("guard_band"),
            least_tur=settings.number("least_tur"),
            in_tolerance_probability=settings.percentage("in_tolerance"),
        ),
        monte_carlo=_simulation(settings, places),
        fit=_fit(draft, places),
        check_units=False if settings.text("labels_only") else None,
    )


def _correlations(draft: Draft, places: Places) -> list[dict[str, Any]]:
    inputs, correlations = names_by_id(draft.inputs), []
    for index, pair in enumerate(draft.correlations):
        places.add("correlations", pair, "r")
        places.add(f"correlations.{index}", pair, "r", between="second")
        for side in ("first", "second"):
            if pair.text(side) not in inputs:
                pair.ask(side, _("Choose the two inputs that are correlated."))
        if not pair.text("r"):
            pair.ask("r", _("Give the correlation coefficient, from −1 to 1."))
        between = [inputs.get(pair.text(side)) for side in ("first", "second")]
        correlations.append({"between": between, "r": pair.number("r")})
    return correlations


def _groups(draft: Draft, places: Places) -> list[list[str]]:
    groups = []
    for index, group in enumerate(draft.groups):
        places.add(f"simultaneous.{index}", group, "together")
        groups.append([quantity.name for quantity in draft.inputs if group.text(quantity.id)])
        if len(groups[-1]) < 2:
            group.ask("together", _("Tick at least two inputs that were read together."))
    return groups


def _simulation(settings: Row, places: Places) -> dict[str, Any]:
    trials = "adaptive" if settings.text("adaptive") else "trials"
    places.add("monte_carlo", settings, trials, seed="seed", digits="tolerance_digits")
    return given(
        trials=trials if trials == "adaptive" else settings.whole("trials"),
        seed=settings.whole("seed"),
        digits=settings.whole("tolerance_digits"),
        sampler=settings.choice("sampler"),
    )


def _fit(draft: Draft, places: Places) -> dict[str, Any]:
    settings, names = draft.settings, names_by_id([*draft.outputs, *draft.inputs])
    if not settings.text("fit_x") and not settings.text("fit_y"):
        return {}
    places.add("fit", settings, "fit_y", x="fit_x", degree="degree", minimum_r="minimum_r", weights="weights")
    for axis in ("fit_y", "fit_x"):
        if settings.text(axis) not in names:
            settings.ask(axis, _("Choose both quantities of the fit, or neither."))
    return given(
        x=names.get(settings.text("fit_x")),
        y=names.get(settings.text("fit_y")),
        degree=settings.whole("degree"),
        intercept=False if settings.text("through_origin") else None,
        minimum_r=settings.number("minimum_r"),
        weights=settings.choice("weights"),
        at=[_read_off(row, f"fit.at.{index}", places) for index, row in enumerate(draft.read_off)],
    )


def _read_off(row: Row, path: str, places: Places) -> dict[str, Any]:
    places.add(path, row, "given", u="given_u", n="new_readings")
    if not row.text("given"):
        row.ask("given", _("Give the value at which to read the curve."))
    axis = "y" if row.text("axis") == "y" else "x"
    return given(**{axis: row.number("given")}, u=row.number("given_u"), n=row.whole("new_readings"))
