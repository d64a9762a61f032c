"""Certified figures as the quantities of a Digital Calibration Certificate."""

from collections.abc import Sequence
from decimal import Decimal

from django.utils.translation import gettext_lazy as _

from certificates.digital.dsi import DsiUnit, dsi_unit
from certificates.digital.markup import Element, Text, Writer, dcc, optional, real, real_list, si, tokens
from uncertainty.calibration.types import CertifiedLine
from uncertainty.messages import verbatim
from uncertainty.results.budget import Acceptance, Conformity, CriterionValue
from uncertainty.stated import digits
from uncertainty.stated.limits import acceptance_of, stated_limits
from uncertainty.stated.printing import VERDICTS, stated_ends
from uncertainty.stated.tables import Summary

_METHODS = {
    "gum": (_("GUM"), ["JCGM 100:2008"]),
    "gum_validated": (_("GUM, validated"), ["JCGM 100:2008", "JCGM 101:2008"]),
    "gum_kept": (_("GUM, not validated"), ["JCGM 100:2008"]),
    "monte_carlo": (_("Monte Carlo"), ["JCGM 101:2008"]),
}
_RULES = {
    "simple": _("Simple acceptance, without a guard band"),
    "binary": _("Binary statement with a guard band"),
    "non_binary": _("Non-binary statement with a guard band"),
    "rss": _("Binary statement with a root-sum-square guard band"),
}
_VERDICTS = {
    "pass": "pass",
    "conditional pass": "conditionalPass",
    "undecided": "noPass",
    "conditional fail": "conditionalFail",
    "fail": "fail",
}


def kind_of(line: CertifiedLine) -> tuple[object, ...]:
    """Lines of one kind can share a list. Their limits may differ, but not the sides that have one."""
    judged = line.conformity
    rule = judged and (judged.rule, judged.lower is None, judged.upper is None, judged.acceptance is None)
    return line.method, _is_interval(line), rule


def sides_of(judged: CriterionValue) -> tuple[bool, bool]:
    """Return which limits a criterion's figure has. Figures with the same can share a list."""
    return judged.lower is not None, judged.upper is not None


def criterion_conformity(writer: Writer, judged: list[CriterionValue], unit: DsiUnit) -> Element | None:
    """Return the limits and verdicts of a criterion's figures, which have the same sides. None without limits."""
    verdicts = [_VERDICTS[each.verdict] for each in judged if each.verdict]
    if not verdicts:
        return None
    conformity = writer.named(
        "metaData",
        _("Conformity"),
        dcc("norm", "ILAC-G8"),
        writer.text("declaration", _RULES["simple"]),
        dcc("conformityXMLList", tokens(verdicts)),
        dcc("data", *_limits(writer, judged, [], unit)),
        refType="basic_conformity",
    )
    return dcc("measurementMetaData", conformity)


def summary_verdict(writer: Writer, summary: Summary) -> Element | None:
    """The verdict or the class on the cover. The schema has a status for a verdict only."""
    if summary.verdict_in_full is None:
        return None
    status = next((_VERDICTS[key] for key, verdict in VERDICTS.items() if verdict == summary.verdict), "")
    return writer.named(
        "metaData",
        _("Conformity"),
        writer.text("declaration", summary.verdict_in_full.words),
        optional("conformity", status),
        refType="basic_conformity",
    )


def _is_interval(line: CertifiedLine) -> bool:
    # D-SI has no coverage factor below 1.
    return line.coverage_factor is None or line.coverage_factor < 1


