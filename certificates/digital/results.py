"""One calculation as a `measurementResult`, which by PTB's rules names its own method and conditions."""

import re
from collections.abc import Iterator
from dataclasses import replace

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from certificates.content import CertificateContent, Conditions
from certificates.digital.certified import summary_verdict
from certificates.digital.dsi import NON_SI, dsi_unit
from certificates.digital.markup import Element, Text, Writer, dcc, real
from certificates.digital.tables import table_result
from labsite.calibrations.calculation import StageCalculation
from uncertainty.messages import say

_RELEASE = re.compile(r"\d{1,3}(\.\d{1,3}){0,3}")


def measurement_result(writer: Writer, content: CertificateContent, stage: StageCalculation) -> Element:
    writer = replace(writer, units_are_labels=stage.document.get("check_units") is False)
    name, conditions = _("Results"), list(_conditions(writer, content.conditions))
    if len(content.stages) > 1:
        is_before = stage.stage == "as_found"
        name = _("As found") if is_before else _("As left")
        status = dcc("status", "beforeAdjustment" if is_before else "afterAdjustment")
        conditions.append(_in_words(writer, _("Adjustment"), name, status))
    if not conditions:
        conditions.append(_in_words(writer, _("Ambient conditions"), _("Not recorded")))
    statement = stage.statement()
    summary, verdict = statement.summary, summary_verdict(writer, statement.summary)
    headline = [summary.subject, summary.line.statement if summary.line else None, summary.remark]
    return writer.named(
        "measurementResult",
        name,
        writer.text("description", *filter(None, headline), *stage.certified.notices),
        dcc("usedMethods", _method(writer, content)),
        dcc("usedSoftware", software(writer, content)),
        dcc("influenceConditions", *conditions),
        dcc("results", *(table_result(writer, table) for table in statement.tables)),
        None if verdict is None else dcc("measurementMetaData", verdict),
    )


def software(writer: Writer, content: CertificateContent) -> Element:
    """PTB's rules want a letter and then only numbers, so the description keeps a suffix such as .dev0."""
    name, _space, version = content.software.rpartition(" ")
    numbers = _RELEASE.match(version)
    return writer.named(
        "software",
        name or "Labsite",
        dcc("release", f"v{numbers[0] if numbers else 0}"),
        dcc("type", "application"),
        writer.text("description", content.software),
    )


def non_si_statements(writer: Writer, results: list[Element]) -> Iterator[Element]:
    """Each non-SI unit that the results use must be declared."""
    units = {unit.text or "" for result in results for unit in result.iter("{*}unit", "{*}unitXMLList")}
    for unit in sorted(unit for unit in units if unit.startswith(NON_SI)):
        meaning = say("Figures in {unit} are as printed, and are not converted to SI.", unit=unit[1:])
        definition = dcc("nonSIDefinition", " ".join(map(meaning.render, writer.languages)))
        yield writer.named("statement", _("Non-SI unit"), definition, dcc("nonSIUnit", unit))


def _method(writer: Writer, content: CertificateContent) -> Element:
    def version() -> str:
        return gettext("Procedure version %(version)s") % {"version": content.procedure_version}

    description = writer.text("description", version) if content.procedure_version else None
    return writer.named("usedMethod", content.method, description)


def _conditions(writer: Writer, given: Conditions) -> Iterator[Element]:
    for name, value, unit, kind in [
        (_("Temperature at the start"), given.temperature_start, "°C", "basic_temperature"),
        (_("Temperature at the end"), given.temperature_end, "°C", "basic_temperature"),
        (_("Relative humidity"), given.humidity, "%", "basic_humidityRelative"),
        (_("Air pressure"), given.pressure, "hPa", ""),
    ]:
        if value is not None:
            data = dcc("data", dcc("quantity", real(f"{value:.15g}", dsi_unit(unit))))
            yield writer.named("influenceCondition", name, data, refType=kind)


def _in_words(writer: Writer, name: Text, words: Text, status: Element | None = None) -> Element:
    return writer.named("influenceCondition", name, status, dcc("data", writer.text("text", words)))
