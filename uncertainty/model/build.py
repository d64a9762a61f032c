"""From equations and declared names to a model, with every name and dimension checked."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter

from uncertainty.errors import DocumentError
from uncertainty.messages import Message, say
from uncertainty.model.densities import ARGUMENT_UNITS, DENSITY_FORMULAS
from uncertainty.model.functions import FUNCTIONS
from uncertainty.model.graph import Graph, Model, Reported, ValidRange, Variable
from uncertainty.model.names import split_equations, with_suggestion
from uncertainty.model.quantities import ICE_POINT, Algebra, Quantity, described, is_difference
from uncertainty.model.syntax import Equation, Expression, parse_equation, quoted
from uncertainty.units import DIMENSIONLESS, LEVEL, Unit, has_angle, si_unit, unit_of

_ARGUMENT_COUNTS = dict.fromkeys([*FUNCTIONS, "kelvin"], 1) | {"atan2": 2}
_ARGUMENT_COUNTS |= {name: len(formula.valid) for name, formula in DENSITY_FORMULAS.items()}
_LABEL = Unit(Fraction(1), DIMENSIONLESS)
_SCALES = {100: 1e-2, 1e6: 1e-6, 180: math.pi / 180}


def build_model(
    equations: Sequence[Equation],
    *,
    inputs: Mapping[str, str],
    exact: Mapping[str, float],
    unknowns: Mapping[str, tuple[str, float]],
    outputs: Mapping[str, str],
    check_units: bool,
) -> Model:
    """Inputs and outputs come with their units, and unknowns with their units and guesses.

    `exact` has the values of the inputs that are constants, which may serve as exponents and weights.
    """
    units = {**inputs, **{name: unit for name, (unit, _) in unknowns.items()}}
    definitions, implicit = split_equations(equations, units)
    _check_names(equations, {*units, *definitions})
    _check_count(implicit, unknowns, inputs)

    builder = _Builder(check_units)
    for name, unit in units.items():
        builder.declare(name, unit, exact.get(name), "inputs" if name in inputs else "unknowns")
    for name in _in_order(definitions):
        builder.define(name, definitions[name])
    model = Model(
        builder.graph,
        {name: builder.graph.variable(name) for name in inputs},
        {name: Variable(builder.graph.variable(name), guess) for name, (_, guess) in unknowns.items()},
        {builder.residual(equation): equation for equation in implicit},
        {name: builder.report(name, unit, units, definitions.get(name)) for name, unit in outputs.items()},
        builder.ranges,
        builder.notices,
    )
    _check_unknowns_fixed(model)
    return model


def _check_names(equations: Sequence[Equation], known: set[str]) -> None:
    for equation in equations:
        for name in [*equation.left.names(), *equation.right.names()]:
            if name not in known:
                fault = say(
                    "{name} is not an input, and no equation defines it. Add it to the inputs.",
                    name=quoted(name),
                )
                raise equation.error(with_suggestion(fault, name, known))


def _check_count(implicit: list[Equation], unknowns: Mapping[str, object], inputs: Mapping[str, str]) -> None:
    if len(implicit) < len(unknowns):
        raise DocumentError(
            say(
                "There are more unknowns ({names}) than equations to fix them ({count}). "
                "Each needs one equation of the form expression = expression.",
                names=", ".join(unknowns),
                count=len(implicit),
            ),
            field="unknowns",
        )
    if len(implicit) == len(unknowns):
        return
    equation = next((each for each in implicit if each.left.kind == "name"), implicit[-1])
    name = equation.left.text
    if name in inputs:
        fault = say("{name} is an input, so no equation may define it. Rename one of the two.", name=name)
    elif equation.left.kind == "name" and name not in unknowns:
        fault = say("{name} is already defined. Remove one definition, or rename it.", name=name)
    else:
        fault = say("No unknown is left for it to fix. Write it as name = expression, or add an unknown.")
    raise equation.error(fault)


def _check_unknowns_fixed(model: Model) -> None:
    nodes = [unknown.node for unknown in model.unknowns.values()]
    dependent = model.graph.descendants(nodes)
    for residual, equation in model.residuals.items():
        if residual not in dependent:
            raise equation.error(say("It defines no new name and contains no unknown. Correct it."))
    involved = model.graph.ancestors(model.residuals)
    for name, unknown in model.unknowns.items():
        if unknown.node not in involved or len(model.residuals) < len(nodes):
            message = say("No equation of its own fixes the unknown {name}. Add one.", name=name)
            raise DocumentError(message, field=f"unknowns.{name}")


def _in_order(definitions: Mapping[str, Equation]) -> list[str]:
    needs = {
        name: [needed for needed in equation.right.names() if needed in definitions]
        for name, equation in sorted(definitions.items())
    }
    try:
        return list(TopologicalSorter(needs).static_order())
    except CycleError as error:
        cycle = error.args[1]
        fault = say(
            "The definitions go round in a circle: {cycle}. To solve them together, "
            "declare {name} as an unknown with a guess.",
            cycle=quoted(" → ".join(cycle)),
            name=cycle[0],
        )
        raise definitions[cycle[0]].error(fault) from None


class _Builder:
    def __init__(self, check_units: bool) -> None:
        self.check_units = check_units
        self.graph = Graph()
        self.algebra = Algebra(self.graph)
        self.scope: dict[str, Quantity] = {}
        self.ranges: list[ValidRange] = []
        self.notices: list[Message] = []
        self.has_angles = False

    def declare(self, name: str, unit: str, exact_value: float | None, section: str) -> None:
        parsed = self._unit(unit, f"{section}.{name}.unit")
        self.scope[name] = self.algebra.variable(name, parsed, exact_value)

    def define(self, name: str, equation: Equation) -> None:
        with self._within(equation):
            self.scope[name] = replace(self._quantity(equation.right, self.scope), text=name)

    def residual(self, equation: Equation) -> int:
        with self._within(equation):
            left, right = (self._quantity(side, self.scope) for side in (equation.left, equation.right))
            return self.algebra.residual(left, right)

    def report(
        self, name: str, unit: str, declared: Mapping[str, str], equation: Equation | None
    ) -> Reported:
        if name not in self.scope:
            fault = say("No equation defines the output {name}. Add one, or remove it.", name=quoted(name))
            raise DocumentError(with_suggestion(fault, name, self.scope), field=f"outputs.{name}")
        quantity = self.scope[name]
        unit = unit or declared.get(name) or self._unit_for(quantity)
        field = f"outputs.{name}.unit"
        target = self._unit(unit, field)
        sources = [self.graph.nodes[node] for node in self.graph.ancestors([quantity.node])]
        is_logarithm = not quantity.dimension and any(source.operation == "log10" for source in sources)
        if target.dimension == LEVEL and is_logarithm:
            target = _LABEL
        if target.dimension != quantity.dimension or (target.is_difference and quantity.points):
            message = say(
                'The output {quantity} cannot be expressed in "{unit}". Correct its unit or its equation.',
                quantity=described(quantity),
                unit=unit,
            )
            raise DocumentError(message, field=field, code="dimensions")
        if target.counts_turns and not (self.has_angles or any(map(has_angle, declared.values()))):
            message = say(
                "{name} is in {unit}, where a turn is 2π radians, but nothing in its model is an angle. For "
                "turns a minute, write 1/min. For an angular speed, write rad/s.",
                name=name,
                unit=unit,
            )
            raise DocumentError(message, field=field, code="turns")
        difference = is_difference(quantity)
        if target.offset and not difference:
            difference = _only_degrees([unit_of(declared[source.name]) for source in sources if source.name])
        if equation and not target.dimension:
            self.notices += converted_by_hand(equation, equation.right, "*", [target.scale])
        if target.offset and not (difference or quantity.points or quantity.absolutes):
            self.notices.append(
                say(
                    "{name} is taken for an absolute temperature and converted to {unit}. "
                    "If it is a difference, report it in K.",
                    name=name,
                    unit=unit,
                )
            )
        with self._within(equation):
            node = self.algebra.expressed(quantity, target, difference=difference)
        return Reported(
            node, unit, difference, bool(target.offset and quantity.point_names and quantity.kelvins)
        )

    def _unit_for(self, quantity: Quantity) -> str:
        if not quantity.dimension:
            return ""
        unit = si_unit(quantity.dimension)
        if quantity.points:
            unit = "°F" if quantity.scale == Fraction(5, 9) else "°C"
        self.notices.append(
            say("The output {name} states no unit, so it is given in {unit}.", name=quantity.text, unit=unit)
        )
        return unit

    def _unit(self, text: str, field: str) -> Unit:
        try:
            return unit_of(text) if self.check_units else _LABEL
        except DocumentError as error:
            message = say("{field}: {fault}", field=field, fault=error.message)
            raise DocumentError(message, field=field, code=error.code) from None

    @contextmanager
    def _within(self, equation: Equation | None) -> Iterator[None]:
        self.graph.origin = equation
        try:
            yield
        except DocumentError as error:
            placed = equation.error(error.message) if equation else error
            placed.code = error.code
            raise placed from None

    def _quantity(self, expression: Expression, scope: Mapping[str, Quantity]) -> Quantity:
        text = expression.text
        self.has_angles |= text.startswith(("asin(", "acos(", "atan(", "atan2(")) or text == "pi"
        if expression.kind == "call":
            _check_call(expression)
        parts = [self._quantity(part, scope) for part in expression.parts]
        match expression.kind:
            case "number":
                return self.algebra.number(float(text), text)
            case "name":
                return self.algebra.number(math.pi, text) if text == "pi" else scope[text]
            case "brackets":
                return parts[0]
            case "negation":
                result = self.algebra.negate(parts[0])
            case "power":
                result = self.algebra.power(*parts)
            case "call":
                result = self._call(expression.function, parts)
            case "sum" | "product":
                join = self.algebra.add if expression.kind == "sum" else self.algebra.multiply
                result = parts[0]
                for sign, part in zip(expression.signs[1:], parts[1:], strict=True):
                    result = join(result, part, sign)
                if self.graph.origin:
                    scales = [part.scale for part in parts if not part.dimension]
                    self.notices += converted_by_hand(self.graph.origin, expression, "/", scales)
        return replace(result, text=text)

    def _call(self, function: str, arguments: list[Quantity]) -> Quantity:
        if function in DENSITY_FORMULAS:
            return self._density(function, arguments)
        if function == "atan2":
            return self.algebra.atan2(*arguments)
        if function != "kelvin":
            return self.algebra.function(function, *arguments)
        if self.check_units:
            return self.algebra.kelvin(*arguments)
        return self.algebra.add(arguments[0], self.algebra.number(float(ICE_POINT), ""), "+")

    def _density(self, function: str, arguments: list[Quantity]) -> Quantity:
        formula = DENSITY_FORMULAS[function]
        scope = {}
        for name, argument in zip(formula.valid, arguments, strict=True):
            unit = ARGUMENT_UNITS[name]
            wanted = self._unit(unit, "")
            if argument.dimension != wanted.dimension or is_difference(argument):
                raise DocumentError(_wrong_argument(function, argument, unit))
            scope[name] = Quantity(self.algebra.expressed(argument, wanted), name)
            self.ranges.append(
                ValidRange(scope[name].node, function, quoted(argument.text), unit, *formula.valid[name])
            )
        for equation in map(parse_equation, formula.equations):
            scope[equation.left.text] = self._quantity(equation.right, scope)
        return replace(scope["rho"], dimension=self._unit("kg/m^3", "").dimension)


def _wrong_argument(function: str, argument: Quantity, unit: str) -> Message:
    if _ARGUMENT_COUNTS[function] == 1:
        return say(
            "{function}() takes a temperature, not {quantity}. A difference of two will not do.",
            function=function,
            quantity=described(argument),
        )
    return say(
        "{function}() takes a pressure, a temperature and a relative humidity, in that "
        "order. {quantity} stands where a value in {unit} belongs.",
        function=function,
        quantity=described(argument),
        unit=unit,
    )


def _only_degrees(units: list[Unit]) -> bool:
    """Whether all the temperature in these units is that of differences, as in µV/°C."""
    return all(unit.has_degrees for unit in units if "[temperature]" in dict(unit.dimension))


def _check_call(call: Expression) -> None:
    name = call.function
    if name == "log":
        raise DocumentError(say("log is ambiguous. Write ln for the natural logarithm, or log10."))
    if name not in _ARGUMENT_COUNTS:
        fault = say("{name} is not a function. For a product, write * before the bracket.", name=quoted(name))
        raise DocumentError(with_suggestion(fault, name, _ARGUMENT_COUNTS))
    if len(call.parts) != _ARGUMENT_COUNTS[name]:
        raise DocumentError(
            say(
                "The number of arguments of {function}() must be {wanted}, not {found}.",
                function=name,
                wanted=_ARGUMENT_COUNTS[name],
                found=len(call.parts),
            )
        )


def converted_by_hand(
    equation: Equation, product: Expression, sign: str, scales: Sequence[Fraction]
) -> list[Message]:
    """Where a product multiplies or divides, by `sign`, by the factor of a unit with one of these scales."""
    numbers = (
        part.text
        for its_sign, part in zip(product.signs, product.parts, strict=False)
        if product.kind == "product" and its_sign == sign and part.kind == "number"
    )
    return [
        say(
            "In {equation}, the factor {factor} seems to convert a unit. Units are converted anyway, "
            "so it would count twice. If it is a conversion, remove it.",
            equation=equation.title,
            factor=number,
        )
        for number in numbers
        if any(math.isclose(scale, _SCALES.get(float(number), 0)) for scale in scales)
    ]
