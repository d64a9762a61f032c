"""Factors that a textbook's formula has for %, ppm or degrees, and that units make one too many."""

import math
from collections.abc import Sequence
from fractions import Fraction

from uncertainty.messages import Message, say
from uncertainty.model.syntax import Equation, Expression

_SCALES = {100: 1e-2, 1e6: 1e-6, 180: math.pi / 180}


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
