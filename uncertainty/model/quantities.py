"""Arithmetic on quantities: it checks their dimensions and writes the operations into a graph.

A value keeps the size of its unit as an exact fraction, and is rescaled only when it must be. So a model in
one unit throughout does no conversion at all, and loses no digit to one.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from uncertainty.errors import DocumentError
from uncertainty.messages import Message, say
from uncertainty.model.functions import FUNCTIONS, UFUNCS
from uncertainty.model.graph import Graph
from uncertainty.model.syntax import quoted
from uncertainty.units import DIMENSIONLESS, TEMPERATURE, Dimension, Unit, combine, si_unit
from uncertainty.units.scales import GAUGE

ICE_POINT = Fraction("273.15")
_ONE = Fraction(1)
_LARGEST_SCALE_BITS = 200
_LARGEST_POWER = 1000


@dataclass(frozen=True)
class Quantity:
    """In SI it is `scale` × the node's value + `points` × 273.15 K."""

    node: int
    text: str
    scale: Fraction = _ONE
    dimension: Dimension = DIMENSIONLESS
    number: float | None = None
    """Its value, where it is a pure number that is known exactly."""
    points: float = 0
    """How many temperatures in °C or °F it adds up: 1 for a point on the scale, 0 for a difference."""
    point_names: tuple[str, ...] = ()
    """The inputs in °C or °F that it adds up, also through kelvin()."""
    kelvins: float | None = None
    """The same count for inputs in K, which may be points or differences. None without any."""
    absolutes: float = 0
    """The same count for results of kelvin()."""
    origin: str = ""
    origins: float = 0
    """The zero of the levels or gauge pressures that it adds up, and the same count for those."""


