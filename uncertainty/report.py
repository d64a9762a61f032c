"""A result as plain text for the command line: statements first, their derivation beneath."""

import textwrap
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations

from uncertainty.results import BudgetResult, ForceResult, FrequencyResult, RepeatabilityResult, Result
from uncertainty.results.base import BudgetRow
from uncertainty.results.budget import Fit, MonteCarlo, OutputResult, PointResult
from uncertainty.rounding import round_result, round_significant, round_to_place, statement

_WIDTH = 100
Lines = Iterator[str]


def text_report(result: Result) -> str:
    lines = [result.title, "=" * min(len(result.title), _WIDTH), ""] if result.title else []
    match result:
        case BudgetResult():
            lines += _budget(result)
        case ForceResult():
            lines += _force(result)
        case FrequencyResult():
            lines += _frequency(result)
        case RepeatabilityResult():
            lines += _repeatability(result)
    if result.warnings:
        lines += ["", "Warnings"]
        for warning in result.warnings:
            lines += textwrap.wrap(warning, _WIDTH, initial_indent="  - ", subsequent_indent="    ")
    # A title or a label must not be able to send the terminal a command.
    return "\n".join("".join(char if char.isprintable() else " " for char in line).rstrip() for line in lines)


def _budget(result: BudgetResult) -> Lines:
    several = len(result.points) > 1
    for point in result.points:
        for output in point.outputs.values():
            yield f"Point {point.point}: {output.statement}" if several else output.statement
    if result.fit:
        yield from _fit(result.fit)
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
        f"  u = {_number(output.standard_uncertainty)} {unit}".rstrip()
        + f", ν_eff = {_dof(output.dof)}, k = {output.coverage_factor:.2f}"
        + f", p = {100 * output.coverage_probability:.4g} %"
    )
    if conformity := output.conformity:
        yield (
            f"  Verdict: {conformity.verdict} ({conformity.rule.replace('_', '-')} rule), "
            f"with a probability of conformity of {_chance(conformity.probability)} %"
        )
    if parts := output.bias_precision:
        yield (
            f"  Bias {_number(parts.bias)}, precision index {_number(parts.precision_index)}: additive "
            f"{_number(parts.additive)}, root sum square {_number(parts.root_sum_square)} {unit}"
        )
    if output.monte_carlo:
        yield from _simulation(output.monte_carlo, unit)
    if check := output.validation:
        yield (
            f"  The GUM result is {'validated' if check.validated else 'not validated'}: "
            f"d_low = {_number(check.d_low)}, d_high = {_number(check.d_high)}, "
            f"δ = {check.tolerance:g} {unit}"
        )
    yield from _budget_table(output.budget)


def _simulation(simulation: MonteCarlo, unit: str) -> Lines:
    # Not by the standard deviation, which heavy tails can make as large as they like.
    low, high = simulation.symmetric_interval
    place = round_significant((high - low) / 4, 3).adjusted() - 2

    def shown(value: float) -> str:
        return round_to_place(value, place) if high > low else f"{value:.12g}"

    yield (
        f"  Monte Carlo, {simulation.trials} trials, seed {simulation.seed}: "
        f"mean {shown(simulation.mean)}, u = {_number(simulation.standard_uncertainty)} {unit}"
    )
    for name, ends in (("symmetric", (low, high)), ("shortest", simulation.shortest_interval)):
        yield f"    {name} interval [{shown(ends[0])}, {shown(ends[1])}] {unit}"


def _budget_table(rows: Sequence[BudgetRow]) -> Lines:
    headers = ["Input", "Source", "Type", "Distribution", "Unit", "Value", "u", "ν", "Sensitivity"]
    cells = (
        [
            *(row.input, str(row.label), row.type, row.distribution, row.unit),
            "" if row.estimate is None else f"{row.estimate:.10g}",
            *(_number(row.standard_uncertainty), _dof(row.dof), _number(row.sensitivity)),
            *(_number(row.contribution), f"{100 * row.share:.1f} %"),
        ]
        for row in rows
    )
    return _table([*headers, "Contribution", "Share"], cells, left=5)


def _correlations(point: PointResult) -> Lines:
    known = ((a, b, point.correlations.get(a, {}).get(b)) for a, b in combinations(point.outputs, 2))
    pairs = ([f"{a}, {b}", f"{r:.3f}"] for a, b, r in known if r is not None)
    return _table(["Correlation of", "r"], pairs, left=1)


