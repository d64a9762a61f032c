"""What a reference's known error did to a certificate.

Each stage is worked out again from its readings, with the reference's figures as they were used and as they
should have been. The difference is then set beside the U and the limits that the certificate states.
"""

from dataclasses import dataclass

from django.core.cache import cache
from django.utils.translation import get_language
from django.utils.translation import gettext as _

import uncertainty
from certificates.content import CertificateContent
from certificates.models import Certificate
from certificates.selectors import frozen_stages, particulars_of
from labsite.audit import trail
from labsite.calibrations.calculation import StageCalculation
from labsite.calibrations.models import Section
from labsite.common.digests import digest_of
from labsite.common.errors import BAD_INPUT, Refusal, explain, in_words
from labsite.equipment.selectors import reference_data
from labsite.quality.cases.tracing import Traced
from labsite.quality.figures import RunFigure, figures_of
from labsite.quality.models import Hold
from labsite.runs.evaluation import compose_document, records_of, work_limit
from labsite.runs.procedures import reference_links
from uncertainty.calibration.certifying import CertificateTerms
from uncertainty.calibration.reference_errors import KnownError, with_error, with_later_values
from uncertainty.calibration.references import has_corrections
from uncertainty.calibration.types import CertifiedLine, ReferenceData
from uncertainty.errors import DocumentError
from uncertainty.figures.conformity import judge_again
from uncertainty.messages import say
from uncertainty.units.measures import at_most, difference

_SAME_RESULT = 0.1
"""The share of U within which a figure that is worked out again counts as the one that was issued."""


@dataclass(frozen=True)
class Effect:
    """The change of the figure that moves the most beside its U, or why that is not known."""

    unknown: str = ""
    figure: str = ""
    shift: float = 0.0
    """What must be added to the stated figure."""
    expanded: float = 0.0
    unit: str = ""
    changes_verdict: bool = False
    """Any verdict or class of the certificate, not only this figure's."""

    @property
    def exceeds_u(self) -> bool:
        return not at_most(abs(self.shift), self.expanded)

    @property
    def words(self) -> str:
        if self.unknown:
            return _("Cannot be worked out")
        if self.changes_verdict:
            return _("Exceeds U, changes a verdict") if self.exceeds_u else _("Within U, changes a verdict")
        return _("Exceeds U, no verdict changes") if self.exceeds_u else _("Within U, no verdict changes")

    @property
    def tone(self) -> str:
        if self.unknown:
            return "plain"
        return "bad" if self.changes_verdict or self.exceeds_u else "good"


def is_error_known(hold: Hold) -> bool:
    """Tell whether a manager has entered the error's size, or a certificate shows it."""
    return hold.has_stated_error or bool(hold.later_certificate and not hold.later_certificate.is_void)


def corrected_figures(used: ReferenceData, hold: Hold) -> ReferenceData:
    """Return a reference's figures without the hold's error. One that was entered goes before a certificate's."""
    if hold.has_stated_error or hold.later_certificate is None:
        unit = hold.error_unit or hold.reference.unit
        return with_error(used, KnownError(hold.error or 0.0, unit, hold.error_percent or 0.0, hold.member))
    return with_later_values(used, reference_data(hold.later_certificate))


def effect_on(row: Traced) -> Effect:
    """Return the effect on a row's certificate of the errors of all references that its case holds."""
    certificate, holds = row.certificate, row.reach.holds
    if row.reach.is_indirect:
        return Effect(_("It rests on another reference, whose own error is not known."))
    if certificate is None or not holds:
        return Effect(_("It is not traced to a reference of this case."))
    for hold in holds:
        if not is_error_known(hold):
            return Effect(_("The error of {reference} is not known.").format(reference=hold.reference))
    sources = [each for hold in holds for each in (hold, hold.later_certificate) if each]
    key = "effect-" + digest_of([certificate.pk, get_language(), *map(trail.fingerprint, sources)])
    effect: Effect | None = cache.get(key)
    if effect is None:
        try:
            effect = _effect(certificate, holds)
        except BAD_INPUT as error:
            effect = Effect(explain(error))
        cache.set(key, effect, 3600)
    return effect


def _effect(certificate: Certificate, holds: list[Hold]) -> Effect:
    run, content = certificate.run, particulars_of(certificate)
    for hold in holds:
        _check_use(certificate, hold)
    shifts: list[tuple[RunFigure, float]] = []
    changes_verdict = False
    for stated in frozen_stages(certificate):
        section = run.section(stated.section)
        used = {each.role: each.data for each in content.references if each.section == section.number}
        links = reference_links(section)
        held = {role: hold for hold in holds for role in links if links[role].reference == hold.reference}
        if not held:
            continue
        stage = _Stage(section, stated, content, used)
        before, after = stage.without_errors(held)
        own = list(zip(figures_of(run, [stated]), _shifts(section, before, after), strict=True))
        shifts += own
        changes_verdict |= any(_changes_verdict(figure.line, shift) for figure, shift in own)
        changes_verdict |= _other_verdicts(before) != _other_verdicts(after)
    figure, shift = max(shifts, key=lambda pair: abs(pair[1]) / _stated_u(pair[0].line))
    return Effect("", in_words(figure.label), shift, _stated_u(figure.line), figure.unit, changes_verdict)