class Algebra:
    """Operations on quantities. Each checks their dimensions and zeros, and adds its nodes to the graph."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph

    def number(self, value: float, text: str) -> Quantity:
        """Return a number that an equation writes as `text`."""
        return Quantity(self.graph.number(Fraction(repr(value))), text, number=value)

    def variable(self, name: str, unit: Unit, exact_value: float | None) -> Quantity:
        """Return an input or an unknown. `exact_value` is that of an input which is a constant."""
        quantity = Quantity(self.graph.variable(name), name, unit.scale, unit.dimension)
        if unit.origin:
            return replace(quantity, origin=unit.origin, origins=1)
        if unit.offset:
            node = self._shifted(quantity.node, (unit.offset - ICE_POINT) / unit.scale)
            return replace(quantity, node=node, points=1, point_names=(name,))
        if unit.dimension == TEMPERATURE:
            return replace(quantity, kelvins=0 if unit.is_difference else 1)
        if exact_value is not None and not unit.dimension:
            return replace(quantity, number=exact_value * float(unit.scale))
        return quantity

    def expressed(self, quantity: Quantity, unit: Unit, *, difference: bool = False) -> int:
        """The node of the quantity's value in a unit of its dimension."""
        self._check_whole(quantity)
        _check_origin(quantity, unit)
        offset = Fraction(0) if difference else ICE_POINT * int(quantity.points) - unit.offset
        return self._shifted(self._rescaled(quantity, unit.scale), offset / unit.scale)

    def add(self, a: Quantity, b: Quantity, sign: str) -> Quantity:
        """Return a + b or a − b, by `sign`, in the unit of a."""
        # A plain 0 is zero in every unit.
        if self.graph.numbers.get(b.node) == 0 and not b.dimension:
            return a
        if self.graph.numbers.get(a.node) == 0 and not a.dimension:
            return b if sign == "+" else self.negate(b)
        self._check_alike(a, b)
        weight = 1 if sign == "+" else -1
        has_kelvins = a.kelvins is not None or b.kelvins is not None
        return replace(
            a,
            node=self.graph.apply(sign, a.node, self._rescaled(b, a.scale)),
            number=_folded(sign, a, b),
            points=_count(a.points + weight * b.points),
            point_names=tuple(dict.fromkeys(a.point_names + b.point_names)),
            kelvins=_count((a.kelvins or 0) + weight * (b.kelvins or 0)) if has_kelvins else None,
            absolutes=_count(a.absolutes + weight * b.absolutes),
            origin=a.origin if a.origins else b.origin or a.origin,
            origins=_count(a.origins + weight * b.origins),
        )

    def negate(self, a: Quantity) -> Quantity:
        """Return −a."""
        node = self.graph.apply("negative", a.node)
        return _weighted(replace(a, node=node, number=_folded("negative", a)), a, -1)

    def multiply(self, a: Quantity, b: Quantity, sign: str) -> Quantity:
        """Return a × b or a / b, by `sign`. A point on a scale takes only an exact number as its factor."""
        product = Quantity(
            self.graph.apply(sign, a.node, b.node),
            a.text,
            a.scale * b.scale if sign == "*" else a.scale / b.scale,
            combine(a.dimension, b.dimension, _ONE if sign == "*" else -_ONE),
            _folded(sign, a, b),
        )
        # An exact factor may be a weight in a mean of temperatures, so it is judged where the sum is used.
        if (a.dimension == TEMPERATURE or a.origin) and b.number:
            product = _weighted(product, a, b.number if sign == "*" else 1 / b.number)
        elif (b.dimension == TEMPERATURE or b.origin) and a.number and sign == "*":
            product = _weighted(product, b, a.number)
        else:
            self._check_no_point(a, b)
            if product.dimension == TEMPERATURE and (is_difference(a) or (sign == "*" and is_difference(b))):
                product = replace(product, kelvins=0)
            for factor in (a, b):
                product = _still_gauge(product, factor)
        return self._bounded(product)

    def power(self, base: Quantity, exponent: Quantity) -> Quantity:
        """Return a power. A base with a unit needs an exact exponent."""
        self._check_no_point(base, exponent)
        if exponent.dimension:
            fault = say("The exponent {quantity} must be a pure number.", quantity=described(exponent))
            raise DocumentError(fault)
        literal = self.graph.numbers.get(exponent.node)
        dimension, scale = _raised_dimension(base, exponent), _ONE
        if literal == 2:
            node, scale = self.graph.apply("*", base.node, base.node), base.scale**2
        else:
            node = self.graph.apply("^", self._rescaled(base, _ONE), self._rescaled(exponent, _ONE))
        number = _folded("^", base, exponent)
        return self._bounded(_still_gauge(Quantity(node, base.text, scale, dimension, number), base))

    def function(self, name: str, argument: Quantity) -> Quantity:
        """Return one of `FUNCTIONS` of the argument. Most take only a pure number."""
        self._check_no_point(argument)
        power = FUNCTIONS[name].power
        if power is None and argument.dimension:
            raise DocumentError(
                say(
                    "{function}() takes a pure number, not {quantity}. Divide it by a quantity of the same "
                    "kind, or set check_units = false for an empirical formula.",
                    function=name,
                    quantity=described(argument),
                )
            )
        scale = argument.scale if power == 1 else _ONE
        result = Quantity(
            self.graph.apply(name, self._rescaled(argument, scale)),
            argument.text,
            scale,
            combine(DIMENSIONLESS, argument.dimension, power or _ONE),
            _folded(name, argument),
            kelvins=0 if power == 1 and is_difference(argument) else None,
        )
        return self._bounded(_still_gauge(result, argument))

    def atan2(self, y: Quantity, x: Quantity) -> Quantity:
        """Return the angle of the point (x, y). Both must be of one kind."""
        self._check_no_point(y, x)
        self._check_alike(y, x)
        return Quantity(self.graph.apply("atan2", y.node, self._rescaled(x, y.scale)), y.text)

    def kelvin(self, t: Quantity) -> Quantity:
        """Return the absolute temperature of a point in °C or °F. Any other temperature stays as it is."""
        if t.dimension != TEMPERATURE:
            raise DocumentError(say("kelvin() takes a temperature, not {quantity}.", quantity=described(t)))
        if not t.points:
            return t
        node = self.expressed(t, Unit(_ONE, TEMPERATURE))
        return Quantity(node, t.text, dimension=TEMPERATURE, point_names=t.point_names, absolutes=1)

    def residual(self, left: Quantity, right: Quantity) -> int:
        """Return the node of left − right, which is zero where an implicit equation holds."""
        difference = self.add(left, right, "-")
        if difference.origins:
            raise _other_zero(left, right)
        if difference.points:
            raise DocumentError(
                say(
                    "Its sides are not both points on a temperature scale, nor both differences. "
                    "{names}: state a difference in K, or write kelvin({name}).",
                    names=", ".join(difference.point_names),
                    name=difference.point_names[0],
                )
            )
        return difference.node

    def _rescaled(self, quantity: Quantity, scale: Fraction) -> int:
        if quantity.scale == scale:
            return quantity.node
        return self.graph.apply("*", quantity.node, self.graph.number(quantity.scale / scale))

    def _shifted(self, node: int, offset: Fraction) -> int:
        return self.graph.apply("+", node, self.graph.number(offset)) if offset else node

    def _bounded(self, quantity: Quantity) -> Quantity:
        """Keep the exact fractions small, however many powers and products pile up."""
        if any(max(abs(p.numerator), p.denominator) > _LARGEST_POWER**2 for _, p in quantity.dimension):
            raise DocumentError(say("It raises a unit to a power that is too large."))
        if max(quantity.scale.as_integer_ratio()).bit_length() <= _LARGEST_SCALE_BITS:
            return quantity
        return replace(quantity, node=self._rescaled(quantity, _ONE), scale=_ONE)

    def _check_alike(self, a: Quantity, b: Quantity) -> None:
        if a.dimension != b.dimension:
            raise DocumentError(
                say(
                    "{first} and {second} have different dimensions. Check their units, and give a "
                    "constant that has a unit as an input.",
                    first=described(a),
                    second=described(b),
                ),
                code="dimensions",
            )
        if a.origins and b.origins and a.origin != b.origin:
            raise _other_zero(a, b)

    def _check_no_point(self, *quantities: Quantity) -> None:
        for quantity in quantities:
            if quantity.origins and quantity.origin != GAUGE:
                message = say(
                    "{text} is a level in {unit}, which cannot be multiplied or passed to a function. "
                    "Subtract another level from it first.",
                    text=quoted(quantity.text),
                    unit=quantity.origin,
                )
                raise DocumentError(message, code="scale_zero")
            if quantity.points:
                raise DocumentError(
                    say(
                        "{names}: a temperature in °C or °F is a point on a scale, which cannot be "
                        "multiplied or passed to this function. If it is a difference, state it in K. "
                        "For the absolute temperature, write kelvin({text}).",
                        names=", ".join(quantity.point_names),
                        text=quoted(quantity.text) if quantity.points == 1 else quantity.point_names[0],
                    ),
                    code="temperature_point",
                )

    def _check_whole(self, quantity: Quantity) -> None:
        if quantity.points not in (0, 1):
            raise DocumentError(
                say(
                    "{text} is not a difference or a mean of the temperatures in °C or °F ({names}), nor one "
                    "of them plus a difference. State a difference or a correction in K. For an absolute "
                    "temperature, write kelvin({name}).",
                    text=quoted(quantity.text),
                    names=", ".join(quantity.point_names),
                    name=quantity.point_names[-1],
                ),
                code="temperature_point",
            )


