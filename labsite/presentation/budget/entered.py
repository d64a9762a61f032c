"""A budget document's data as tables, with every digit that was entered."""

from collections.abc import Iterator, Mapping
from operator import itemgetter
from typing import Any

from django.utils.translation import gettext_lazy as _

from labsite.presentation import figures
from labsite.presentation.breakdown import DISTRIBUTIONS
from labsite.presentation.tables import Column, Table, point_column, text_column
from labsite.presentation.wording import Words, plain, symbol
from uncertainty.budget.schema import DEFAULT_PROBABILITY, BudgetDocument, Component
from uncertainty.documents.schema import parse
from uncertainty.messages import printed_unit, verbatim

_COLUMNS_IN_A_TABLE = 8
_MOST_NUMBERS = 300
_PARTS = {
    "readings": _("readings"),
    "series": _("series"),
    "s": _("standard deviation"),
    "n": _("number of readings"),
    "standard": _("standard uncertainty"),
    "expanded": _("expanded uncertainty"),
    "half_width": _("half-width"),
    "resolution": _("resolution"),
    "bias_limit": _("bias limit"),
    "per_point": _("factor at each point"),
    "unit": _("unit"),
    "k": _("coverage factor"),
    "probability": _("coverage probability"),
    "beta": _("ratio of the trapezium’s top to its base"),
    "dof": _("degrees of freedom"),
    "type": _("type"),
    "study": _("repeatability study"),
}


def entered_tables(document: Mapping[str, Any]) -> list[Table[Any]]:
    """Return a budget's document as tables: its inputs, components and settings, as they were entered."""
    budget = parse(BudgetDocument, {**document, "readings": None})
    name: Column[Any] = text_column(_("Quantity"), itemgetter(0), lambda row: symbol(row[0]))
    inputs: list[Column[Any]] = [
        name,
        text_column(_("Description"), lambda row: verbatim(row[1].description)),
        Column(_("Value"), lambda row: row[1].value, style=figures.exact),
        text_column(_("Unit"), lambda row: printed_unit(row[1].unit)),
    ]
    components: list[Column[Any]] = [
        name,
        text_column(_("Source"), lambda row: verbatim(row[1].label or row[1].reference)),
        text_column(_("What is known"), lambda row: _described(row[1])),
    ]
    sources = [(key, part) for key, given in budget.inputs.items() for part in given.components]
    settings: list[Column[Any]] = [
        text_column(_("Setting"), itemgetter(0)),
        text_column(_("Value"), itemgetter(1)),
    ]
    return [
        Table(_("Inputs"), inputs, list(budget.inputs.items())),
        Table(_("Components of uncertainty"), components, sources),
        Table(_("Settings"), settings, list(_settings(budget))),
        *_readings_tables(document.get("readings") or []),
    ]


def _described(component: Component) -> str:
    given = component.model_dump(exclude_none=True)
    parts = [f"{name}: {_listed(given[key])}" for key, name in _PARTS.items() if key in given]
    if component.distribution:
        parts.append(plain(DISTRIBUTIONS[component.distribution]))
    if component.between:
        parts.append(plain(_("with the scatter between the series")))
    elif component.between is False and component.series:
        parts.append(plain(_("without the scatter between the series")))
    if component.relative:
        parts.append(plain(_("relative to the value")))
    return "; ".join(parts)


def _listed(value: Any) -> str:
    if isinstance(value, list):
        more = "; …" if len(value) > _MOST_NUMBERS else ""
        return f"({'; '.join(map(_listed, value[:_MOST_NUMBERS]))}{more})"
    return value if isinstance(value, str) else figures.exact(value)


def _settings(budget: BudgetDocument) -> Iterator[tuple[Words, Words]]:
    for text in budget.equations:
        yield _("Equation"), text
    for name, unknown in budget.unknowns.items():
        yield _("First guess"), f"{name} = {figures.with_unit(figures.exact(unknown.guess), unknown.unit)}"
    for name, output in budget.outputs.items():
        if output.target:
            yield _("Target for U"), f"{name}: {figures.with_unit(figures.exact(output.target), output.unit)}"
    for criterion in budget.criteria:
        keys = criterion.model_dump(include={"measure", "over"}) | {"of": ", ".join(criterion.outputs)}
        keys |= criterion.limits.model_dump(exclude_defaults=True, exclude={"of"}) if criterion.limits else {}
        stated = "; ".join(f"{key} = {_listed(value)}" for key, value in keys.items())
        yield _("Criterion"), f"{criterion.name}: {stated}"
    for pair in budget.correlations:
        yield _("Correlation"), f"r({', '.join(pair.between)}) = {figures.exact(pair.r)}"
    for group in budget.simultaneous:
        yield _("Read together"), ", ".join(group)
    if budget.coverage.k:
        yield _("Coverage factor"), figures.exact(budget.coverage.k)
    else:
        yield _("Coverage probability"), figures.exact(budget.coverage.probability or DEFAULT_PROBABILITY)
    yield _("Significant digits of the uncertainty"), str(budget.rounding.digits)
    yield _("Rounding"), _("Upwards") if budget.rounding.mode == "up" else _("To the nearest")
    for wanted in budget.fit.at if budget.fit else ():
        given = wanted.model_dump(exclude_defaults=True)
        yield _("Read off at"), "; ".join(f"{key} = {figures.exact(value)}" for key, value in given.items())
    if not budget.check_units:
        yield _("Units"), _("Labels only: neither checked nor converted")
    if simulation := budget.monte_carlo:
        trials = simulation.trials
        yield _("Trials"), _("Adaptive") if isinstance(trials, str) else figures.count(trials)
        yield _("Sampler"), _("Sobol") if simulation.sampler == "sobol" else _("Random")
        yield _("Significant digits of the tolerance"), str(simulation.digits)
        if simulation.seed is not None:
            yield _("Seed"), str(simulation.seed)


def _readings_tables(rows: list[Mapping[str, Any]]) -> Iterator[Table[Any]]:
    """A few columns to a table, so that it fits the page."""
    headers = list(dict.fromkeys(header for row in rows for header in row))
    numbered = list(enumerate(rows, 1))
    number: Column[Any] = Column(_("Row"), itemgetter(0), style=figures.count)
    for start in range(0, len(headers), _COLUMNS_IN_A_TABLE):
        columns = map(_readings_column, headers[start : start + _COLUMNS_IN_A_TABLE])
        yield Table(_("Readings"), [number, *columns], numbered)


def _readings_column(header: str) -> Column[Any]:
    if header == "point":
        return point_column(lambda row: str(row[1].get(header, "")))
    return Column(header, lambda row: row[1].get(header), style=figures.exact)
