"""A budget's result as plain text: statements first, their derivation beneath."""

from itertools import combinations

from uncertainty.figures.rounding import round_significant, round_to_place
from uncertainty.procedures.budget.criteria_tables import CriteriaTables
from uncertainty.procedures.budget.curve import Curve, curve_of
from uncertainty.results.base import BudgetRow
from uncertainty.results.budget import BudgetResult, MonteCarlo, OutputResult, PointResult
from uncertainty.stated.limits import limits_of, stated_acceptance
from uncertainty.stated.risks import ratio_column, risk_columns
from uncertainty.stated.tables import Number
from uncertainty.stated.text import Lines, brief, budget_lines, dof_text, stated_lines, table_lines


def budget_report(result: BudgetResult) -> Lines:
    """Yield a budget's result as plain text: the statements first, and then how each was found."""
    several = len(result.points) > 1
    for point in result.points:
        for output in point.outputs.values():
            yield f"Point {point.point}: {output.statement}" if several else output.statement
    yield from _criteria(result)
    if curve := curve_of(result):
        yield from _fit(curve)
    yield from ("", "Equations", *(f"  {equation}" for equation in result.equations))
    for point in result.points:
        for name, output in point.outputs.items():
            heading = f"{name}, {output.description}" if output.description else name
            yield from ("", f"Point {point.point}: {heading}" if several else heading)
            yield from _output(output)
        yield from _correlations(point)


def _output(output: OutputResult) -> Lines:
    unit = output.unit
    yield f"  {output.statement}"
    yield (
        f"  u = {brief(output.standard_uncertainty)} {unit}".rstrip()
        + f", ν_eff = {dof_text(output.dof)}, k = {output.coverage_factor:.2f}"
        + f", p = {100 * output.coverage_probability:.4g} %"
    )
    if conformity := output.conformity:
        yield (
            f"  Verdict: {conformity.verdict} ({conformity.rule.replace('_', '-')} rule), "
            f"with a probability of conformity of {_chance(conformity.probability)} %"
        )
        if accepted := stated_acceptance(conformity, output.rounded.value):
            yield f"  Acceptance limits: {limits_of(accepted)} {unit}"
        for column in (ratio_column([conformity]), *risk_columns([conformity])):
            if isinstance(cell := column.cells[0], Number):
                yield f"  {column.name}: {cell.digits} {column.unit}"
    if parts := output.bias_precision:
        yield (
            f"  Bias {brief(parts.bias)}, precision index {brief(parts.precision_index)}: additive "
            f"{brief(parts.additive)}, root sum square {brief(parts.root_sum_square)} {unit}"
        )
    if output.monte_carlo:
        yield from _simulation(output.monte_carlo, unit)
    if check := output.validation:
        yield (
            f"  The GUM result is {'validated' if check.validated else 'not validated'}: "
            f"d_low = {brief(check.d_low)}, d_high = {brief(check.d_high)}, "
            f"δ = {check.tolerance:g} {unit}"
        )
    if output.readings:
        yield f"  Readings: {' '.join(f'{reading:.9g}' for reading in output.readings)} {unit}"
    yield from budget_lines(output.budget)
    if output.target:
        yield f"  For U = {output.target:g} {unit}, each component alone may be at most:"
        rows = ([row.input, str(row.label), _allowed(row)] for row in output.budget)
        yield from table_lines(["Input", "Component", "u"], rows, left=2)


def _allowed(row: BudgetRow) -> str:
    if row.allowed is not None:
        return f"{brief(row.allowed)} {row.unit}"
    return "cannot meet it alone" if row.sensitivity else "has no effect"


def _criteria(result: BudgetResult) -> Lines:
    for table in CriteriaTables(result).tables():
        yield from stated_lines(table)
    if result.criteria and result.verdict:
        yield from ("", f"Verdict: {result.verdict}. Criteria are judged by simple acceptance.")


def _simulation(simulation: MonteCarlo, unit: str) -> Lines:
    # Not by the standard deviation, which heavy tails can make as large as they like.
    low, high = simulation.symmetric_interval
    place = round_significant((high - low) / 4, 3).adjusted() - 2

    def shown(value: float) -> str:
        return round_to_place(value, place) if high > low else f"{value:.12g}"

    yield (
        f"  Monte Carlo, {simulation.trials} trials, seed {simulation.seed}: "
        f"mean {shown(simulation.mean)}, u = {brief(simulation.standard_uncertainty)} {unit}"
    )
    for name, ends in (("symmetric", (low, high)), ("shortest", simulation.shortest_interval)):
        yield f"    {name} interval [{shown(ends[0])}, {shown(ends[1])}] {unit}"


def _correlations(point: PointResult) -> Lines:
    known = ((a, b, point.correlations.get(a, {}).get(b)) for a, b in combinations(point.outputs, 2))
    pairs = ([f"{a}, {b}", f"{r:.3f}"] for a, b, r in known if r is not None)
    return table_lines(["Correlation of", "r"], pairs, left=1)


def _fit(curve: Curve) -> Lines:
    fit = curve.fit
    yield from ("", f"Fit of {fit.y} on {fit.x}")
    yield f"  Residual standard deviation {brief(fit.residual_standard_deviation)} {fit.y_unit}"
    if fit.r is not None:
        yield f"  r = {fit.r:.7f}"
    if fit.chi_square is not None:
        yield f"  Weighted in {' and '.join(fit.weights)}: chi-square {brief(fit.chi_square)}"
    terms = enumerate(zip(fit.coefficients, fit.standard_uncertainties, strict=True))
    yield from table_lines(
        ["Power", "Coefficient", "u"],
        ([str(i), f"{c:.9g}", "" if fit.understated else brief(u)] for i, (c, u) in terms),
    )
    for table in curve.read_off:
        yield from stated_lines(table)


def _chance(probability: float) -> str:
    """Never 0 or 100, which would claim certainty."""
    percent = f"{100 * probability:.2f}"
    return {"100.00": "> 99.99", "0.00": "< 0.01"}.get(percent, percent)