def described(quantity: Quantity) -> Message:
    """Return a quantity's text with its SI unit, for a message."""
    if not quantity.dimension:
        return say("{text} (a pure number)", text=quoted(quantity.text))
    return say("{text} (in {unit})", text=quoted(quantity.text), unit=si_unit(quantity.dimension))


def is_difference(quantity: Quantity) -> bool:
    """Whether it is certainly a difference of temperatures."""
    if quantity.dimension != TEMPERATURE or quantity.points or quantity.absolutes:
        return False
    return bool(quantity.point_names) or quantity.kelvins == 0


def _check_origin(quantity: Quantity, unit: Unit) -> None:
    """A difference of gauge pressures may keep their unit, as is the custom. One of levels is in dB."""
    on_scale = quantity.origins == 1 or (quantity.origins == 0 and unit.origin == GAUGE)
    if (unit.origin or quantity.origins) and not (on_scale and quantity.origin == unit.origin):
        message = say(
            "{text} does not have the zero of the unit that it is wanted in. A level or a gauge pressure stays "
            "in a unit such as dBm or psig. State a difference or a correction in one such as dB or psi.",
            text=quoted(quantity.text),
        )
        raise DocumentError(message, code="scale_zero")


def _other_zero(a: Quantity, b: Quantity) -> DocumentError:
    message = say(
        "{first} and {second} are on scales with different zeros. Give them the same unit.",
        first=quoted(a.text),
        second=quoted(b.text),
    )
    return DocumentError(message, code="scale_zero")


def _still_gauge(result: Quantity, source: Quantity) -> Quantity:
    """A gauge pressure times a correction factor is one still. Times an area it is a plain force."""
    if source.origin == GAUGE and result.dimension == source.dimension:
        return replace(result, origin=GAUGE, origins=source.origins)
    return result


def _raised_dimension(base: Quantity, exponent: Quantity) -> Dimension:
    if not base.dimension:
        return DIMENSIONLESS
    if exponent.number is None or abs(exponent.number) > _LARGEST_POWER:
        raise DocumentError(
            say(
                "{base} has a unit, so its exponent {exponent} must be an exact number of at most {limit}. "
                "Divide the base by a quantity of the same kind.",
                base=described(base),
                exponent=quoted(exponent.text),
                limit=_LARGEST_POWER,
            )
        )
    return combine(DIMENSIONLESS, base.dimension, Fraction(exponent.number).limit_denominator(100_000))


def _weighted(result: Quantity, source: Quantity, weight: float) -> Quantity:
    return replace(
        result,
        points=_count(source.points * weight),
        point_names=source.point_names,
        kelvins=None if source.kelvins is None else _count(source.kelvins * weight),
        absolutes=_count(source.absolutes * weight),
        origin=source.origin,
        origins=_count(source.origins * weight),
    )


def _count(weight: float) -> float:
    """Make a sum of weights whole where only rounding keeps it from that, as with three thirds."""
    whole = abs(weight) < 1e9 and math.isclose(weight, round(weight), abs_tol=1e-12)
    return float(round(weight)) if whole else weight


def _folded(operation: str, *arguments: Quantity) -> float | None:
    if any(argument.number is None for argument in arguments):
        return None
    function: Callable[..., float] = UFUNCS[operation]
    with np.errstate(all="ignore"):
        number = float(function(*(argument.number for argument in arguments)))
    return number if math.isfinite(number) else None
