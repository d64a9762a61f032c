"""The results of each procedure in a Digital Calibration Certificate."""

from collections.abc import Callable, Iterable, Iterator

from django.utils.translation import gettext_lazy as _

from certificates.digital.dsi import dsi_unit
from certificates.digital.lines import Measurand, line_tables
from certificates.digital.markup import Element, Text, Writer, dcc, real, real_list, si, tokens
from certificates.digital.regression import printed_fit
from labsite.calibrations.calculation import StageCalculation
from labsite.calibrations.presentation import figures
from labsite.calibrations.presentation.figures import machine_readable
from uncertainty.calibration.types import CertifiedResults
from uncertainty.results import BudgetResult, ForceResult, FrequencyResult
from uncertainty.results.budget import Fit
from uncertainty.results.force import ForceStep
from uncertainty.units import difference_unit

_DIRECTIONS = {"tension": _("Tension"), "compression": _("Compression")}
_ERROR = "basic_measurementError"


def stage_results(writer: Writer, stage: StageCalculation) -> Iterator[Element]:
    result = stage.result
    if isinstance(result, ForceResult):
        yield from _force(writer, result, stage.certified)
    elif isinstance(result, FrequencyResult):
        yield from _frequency(writer, result, stage.certified)
    elif isinstance(result, BudgetResult):
        yield from _budget(writer, result, stage.certified)


def _result(writer: Writer, name: Text, *data: Element | None) -> Element:
    return writer.named("result", name, dcc("data", *data))


def _column(
    writer: Writer, name: Text, values: Iterable[float], unit: str, style: Callable[[float], str]
) -> Element:
    return writer.quantity(name, real_list((machine_readable(style(value)) for value in values), unit))


def _words(writer: Writer, name: Text, words: Iterable[str]) -> Element:
    return writer.quantity(name, dcc("charsXMLList", tokens(words)))


def _force(writer: Writer, result: ForceResult, certified: CertifiedResults) -> Iterator[Element]:
    def forces(steps: list[ForceStep]) -> Element:
        return _column(writer, _("Force"), (step.nominal for step in steps), result.unit, figures.trimmed)

    def increasing(indexes: list[int]) -> list[Element]:
        steps = [result.steps[index] for index in indexes]
        return [
            forces(steps),
            _column(writer, _("Relative repeatability error"), (s.b for s in steps), "%", figures.fixed),
            _column(writer, _("Relative resolution"), (s.a for s in steps), "%", figures.fixed),
            _words(writer, _("Class"), (step.class_ or "none" for step in steps)),
        ]

    def decreasing(indexes: list[int]) -> list[Element]:
        steps = [down_steps[index] for index in indexes]
        errors = (step.v or 0.0 for step in steps)
        return [forces(steps), _column(writer, _("Relative reversibility error"), errors, "%", figures.fixed)]

    def declared(_indexes: list[int]) -> list[Element]:
        return [
            _column(writer, _("Lowest force"), [result.declared.from_], result.unit, figures.trimmed),
            _column(writer, _("Highest force"), [result.declared.to], result.unit, figures.trimmed),
            _column(writer, _("Relative zero error"), [result.zero_error], "%", figures.fixed),
            _words(writer, _("Class"), [result.declared.class_ or "none"]),
        ]

    error = Measurand(certified.description, "%", _ERROR)
    direction = writer.text("text", _DIRECTIONS[result.direction]) if result.direction else None
    if certified.declared:
        tables = line_tables(writer, error, [certified.declared], declared)
        yield _result(writer, _("Declared range"), direction, *tables)
    yield _result(writer, _("Increasing force"), *line_tables(writer, error, certified.lines, increasing))
    down_steps = [step for step in result.steps if step.decreasing]
    if down_lines := [line for line in certified.decreasing if line]:
        yield _result(writer, _("Decreasing force"), *line_tables(writer, error, down_lines, decreasing))


