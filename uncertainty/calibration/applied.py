"""A reference that applies each step itself, such as a force standard machine or an extensometer calibrator."""

from collections.abc import Sequence
from typing import Annotated, Any

from pydantic import Field

from uncertainty.calibration.references import (
    check_no_corrections,
    coverage_of,
    drift_at,
    reference_fault,
    specification_at,
    uncertainty_at,
)
from uncertainty.calibration.terms import (
    ROOT_3,
    Term,
    budget_rows,
    certificate_label,
    combined,
    drift_label,
    specification_label,
)
from uncertainty.calibration.types import ReferenceData
from uncertainty.documents.schema import Schema
from uncertainty.errors import DocumentError
from uncertainty.messages import say
from uncertainty.results.base import BudgetRow
from uncertainty.units.measures import denoised

Amount = Annotated[float, Field(ge=0)]
# Beyond this, degrees of freedom change nothing, and come from the noise of arithmetic.
_MOST_DOF = 1e6


class AppliedBy(Schema):
    """A reference that applies each step. An amount is one number, or a list with one for each step."""

    name: str = ""
    expanded: Amount | list[Amount] = 0.0
    k: float = Field(default=2.0, gt=0)
    dof: float | None = Field(default=None, ge=1)
    drift: Amount | list[Amount] = 0.0
    specification: Amount | list[Amount] = 0.0
    """Both are half-widths."""

    def terms(self, field: str, further: Sequence[float]) -> list[list[Term]]:
        """Return its terms at each step. `further` is what adds to U there, and `field` is its own key."""
        label, count = certificate_label(self.name), len(further)
        expanded = _at_each_step(self.expanded, count, f"{field}.expanded")
        found = []
        drifts = _at_each_step(self.drift, count, f"{field}.drift")
        limits = _at_each_step(self.specification, count, f"{field}.specification")
        for own, more, drift, limit in zip(expanded, further, drifts, limits, strict=True):
            if not own + more:
                path = f"{field}.expanded"
                message = say("{field} must be greater than {limit}.", field=path, limit=0)
                raise DocumentError(message, field=path)
            terms = [Term("cal", label, own + more, self.k, "normal")]
            if drift:
                terms.append(Term("drift", drift_label(self.name), drift, ROOT_3))
            if limit:
                terms.append(Term("spec", specification_label(self.name), limit, ROOT_3))
            found.append(terms)
        return found

    def judged(self, terms: Sequence[Term]) -> float:
        """The U that is held to a class's limit: with the drift, and at no less than k = 2."""
        return max(self.k, 2.0) * combined(terms)

    def budget(self, terms: Sequence[Term], unit: str) -> tuple[list[BudgetRow], float | None]:
        """The rows of terms that begin with its own, and their effective degrees of freedom (JCGM 100, G.4.1)."""
        rows = budget_rows(terms, unit)
        rows[0] = rows[0].model_copy(update={"dof": self.dof})
        inverse = sum(row.share**2 / row.dof for row in rows if row.dof)
        return rows, 1 / inverse if inverse > 1 / _MOST_DOF else None


def _at_each_step(amount: float | list[float], count: int, field: str) -> list[float]:
    if not isinstance(amount, list):
        return [amount] * count
    if len(amount) != count:
        message = say("{field} must be one number, or one for each of the {n} steps.", field=field, n=count)
        raise DocumentError(message, field=field)
    return amount


def applied_by(
    reference: ReferenceData, levels: Sequence[float], unit: str, *, in_percent: bool = False
) -> dict[str, Any]:
    """Its certificate as an `AppliedBy`. That U is taken to cover a drift, unless the records give one."""
    check_no_corrections(reference)
    if reference.coefficients:
        message = say(
            "The certificate of {name} has a polynomial, but this procedure takes what the reference applies "
            "as true. Choose another reference.",
            name=reference.name,
        )
        raise reference_fault(message)
    reference = reference.model_copy(update={"stated_drift": reference.stated_drift or 0.0})
    applied: dict[str, Any] = {"name": reference.name, **coverage_of(reference)}
    figures = {"expanded": uncertainty_at, "drift": drift_at, "specification": specification_at}
    for key, amount_at in figures.items():
        amounts = [
            denoised(amount_at(reference, level, unit) * (100 / abs(level) if in_percent else 1))
            for level in levels
        ]
        if any(amounts):
            applied[key] = amounts if len(set(amounts)) > 1 else amounts[0]
    return applied