def _check_use(certificate: Certificate, hold: Hold) -> None:
    for link in certificate.links.filter(reference=hold.reference).select_related("reference_certificate"):
        if not link.role or link.reference_certificate is None:
            message = _("{reference} was other equipment, and is no input of the calculation.")
            raise Refusal(message.format(reference=hold.reference))
        later = None if hold.has_stated_error else hold.later_certificate
        if later and link.reference_certificate.calibrated_on >= later.calibrated_on:
            raise Refusal(_("It used the certificate that shows the jump, or a later one."))


@dataclass(frozen=True)
class _Stage:
    """An issued stage, which can be worked out again with other figures of its references."""

    section: Section
    stated: StageCalculation
    content: CertificateContent
    used: dict[str, ReferenceData]

    def without_errors(self, held: dict[str, Hold]) -> tuple[StageCalculation, StageCalculation]:
        """Return it with the figures that it used, and with the right ones of the references in these roles."""
        before = self._calculated({})
        if not self._is_as_issued(before):
            raise Refusal(_("Its readings no longer give the figures that it states."))
        corrected = {role: corrected_figures(self.used[role], hold) for role, hold in held.items()}
        after = self._calculated(corrected)
        for role, figures in corrected.items():
            alone = after if len(corrected) == 1 else self._calculated({role: figures})
            if not any(_shifts(self.section, before, alone)) and not self._misses(role, figures, before):
                message = _("Its procedure does not take that figure of {reference} into the result.")
                raise Refusal(message.format(reference=held[role].reference))
        return before, after

    def _calculated(self, changed: dict[str, ReferenceData]) -> StageCalculation:
        section, name = self.section, self.stated.stage
        try:
            with work_limit(section, name):
                document = compose_document(section, name, records_of(section, self.used | changed))
                result = uncertainty.evaluate(document, simulate=False, stored=True)
        except DocumentError:
            # Its own words are advice for a technician who is entering a run.
            if changed:
                raise Refusal(
                    _("Its procedure gives no result with the reference's corrected figures.")
                ) from None
            raise Refusal(_("Its readings no longer give the figures that it states.")) from None
        terms = CertificateTerms(self.content.scope_of(self.stated))
        certified = self.stated.calibration.certify(document, result, terms)
        return self.stated.model_copy(update={"document": document, "result": result, "certified": certified})

    def _is_as_issued(self, again: StageCalculation) -> bool:
        issued, now = (figures_of(self.section.run, [each]) for each in (self.stated, again))
        if len(issued) != len(now) or _other_verdicts(self.stated) != _other_verdicts(again):
            return False
        for old, new in zip(issued, now, strict=True):
            if abs(old.line.value - new.line.value) > _SAME_RESULT * old.line.expanded_uncertainty:
                return False
        return True

    def _misses(self, role: str, corrected: ReferenceData, before: StageCalculation) -> bool:
        """Whether nothing moved because the error lies at members or points that the run did not use.

        Otherwise the procedure takes the reference as true, and a shift of 0 would be a false comfort.
        """
        used = self.used[role]
        if corrected.value != used.value or not (used.members or has_corrections(used)):
            return False
        everywhere = KnownError(percent=0.01) if used.members else KnownError(absolute=0.01)
        return any(_shifts(self.section, before, self._calculated({role: with_error(used, everywhere)})))


def _shifts(section: Section, before: StageCalculation, after: StageCalculation) -> list[float]:
    old, new = (figures_of(section.run, [each]) for each in (before, after))
    if len(old) != len(new):
        raise Refusal(_("Its readings no longer give the figures that it states."))
    return [difference(two.line.value, one.line.value) for one, two in zip(old, new, strict=True)]


def _stated_u(line: CertifiedLine) -> float:
    return float(line.rounded.expanded_uncertainty) or line.expanded_uncertainty


def _changes_verdict(line: CertifiedLine, shift: float) -> bool:
    """By the certificate's own limits, rule and U."""
    if line.conformity is None or not shift:
        return False
    value, U, arms = difference(line.value, -shift), max(_stated_u(line), line.expanded_uncertainty), None
    if line.is_interval and line.rounded_interval:
        arms = (line.value - float(line.rounded_interval[0]), float(line.rounded_interval[1]) - line.value)
    again = judge_again(line.conformity, value, line.standard_uncertainty, U, None, arms)
    return again.verdict != line.conformity.verdict


def _other_verdicts(stage: StageCalculation) -> list[object]:
    """Those that are on no certified line: criteria, and classes. None depends on U."""
    statement = stage.statement()
    verdicts: list[object] = [
        each.verdict for criterion in stage.certified.criteria for each in criterion.values
    ]
    for table in statement.tables:
        verdicts += [list(column.cells) for column in table.columns if column.name == say("Class")]
    if not any(line.conformity for line in stage.certified.all_lines):
        verdicts.append(statement.summary.verdict)
    return verdicts