def _frequency(writer: Writer, result: FrequencyResult, certified: CertifiedResults) -> Iterator[Element]:
    def conditions(_indexes: list[int]) -> list[Element]:
        columns = [_column(writer, _("Duration"), [result.duration], "s", figures.trimmed)]
        if result.nominal:
            columns.append(_column(writer, _("Nominal frequency"), [result.nominal], "Hz", figures.exact))
        return columns

    offset = Measurand(certified.description, "", _ERROR)
    yield _result(writer, certified.description, *line_tables(writer, offset, certified.lines, conditions))
    for name, key in [
        (_("Allan deviation"), "adev"),
        (_("Overlapping Allan deviation"), "oadev"),
        (_("Modified Allan deviation"), "mdev"),
    ]:
        # The modified deviation needs more readings, so its list may be shorter.
        if rows := [row for row in result.stability if getattr(row, key) is not None]:
            table = dcc(
                "list",
                _column(writer, _("Averaging time"), (row.tau for row in rows), "s", figures.trimmed),
                _column(writer, name, (getattr(row, key) for row in rows), "", figures.significant),
            )
            yield _result(writer, name, table)


def _budget(writer: Writer, result: BudgetResult, certified: CertifiedResults) -> Iterator[Element]:
    def places(indexes: list[int]) -> list[Element]:
        lines = [certified.lines[index] for index in indexes]
        columns = [_words(writer, _("Point"), (line.point for line in lines))]
        if certified.level_symbol != certified.symbol:
            unit = _unit(result, certified.level_symbol)
            levels = real_list((line.level_text for line in lines), unit)
            columns.append(writer.quantity(certified.level_symbol, levels))
        return columns

    measurand = Measurand(certified.description, _unit(result, certified.symbol))
    yield _result(writer, certified.symbol, *line_tables(writer, measurand, certified.lines, places))
    if result.fit:
        yield _result(writer, _("Fitted curve"), *_fit(writer, result, result.fit))


def _unit(result: BudgetResult, name: str) -> str:
    """A difference in °F converts to SI without the scale's offset."""
    point = result.points[0]
    if name not in point.outputs:
        return point.inputs[name].unit
    output = point.outputs[name]
    return (
        difference_unit(output.unit) if output.is_difference and dsi_unit(output.unit).offset else output.unit
    )


def _fit(writer: Writer, result: BudgetResult, fit: Fit) -> Iterator[Element]:
    printed, x_unit, y_unit = printed_fit(fit), _unit(result, fit.x), _unit(result, fit.y)
    x_zero, y_zero = dsi_unit(x_unit).offset, dsi_unit(y_unit).offset
    step = difference_unit(y_unit)
    powers = range(0 if fit.intercept else 1, len(fit.coefficients))
    yield writer.text("text", f"{fit.y} = " + " + ".join(f"a_{power}·{fit.x}^{power}" for power in powers))
    for power in powers:
        value, u = printed.coefficients[power], printed.standard_uncertainties[power]
        unit = f"({step or 1})/({difference_unit(x_unit) or 1})^{power}" if power else y_unit
        if x_zero or (y_zero and not fit.intercept):
            # On a scale with another zero these would be other coefficients, so they stay words.
            words = f"{value} (u = {u}) {unit}; {fit.x} [{x_unit}], {fit.y} [{y_unit}]"
            yield writer.quantity(f"a_{power}", writer.text("noQuantity", words))
        else:
            standard = si("standardMU", si("valueStandardMU", dsi_unit(unit).difference(u)))
            yield writer.quantity(f"a_{power}", real(value, unit, standard))
    yield writer.quantity(_("Residual standard deviation"), real(printed.residual_standard_deviation, step))
    if printed.r is not None:
        yield writer.quantity(_("Correlation coefficient"), real(printed.r, ""))
    yield dcc(
        "list",
        _words(writer, _("Point"), (point.point for point in result.points)),
        writer.quantity(fit.x, real_list(printed.x, x_unit)),
        writer.quantity(fit.y, real_list(printed.y, y_unit)),
        writer.quantity(_("Residual"), real_list(printed.residuals, step)),
    )
