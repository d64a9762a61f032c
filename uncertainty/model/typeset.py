"""Equations and symbols as markup: MathML for browsers, and plain HTML for PDFs. All text is escaped.

The HTML uses the classes `equation`, `symbol` (italic), `fraction` with `numerator` and `denominator`,
and `radicand`. Unstyled, it still reads correctly, because `inline-only` spans hold the slash and brackets
that a stacked fraction or an overlined root does not need.
"""

import re
import unicodedata
from abc import ABC, abstractmethod
from html import escape

from uncertainty.messages import with_decimal_mark
from uncertainty.model.syntax import Expression, parse_equation

_GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lamda mu nu xi omicron pi rho sigma tau "
    "upsilon phi chi psi omega"
)
_GREEK = {
    spell(name.replace("lamda", "lambda")): unicodedata.lookup(f"GREEK {size} LETTER {name}")
    for name in _GREEK_NAMES.split()
    for size, spell in (("SMALL", str.lower), ("CAPITAL", str.capitalize))
}
_OPERATORS = {"+": "+", "-": "−", "*": "·"}


def equation_mathml(text: str, language: str = "en") -> str:
    """Return an equation as MathML, with the language's decimal mark."""
    return f'<math display="block">{_MathML(language).equation(text)}</math>'


def equation_html(text: str, language: str = "en") -> str:
    """Return an equation as plain HTML for a PDF, with the language's decimal mark."""
    return f'<span class="equation">{_Html(language).equation(text)}</span>'


def symbol_html(name: str) -> str:
    """rho_a gives ρ<sub>a</sub>."""
    base, subscript = _split(name)
    return f"{base}<sub>{subscript}</sub>" if subscript else base


def _split(name: str) -> tuple[str, str]:
    base, *subscripts = name.split("_")
    if not base or not all(subscripts):
        return escape(name), ""
    return escape(_GREEK.get(base, base)), escape(",".join(_GREEK.get(part, part) for part in subscripts))


def _bare(expression: Expression) -> Expression:
    return expression.parts[0] if expression.kind == "brackets" else expression


class _Typesetter(ABC):
    def __init__(self, language: str) -> None:
        self.language = language

    def equation(self, text: str) -> str:
        equation = parse_equation(text)
        return self.row(self.show(equation.left), self.operator("="), self.show(equation.right))

    def show(self, expression: Expression) -> str:
        parts = expression.parts
        match expression.kind:
            case "number":
                return self._number(with_decimal_mark(expression.text, self.language))
            case "name":
                return self.symbol(expression.text)
            case "brackets":
                return self.fenced("(", self.show(parts[0]), ")")
            case "negation":
                return self.row(self.mark("−"), self._operand(parts[0]))
            case "sum":
                return self._chain(list(zip(expression.signs, parts, strict=True)))
            case "product":
                return self._product(expression)
            case "power":
                base = self.show(parts[0])
                if parts[0].kind == "number" and "e" in parts[0].text.lower():
                    base = self.fenced("(", base, ")")
                return self.raised(base, self.show(_bare(parts[1])))
            case "call":
                return self._call(expression.function, [self.show(part) for part in parts])

    def _number(self, text: str) -> str:
        mantissa, _, exponent = text.lower().replace("-", "−").partition("e")
        if not exponent:
            return self.number(mantissa)
        power = self.raised(self.number("10"), self.number(re.sub(r"^\+?(−?)0*(?=\d)", r"\1", exponent)))
        return self.row(self.number(mantissa), self.operator("×"), power)

    def _operand(self, expression: Expression) -> str:
        shown = self.show(expression)
        return self.fenced("(", shown, ")") if expression.kind == "negation" else shown

    def _chain(self, terms: list[tuple[str, Expression]]) -> str:
        rest = (self.operator(_OPERATORS[sign]) + self._operand(term) for sign, term in terms[1:])
        return self.row(self.show(terms[0][1]), *rest)

    def _product(self, expression: Expression) -> str:
        factors = list(zip(expression.signs, expression.parts, strict=True))
        above = [("*", factor) for sign, factor in factors if sign == "*"]
        below = [("*", factor) for sign, factor in factors if sign == "/"]
        if not below:
            return self._chain(above)
        sides = [self._chain(side) if side[1:] else self.show(_bare(side[0][1])) for side in (above, below)]
        return self.fraction(*sides)

    def _call(self, function: str, arguments: list[str]) -> str:
        separator = "; " if with_decimal_mark(".", self.language) == "," else ", "
        inner = self.row(self.mark(separator).join(arguments))
        if function == "sqrt":
            return self.root(inner)
        if function == "abs":
            return self.fenced("|", inner, "|")
        bessel = re.fullmatch("bessel_([ik])([01])", function)
        name = self.symbol(f"{bessel[1].upper()}_{bessel[2]}") if bessel else self.upright(escape(function))
        return self.row(name, self.fenced("(", inner, ")"))

    def fenced(self, opening: str, inner: str, closing: str) -> str:
        return self.row(self.mark(opening), inner, self.mark(closing))

    @abstractmethod
    def row(self, *parts: str) -> str: ...
    @abstractmethod
    def number(self, digits: str) -> str: ...
    @abstractmethod
    def symbol(self, name: str) -> str: ...
    @abstractmethod
    def upright(self, name: str) -> str: ...
    @abstractmethod
    def operator(self, sign: str) -> str: ...
    @abstractmethod
    def mark(self, sign: str) -> str: ...
    @abstractmethod
    def raised(self, base: str, exponent: str) -> str: ...
    @abstractmethod
    def fraction(self, above: str, below: str) -> str: ...
    @abstractmethod
    def root(self, inner: str) -> str: ...


