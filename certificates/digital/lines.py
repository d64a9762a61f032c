"""Certified figures as the tables of a Digital Calibration Certificate."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from django.utils.translation import gettext_lazy as _

from certificates.digital.dsi import dsi_unit
from certificates.digital.markup import Element, Text, Writer, dcc, real, real_list, si, tokens
from labsite.calibrations.presentation import figures
from labsite.calibrations.presentation.figures import machine_readable
from uncertainty.calibration.types import CertifiedLine
from uncertainty.results.budget import Conformity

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
}
_VERDICTS = {
    "pass": "pass",
    "conditional pass": "conditionalPass",
    "conditional fail": "conditionalFail",
    "fail": "fail",
}


@dataclass(frozen=True)
class Measurand:
    name: Text
    unit: str
    ref_type: str = "basic_measuredValue"


def line_tables(
    writer: Writer,
    measurand: Measurand,
    lines: Sequence[CertifiedLine],
    columns: Callable[[list[int]], list[Element]],
) -> Iterator[Element]:
    """A list holds one kind of uncertainty, so each method has a table of its own.

    `columns` gives the other quantities of a table, for the lines with these indexes.
    """
    groups: dict[tuple[str, bool], list[int]] = {}
    for index, line in enumerate(lines):
        groups.setdefault((line.method, _is_interval(line)), []).append(index)
    for (method, _kind), indexes in groups.items():
        chosen = [lines[index] for index in indexes]
        name, norms = _METHODS[method]
        used = writer.named("usedMethod", name, *(dcc("norm", norm) for norm in norms))
        yield dcc("list", *columns(indexes), _stated(writer, measurand, chosen), dcc("usedMethods", used))


def _is_interval(line: CertifiedLine) -> bool:
    # D-SI has no coverage factor below 1.
    return line.coverage_factor is None or line.coverage_factor < 1


def _stated(writer: Writer, measurand: Measurand, lines: list[CertifiedLine]) -> Element:
    unit = measurand.unit
    as_printed = [line.statement for line in lines] if dsi_unit(unit).converts else []
    marks = [
        _flags(writer, _("Within the accredited scope"), [line.accredited for line in lines]),
        _flags(writer, _("Raised to the CMC"), [line.raised_to_cmc for line in lines]),
    ]
    if judged := [line.conformity for line in lines if line.conformity]:
        marks.append(_conformity(writer, judged, unit))
    return writer.quantity(
        measurand.name,
        writer.text("description", "\n".join(as_printed)) if as_printed else None,
        real_list((line.rounded.value for line in lines), unit, _uncertainty(lines, unit)),
        dcc("measurementMetaData", *marks),
        refType=measurand.ref_type,
    )


def _uncertainty(lines: list[CertifiedLine], unit: str) -> Element:
    target = dsi_unit(unit)
    percents = (machine_readable(figures.percent(line.coverage_probability)) for line in lines)
    probabilities = si("coverageProbabilityXMLList", tokens(f"{Decimal(p).scaleb(-2):f}" for p in percents))
    if not _is_interval(lines[0]):
        expanded = (target.difference(line.rounded.expanded_uncertainty) for line in lines)
        factors = (machine_readable(figures.factor(line.coverage_factor or 0)) for line in lines)
        return si(
            "expandedMUXMLList",
            si("valueExpandedMUXMLList", tokens(expanded)),
            si("coverageFactorXMLList", tokens(factors)),
            probabilities,
        )
    standard = (machine_readable(figures.significant(line.standard_uncertainty, 2)) for line in lines)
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
    return line.rounded_interval or (f"{value - expanded:f}", f"{value + expanded:f}")


def _flags(writer: Writer, name: Text, flags: list[bool]) -> Element:
    return writer.named("metaData", name, dcc("validXMLList", tokens(str(flag).lower() for flag in flags)))


def _conformity(writer: Writer, judged: list[Conformity], unit: str) -> Element:
    """Every line has the same limits and rule."""
    first, data = judged[0], []
    for name, limit, ref_type in [
        (_("Lower limit"), first.lower, "basic_toleranceLimitLower"),
        (_("Upper limit"), first.upper, "basic_toleranceLimitUpper"),
    ]:
        if limit is not None:
            data.append(
                writer.quantity(name, real(machine_readable(figures.exact(limit)), unit), refType=ref_type)
            )
    if first.rule != "simple":
        band = real(machine_readable(figures.exact(first.guard_band)), "")
        data.append(writer.quantity(_("Guard band, as a multiple of U"), band))
    # Words, because the certificate gives the extremes as bounds, such as >99.9.
    chances = (machine_readable(figures.chance(each.probability)).replace(" ", "") for each in judged)
    data.append(
        writer.quantity(_("Probability of conformity, in percent"), dcc("charsXMLList", tokens(chances)))
    )
    return writer.named(
        "metaData",
        _("Conformity"),
        dcc("norm", "ILAC-G8"),
        writer.text("declaration", _RULES[first.rule]),
        dcc("conformityXMLList", tokens(_VERDICTS[each.verdict] for each in judged)),
        dcc("data", *data),
        refType="basic_conformity",
    )