def _fit(fit: Fit) -> Lines:
    yield from ("", f"Fit of {fit.y} on {fit.x}")
    yield f"  Residual standard deviation {_number(fit.residual_standard_deviation)} {fit.y_unit}"
    if fit.r is not None:
        yield f"  r = {fit.r:.7f}"
    terms = enumerate(zip(fit.coefficients, fit.standard_uncertainties, strict=True))
    yield from _table(
        ["Power", "Coefficient", "u"], ([str(i), f"{c:.9g}", _number(u)] for i, (c, u) in terms)
    )


def _force(result: ForceResult) -> Lines:
    declared, unit = result.declared, result.unit
    direction = f" in {result.direction}" if result.direction else ""
    yield f"Declared range {declared.from_:.10g} {unit} to {declared.to:.10g} {unit}{direction}"
    yield f"  {declared.statement}, k = 2"
    yield f"  Class {declared.class_}" if declared.class_ else "  No class is met"
    yield f"  Zero error f0 = {_percent(result.zero_error)} %"
    yield from ("", "Errors in %")
    has_decreasing = any(step.decreasing for step in result.steps)
    yield from _table(
        [f"Force/{unit}", "q", "b", "v", "a", "Class", "Decided by", "Result", "Decreasing" * has_decreasing],
        (
            [
                f"{step.nominal:.10g}",
                *map(_percent, (step.q, step.b, step.v, step.a)),
                *(step.class_ or "none", ", ".join(step.decided_by), step.statement),
                step.decreasing.statement if step.decreasing else "",
            ]
            for step in result.steps
        ),
    )
    yield from ("", "Uncertainties in %")
    names = ["u_cal", "u_drift", "u_temp", "u_approx", "u_std", "u_rep", "u_res", "u_c", "U"]
    rows = (
        [f"{step.nominal:.10g}", *(f"{getattr(step, name):.4f}" for name in names)] for step in result.steps
    )
    yield from _table([f"Force/{unit}", *names], rows)


def _frequency(result: FrequencyResult) -> Lines:
    yield f"Fractional frequency offset {result.offset:.6e}, bound {result.offset_bound:.2e}"
    yield f"  From {result.n} readings over {result.duration:.10g} s"
    if uncertainty := result.uncertainty:
        yield f"  {statement('y', uncertainty.rounded, '')}, k = {uncertainty.coverage_factor:g}"
        yield from _budget_table(uncertainty.budget)
    rows = (
        [
            f"{row.tau:.10g}",
            *("" if value is None else f"{value:.4e}" for value in (row.adev, row.oadev, row.mdev)),
        ]
        for row in result.stability
    )
    yield from _table(["τ/s", "ADEV", "OADEV", "MDEV"], rows)


def _repeatability(result: RepeatabilityResult) -> Lines:
    yield f"Mean of {result.n} readings, at a probability of {100 * result.probability:g} %"
    for method, stated in result.statements.items():
        yield f"  {stated} by {'the range' if method == 'range' else method}"
    if result.s is not None:
        s = round_result(result.s, result.s, digits=3).value
        yield f"  s = {s} {result.unit}".rstrip() + f", ν = {result.dof}"


def _table(headers: list[str], rows: Iterable[list[str]], left: int = 0) -> Lines:
    """The first `left` columns are aligned left. A column without cells is left out."""
    body = list(rows)
    shown = [at for at in range(len(headers)) if any(row[at] for row in body)]
    widths = {at: max(len(row[at]) for row in (headers, *body)) for at in shown}
    if body:
        yield ""
        for row in (headers, *body):
            yield "  " + "  ".join(f"{row[at]:{'<' if at < left else '>'}{widths[at]}}" for at in shown)


def _chance(probability: float) -> str:
    """Never 0 or 100, which would claim certainty."""
    percent = f"{100 * probability:.2f}"
    return {"100.00": "> 99.99", "0.00": "< 0.01"}.get(percent, percent)


def _number(value: float) -> str:
    return f"{value + 0.0:.4g}"


def _percent(value: float | None) -> str:
    return "" if value is None else round_to_place(value, -3)


def _dof(dof: float | None) -> str:
    return "∞" if dof is None else _number(dof)