class _MathML(_Typesetter):
    def row(self, *parts: str) -> str:
        return f"<mrow>{''.join(parts)}</mrow>"

    def number(self, digits: str) -> str:
        return f"<mn>{digits}</mn>"

    def symbol(self, name: str) -> str:
        base, subscript = _split(name)
        return f"<msub><mi>{base}</mi><mtext>{subscript}</mtext></msub>" if subscript else f"<mi>{base}</mi>"

    def upright(self, name: str) -> str:
        return f'<mi mathvariant="normal">{name}</mi>'

    def operator(self, sign: str) -> str:
        return f"<mo>{sign.strip()}</mo>"

    def mark(self, sign: str) -> str:
        return self.operator(sign)

    def raised(self, base: str, exponent: str) -> str:
        return f"<msup>{base}{exponent}</msup>"

    def fraction(self, above: str, below: str) -> str:
        return f"<mfrac>{above}{below}</mfrac>"

    def root(self, inner: str) -> str:
        return f"<msqrt>{inner}</msqrt>"


class _Html(_Typesetter):
    def row(self, *parts: str) -> str:
        return "".join(parts)

    def number(self, digits: str) -> str:
        return digits

    def symbol(self, name: str) -> str:
        return f'<span class="symbol">{symbol_html(name)}</span>'

    def upright(self, name: str) -> str:
        return name

    def operator(self, sign: str) -> str:
        return f" {sign} "

    def mark(self, sign: str) -> str:
        return sign

    def raised(self, base: str, exponent: str) -> str:
        return f"{base}<sup>{exponent}</sup>"

    def fraction(self, above: str, below: str) -> str:
        return (
            f'<span class="fraction"><span class="numerator">{self._grouped(above)}</span>'
            '<span class="inline-only">/</span>'
            f'<span class="denominator">{self._grouped(below)}</span></span>'
        )

    def root(self, inner: str) -> str:
        return f'√<span class="radicand">{self._grouped(inner)}</span>'

    def _grouped(self, inner: str) -> str:
        if re.fullmatch(r"[\w.,]+", re.sub("<[^>]*>", "", inner)):
            return inner
        return f'<span class="inline-only">(</span>{inner}<span class="inline-only">)</span>'
