"""Budgets that a method prescribes: independent terms, each with a sensitivity of 1."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from uncertainty.messages import Message, say
from uncertainty.results.base import BudgetRow
from uncertainty.work_limit import spend_on_lines

ROOT_3 = math.sqrt(3)
INTERPOLATION = "Interpolation of the table"
POLYNOMIAL = "Interpolation of the polynomial"
TEMPERATURE = "Temperature of the reference"
"""The labels that tell these components of a reference from its drift."""


class Term(NamedTuple):
    """One line of a prescribed budget: an amount, and the divisor that makes it a standard uncertainty."""

    key: str
    label: Message
    amount: float
    divisor: float
    distribution: str = "rectangular"
    dof: int | None = None
    """Given for a Type A term only."""

    @property
    def standard(self) -> float:
        """Its standard uncertainty."""
        return self.amount / self.divisor


def combined(terms: Sequence[Term]) -> float:
    """Return the combined standard uncertainty of independent terms: their root sum of squares (JCGM 100,
    5.1).
    """
    return math.hypot(*(term.standard for term in terms))


def budget_rows(terms: Sequence[Term], unit: str) -> list[BudgetRow]:
    """Return the terms as the rows of a budget, each with its share of the variance."""
    spend_on_lines(len(terms), sum(len(str(text)) for term in terms for text in term.label.values.values()))
    total = combined(terms)
    return [
        BudgetRow(
            input=term.key,
            label=term.label,
            type="B" if term.dof is None else "A",
            distribution=term.distribution,
            estimate=None,
            unit=unit,
            amount=term.amount,
            divisor=term.divisor,
            standard_uncertainty=term.standard,
            dof=term.dof,
            sensitivity=1.0,
            contribution=term.standard,
            share=(term.standard / total) ** 2 if total else 0.0,
        )
        for term in terms
    ]


def certificate_label(reference: str) -> Message:
    """Return the label of the term for a reference's certified uncertainty."""
    if reference:
        return say("Certificate of {reference}", reference=reference)
    return say("Certificate of the reference")


def drift_label(reference: str) -> Message:
    """Return the label of the term for a reference's drift."""
    return say("Drift of {reference}", reference=reference) if reference else say("Drift of the reference")


def specification_label(reference: str) -> Message:
    """Return the label of the term for a reference's limits of error."""
    if reference:
        return say("Specification of {reference}", reference=reference)
    return say("Specification of the reference")