def certified_quantity(
    writer: Writer, name: Text, unit: DsiUnit, ref_type: str, lines: list[CertifiedLine]
) -> Element:
    """The lines are of one kind."""
    method, norms = _METHODS[lines[0].method]
    marks = [
        _flags(writer, _("Within the accredited scope"), [line.accredited for line in lines]),
        _flags(writer, _("Raised to the CMC"), [line.raised_to_cmc for line in lines]),
    ]
    if judged := [line.conformity for line in lines if line.conformity]:
        # Words, because the certificate gives the extremes as bounds, such as > 99.9.
        chances = (digits.chance(each.probability) for each in judged)
        marks.append(_conformity(writer, lines, unit))
        marks.append(writer.words(_("Probability of conformity, in percent"), chances))
    return writer.quantity(
        name,
        writer.text("description", *(verbatim(line.statement) for line in lines)) if unit.converts else None,
        real_list((line.rounded.value for line in lines), unit, _uncertainty(lines, unit)),
        dcc("usedMethods", writer.named("usedMethod", method, *(dcc("norm", norm) for norm in norms))),
        dcc("measurementMetaData", *marks),
        refType=ref_type,
    )


def _uncertainty(lines: list[CertifiedLine], target: DsiUnit) -> Element:
    percents = (digits.percent(line.real_probability or line.coverage_probability) for line in lines)
    probabilities = si("coverageProbabilityXMLList", tokens(f"{Decimal(p).scaleb(-2):f}" for p in percents))
    if not _is_interval(lines[0]):
        expanded = (target.difference(line.rounded.expanded_uncertainty) for line in lines)
        factors = (digits.factor(line.coverage_factor or 0) for line in lines)
        return si(
            "expandedMUXMLList",
            si("valueExpandedMUXMLList", tokens(expanded)),
            si("coverageFactorXMLList", tokens(factors)),
            probabilities,
        )
    standard = (digits.significant(line.standard_uncertainty, 2) for line in lines)
    lows, highs = zip(*map(_ends, lines), strict=True)
    return si(
        "coverageIntervalMUXMLList",
        si("valueStandardMUXMLList", tokens(map(target.difference, standard))),
        si("intervalMinXMLList", tokens(map(target.value, lows))),
        si("intervalMaxXMLList", tokens(map(target.value, highs))),
        probabilities,
    )


def _ends(line: CertifiedLine) -> tuple[str, str]:
    value, expanded = Decimal(line.rounded.value), Decimal(line.rounded.expanded_uncertainty)
    return stated_ends(line) or (f"{value - expanded:f}", f"{value + expanded:f}")


def _flags(writer: Writer, name: Text, flags: list[bool]) -> Element:
    return writer.named("metaData", name, dcc("validXMLList", tokens(str(flag).lower() for flag in flags)))


def _limits(
    writer: Writer, judged: Sequence[Conformity | CriterionValue], accepted: list[Acceptance], unit: DsiUnit
) -> list[Element]:
    data = []
    for name, limits, ref_type in [
        (_("Lower limit"), [each.lower for each in judged], "basic_toleranceLimitLower"),
        (_("Upper limit"), [each.upper for each in judged], "basic_toleranceLimitUpper"),
        (_("Lower acceptance limit"), [each.lower for each in accepted], "basic_acceptanceLimitLower"),
        (_("Upper acceptance limit"), [each.upper for each in accepted], "basic_acceptanceLimitUpper"),
    ]:
        if known := [digits.exact(limit) for limit in limits if limit is not None]:
            data.append(writer.quantity(name, real_list(known, unit), refType=ref_type))
    return data


def _conformity(writer: Writer, lines: list[CertifiedLine], unit: DsiUnit) -> Element:
    judged = [limits for line in lines if (limits := stated_limits(line))]
    accepted = [ends for line in lines if (ends := acceptance_of(line))]
    first, data = judged[0], _limits(writer, judged, accepted, unit)
    if first.rule in ("binary", "non_binary"):
        band = real(digits.exact(first.guard_band), dsi_unit(""))
        data.append(writer.quantity(_("Guard band, as a multiple of U"), band))
    return writer.named(
        "metaData",
        _("Conformity"),
        dcc("norm", "ILAC-G8"),
        writer.text("declaration", _RULES[first.rule]),
        dcc("conformityXMLList", tokens(_VERDICTS[each.verdict] for each in judged)),
        dcc("data", *data) if data else None,
        refType="basic_conformity",
    )
