"""The figures that a certificate states, with their marks, methods and verdicts."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from labsite.calibrations.presentation import figures
from labsite.calibrations.presentation.grid import Column, Table, point_column, text_column
from labsite.calibrations.presentation.plots import Mark
from labsite.calibrations.presentation.wording import Words, words
from uncertainty.calibration.types import CertifiedLine, CertifiedResults
from uncertainty.results.budget import Conformity

Item = TypeVar("Item")

_METHODS = {
    "gum": _("GUM"),
    "gum_validated": _("GUM, validated"),
    "gum_kept": _("GUM, not validated"),
    "monte_carlo": _("Monte Carlo"),
}
_VERDICTS = {
    "pass": (_("Pass"), "good"),
    "conditional pass": (_("Conditional pass"), "warn"),
    "conditional fail": (_("Conditional fail"), "warn"),
    "fail": (_("Fail"), "bad"),
}


@dataclass(frozen=True)
class CertifiedView:
    certified: CertifiedResults
    level_name: Words = ""

    @cached_property
    def all_lines(self) -> list[CertifiedLine]:
        certified = self.certified
        return [line for line in (*certified.lines, *certified.decreasing, certified.declared) if line]

    @property
    def any_raised(self) -> bool:
        return any(line.raised_to_cmc for line in self.all_lines)

    @property
    def any_accredited(self) -> bool:
        return any(line.accredited for line in self.all_lines)

    @property
    def all_accredited(self) -> bool:
        return all(line.accredited for line in self.all_lines)

    @cached_property
    def methods(self) -> set[str]:
        return {line.method for line in self.all_lines}

    @property
    def first_statement(self) -> str:
        return marked(self.certified.lines[0])

    @property
    def rule(self) -> Conformity | None:
        """Every line is judged by the same limits and rule."""
        return next((line.conformity for line in self.certified.lines if line.conformity), None)

    @property
    def has_levels(self) -> bool:
        certified = self.certified
        return certified.level_symbol != certified.symbol and None not in (
            line.level for line in certified.lines
        )

    @property
    def table(self) -> Table[CertifiedLine]:
        """For reading: each result as its statement."""
        stated: Column[CertifiedLine] = text_column(_("Result"), lambda line: line.statement, marked)
        return self._table(self.certified.description, [stated])

    @property
    def sheet(self) -> Table[CertifiedLine]:
        """For calculating with: each result as the numbers that are stated."""
        return self._table(
            _("Certified results"),
            [
                Column(_("Value"), lambda x: float(x.rounded.value), self.certified.symbol, self._unit),
                Column(_("Expanded uncertainty"), _stated_expanded, "U", self._unit),
                Column(_("Lower end"), lambda line: _stated_end(line, 0), "y_low", self._unit),
                Column(_("Upper end"), lambda line: _stated_end(line, 1), "y_high", self._unit),
                text_column(_("Result"), lambda line: line.statement),
                text_column(_("Raised to the CMC"), lambda line: yes_or_no(line.raised_to_cmc)),
                text_column(_("Accredited"), lambda line: yes_or_no(line.accredited)),
            ],
        )

    @property
    def _unit(self) -> str:
        return self.certified.unit

    def _table(self, title: Words, results: Sequence[Column[CertifiedLine]]) -> Table[CertifiedLine]:
        certified = self.certified
        level: Column[CertifiedLine] = Column(
            self.level_name or _("Level"),
            lambda line: line.level,
            certified.level_symbol,
            certified.level_unit,
            shown=lambda line: figures.written(line.level_text),
        )
        columns: list[Column[CertifiedLine]] = [
            *([point_column(_point)] if len(certified.lines) > 1 else []),
            *([level] if self.has_levels else []),
            *results,
            Column(_("Coverage factor"), lambda line: line.coverage_factor, "k", style=figures.factor),
            Column(
                _("Coverage probability"),
                lambda line: 100 * line.coverage_probability,
                "p",
                "%",
                shown=lambda line: figures.percent(line.coverage_probability),
            ),
            text_column(_("Method"), lambda line: _METHODS[line.method]),
            *(conformity_columns(_conformity) if self.rule else []),
        ]
        return Table(title, columns, certified.lines, certified.symbol, terse=True)


def marked(line: CertifiedLine) -> str:
    """The statement, with the signs that results/parts/marks.html explains."""
    signs = "*" * line.raised_to_cmc + "†" * (not line.accredited)
    return format_html("{}{}", figures.statement(line.statement), signs and f"\N{NO-BREAK SPACE}{signs}")


def line_mark(x: float, line: CertifiedLine) -> Mark:
    """A certified figure on a chart, with the interval that the certificate states as its bar."""
    low, high = line.interval or (
        line.value - line.expanded_uncertainty,
        line.value + line.expanded_uncertainty,
    )
    return Mark(x, line.value, low, high)


def verdict_badge(conformity: Conformity | None) -> str:
    if conformity is None:
        return "–"
    return badge(*_VERDICTS[conformity.verdict])


def badge(name: Words, tone: str) -> str:
    return format_html('<span class="verdict badge {}">{}</span>', tone, words(name))


def conformity_columns(of: Callable[[Item], Conformity | None]) -> list[Column[Item]]:
    return [
        text_column(
            _("Verdict"),
            lambda item: _VERDICTS[found.verdict][0] if (found := of(item)) else None,
            lambda item: verdict_badge(of(item)),
        ),
        Column(
            _("Probability of conformity"),
            lambda item: 100 * found.probability if (found := of(item)) else None,
            "p_c",
            "%",
            style=lambda percent: figures.chance(percent / 100),
        ),
    ]


def yes_or_no(answer: bool) -> Words:
    return _("Yes") if answer else _("No")


def _point(line: CertifiedLine) -> str:
    return line.point


def _conformity(line: CertifiedLine) -> Conformity | None:
    return line.conformity


def _stated_expanded(line: CertifiedLine) -> float | None:
    return None if line.rounded_interval else float(line.rounded.expanded_uncertainty)


def _stated_end(line: CertifiedLine, end: int) -> float | None:
    return float(line.rounded_interval[end]) if line.rounded_interval else None
