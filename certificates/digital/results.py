"""One calculation as a `measurementResult`, which by PTB's rules names its own method and conditions."""

import re
from collections.abc import Iterator
from dataclasses import replace

from django.utils.translation import get_language, gettext
from django.utils.translation import gettext_lazy as _

from certificates.content import CertificateContent, Conditions
from certificates.digital.certified import summary_verdict
from certificates.digital.dsi import NON_SI, dsi_unit
from certificates.digital.markup import Element, Text, Writer, dcc, optional, real
from certificates.digital.tables import table_result
from certificates.outcomes import Outcome, within
from uncertainty.messages import Message, say, verbatim
from uncertainty.stated.digits import exact
from uncertainty.stated.tables import quantity

_RELEASE = re.compile(r"\d{1,3}(\.\d{1,3}){0,3}")


def measurement_result(writer: Writer, outcome: Outcome) -> Element:
    """Return the `dcc:measurementResult` of one section at one stage."""
    content, stage = outcome.content, outcome.calculation
    writer = replace(writer, units_are_labels=stage.document.get("check_units") is False)
    conditions = list(_conditions(writer, content.conditions))
    if outcome.stage:
        status = dcc("status", "beforeAdjustment" if stage.stage == "as_found" else "afterAdjustment")
        conditions.append(_in_words(writer, _("Adjustment"), outcome.stage, status))
    if not conditions:
        conditions.append(_in_words(writer, _("Ambient conditions"), _("Not recorded")))
    statement = stage.statement()
    summary, verdict = statement.summary, summary_verdict(writer, statement.summary)
    headline: list[Text | None] = [
        summary.subject,
        summary.line.statement if summary.line else summary.figure,
        summary.remark,
    ]
    return writer.named(
        "measurementResult",
        outcome.title or _("Results"),
        writer.text("description", *filter(None, headline), *_particulars(outcome), *stage.certified.notices),
        dcc("usedMethods", _method(writer, content)),
        dcc("usedSoftware", software(writer, content)),
        dcc("influenceConditions", *conditions),
        dcc("results", *(table_result(writer, table) for table in statement.tables)),
        None if verdict is None else dcc("measurementMetaData", verdict),
    )


def _particulars(outcome: Outcome) -> Iterator[Message]:
    """A section's range, and which of the certificate's references it used."""
    if outcome.section is None:
        return
    if named := outcome.section.instrument_range:
        yield within(say("Range of the item"), verbatim(named.name))
        for label, figure in ((say("Capacity"), named.capacity), (say("Resolution"), named.resolution)):
            if figure:
                yield within(label, quantity(exact(figure), named.unit))
    for each in outcome.content.distinct_references:
        cited = f"{each.name} ({each.serial_number}), {each.certificate_number}"
        yield within(say("Reference standard"), verbatim(cited))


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

    document = content.document
    said: list[Text] = [version] if content.procedure_version else []
    if document.citation:
        said.append(within(say("Procedure document"), document.citation))
    if texts := dict(document.texts(writer.languages)):
        # Where a language lacks its text, the other's stands for it, as on paper.
        said.append(lambda: texts.get(get_language() or "") or next(iter(texts.values())))
    description = writer.text("description", *said) if said else None
    return writer.named("usedMethod", content.method, description, optional("norm", document.edition))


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
