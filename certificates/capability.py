"""The U that the lab's runs really had, before any was raised to the CMC, against one line of its scope."""

from collections.abc import Iterator
from dataclasses import dataclass

from django.db.models import Q

from certificates.models import Certificate
from certificates.selectors import frozen_stages
from labsite.calibrations.calculation import StageCalculation
from labsite.calibrations.models import Section
from labsite.equipment.models import ScopeLine
from labsite.runs.places import anchor_of
from uncertainty.calibration.certifying import CertificateTerms
from uncertainty.calibration.scope import cmc_of
from uncertainty.calibration.types import CertifiedLine, CertifiedResults, ScopeLineData
from uncertainty.messages import say
from uncertainty.stated.charts import Axis, Mark, Plot, Scale, Series, thinned
from uncertainty.units import difference_unit
from uncertainty.units.measures import at_most, rescale, same_kind, within

MOST_CERTIFICATES = 100
_MAGNIFIED = 1e6
_STEPS = 40
_WIDE = 100
"""A range that spans more than this factor is drawn on logarithmic axes."""


@dataclass(frozen=True)
class RealUncertainty:
    """That of one certified figure. The level and U are in the unit of the scope's line."""

    certificate: Certificate
    anchor: str
    level: float
    expanded: float
    cmc: float

    @property
    def share(self) -> float:
        """U as a multiple of the CMC."""
        return self.expanded / self.cmc

    @property
    def is_below(self) -> bool:
        return not at_most(self.cmc, self.expanded)

    @property
    def budget_address(self) -> str:
        return f"{self.certificate.run.get_absolute_url()}#{self.anchor}"


def real_uncertainties(line: ScopeLine) -> list[RealUncertainty]:
    """Return those within the line's range, from the latest valid certificates of its procedures.

    The line's days do not count, so that a new line can be held against earlier work.
    """
    budgets = [int(identity) for identity in line.procedures if identity.isdigit()]
    named = Q(budget_version__budget__in=budgets) | Q(budget_version=None, procedure__in=line.procedures)
    runs = Section.objects.filter(named, is_removed=False).values("run")
    certificates = Certificate.objects.filter(status=Certificate.Status.VALID, run__in=runs)
    found, count = [], 0
    for certificate in certificates.select_related("run").iterator(MOST_CERTIFICATES):
        if line.site and not line.holds_at(on_site=certificate.run.is_on_site):
            continue
        own = {
            each.number for each in certificate.run.sections() if each.procedure_identity in line.procedures
        }
        for stage in frozen_stages(certificate):
            for figures in _of_stage(stage, line.data()) if stage.section in own else ():
                found.append(RealUncertainty(certificate, anchor_of(stage.section, stage.stage), *figures))
        if (count := count + 1) == MOST_CERTIFICATES:
            break
    return found


def _of_stage(stage: StageCalculation, line: ScopeLineData) -> Iterator[tuple[float, float, float]]:
    """Each figure's level, U and CMC."""
    # Only the procedure knows how a CMC reaches its result, which may be relative or of another kind.
    # Under a CMC so large that every U is raised to it, the certified U is that CMC in the result's unit.
    large = line.model_copy(
        update={"absolute": _MAGNIFIED * line.absolute, "percent": _MAGNIFIED * line.percent}
    )
    real, raised = (
        stage.calibration.certify(stage.document, stage.result, CertificateTerms(scope))
        for scope in ([], [large])
    )
    if not same_kind(real.level_unit, line.unit):
        return
    for own, magnified in zip(_lines(real), _lines(raised), strict=True):
        if own.level is None or not (magnified.accredited and magnified.raised_to_cmc):
            continue
        level = rescale(own.level, real.level_unit, line.unit)
        if not within(level, line.range_low, line.range_high):
            level = -level  # A force's sign means nothing.
        if cmc := cmc_of(line, level):
            yield level, cmc * _MAGNIFIED * own.expanded_uncertainty / magnified.expanded_uncertainty, cmc


def _lines(certified: CertifiedResults) -> list[CertifiedLine]:
    return [line for line in (*certified.lines, *certified.decreasing) if line]


def capability_plot(line: ScopeLine, found: list[RealUncertainty]) -> Plot:
    """Return the chart of each real U against its level, with the line's CMC."""
    low, high = line.range_low, line.range_high
    scale: Scale = "log" if 0 < _WIDE * low < high and all(each.expanded for each in found) else "linear"
    shares = [step / _STEPS for step in range(_STEPS + 1)]
    levels = [
        low * (high / low) ** share if scale == "log" else low + (high - low) * share for share in shares
    ]
    cmc = tuple(Mark(level, cmc_of(line.data(), level)) for level in levels)
    series = [Series(cmc, "CMC", "line", 3)]
    for label, is_below, colour in ((say("U of a run"), False, 0), (say("U below the CMC"), True, 1)):
        if marks := [Mark(each.level, each.expanded) for each in found if each.is_below == is_below]:
            series.append(Series(thinned(marks), label, colour=colour))
    y = Axis(say("Expanded uncertainty"), "U", difference_unit(line.unit), scale)
    return Plot(Axis(line.quantity, unit=line.unit, scale=scale), y, tuple(series))
