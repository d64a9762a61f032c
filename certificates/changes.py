"""What a replacement changes, in sentences that are stored with it and printed on it."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Any

from certificates.content import (
    CertificateContent,
    CustomerContent,
    EquipmentContent,
    LabContent,
    ReferenceContent,
)
from certificates.outcomes import within
from labsite.calibrations.calculation import StageCalculation
from labsite.calibrations.models import Section
from labsite.lab.models import PRINTED_LANGUAGES
from labsite.runs.procedures import reading_table, table_keys
from uncertainty.calibration.certifying import CertificateTerms
from uncertainty.figures.rounding import shortest_decimal
from uncertainty.messages import Message, numeral, say, verbatim
from uncertainty.stated.listing import stated_figures
from uncertainty.upgrades.frozen import upgraded_document

_MOST_RESULTS_LISTED = 25
_TEXTS = {
    "en": say("Description of the method in English"),
    "tr": say("Description of the method in Turkish"),
}

Facts = Sequence[tuple[Message, Any]]


def changes_between(
    old: CertificateContent,
    new: CertificateContent,
    sections: tuple[Mapping[int, Section], Mapping[int, Section]],
) -> list[Message]:
    """`sections` are those of the old run and of the new, by number."""
    changes = list(_differences(_particulars(old), _particulars(new)))
    before, after = old.by_section(), new.by_section()
    is_scope_changed = any(
        _scope_bears(before[number], after[number]) for number in before.keys() & after.keys()
    )
    if old.lab.wording != new.lab.wording or is_scope_changed:
        changes.append(say("The laboratory's wording or accredited scope has changed."))
    added_or_removed = []
    results: list[Message] = []
    for number in sorted(before | after):
        heading = _heading(after.get(number) or before[number])
        if number not in before:
            added_or_removed.append(say("The section “{heading}” was added.", heading=heading))
        elif number not in after:
            added_or_removed.append(say("The section “{heading}” was removed.", heading=heading))
        else:
            given = sections[0][number], sections[1][number]
            found = _section_changes(before[number], after[number], given)
            for gathered, sentences in zip((changes, results), found, strict=True):
                gathered += (within(heading, each) if len(before | after) > 1 else each for each in sentences)
    return changes + (added_or_removed + _first_ones(results) or [say("The stated results are unchanged.")])


def _scope_bears(old: CertificateContent, new: CertificateContent) -> bool:
    """Whether the section would be certified otherwise under the scope that its original had."""
    earlier = CertificateTerms(old.scope_of(old.stages[0]), keep_gum=bool(new.keep_gum_reason))
    if earlier.scope == new.scope_of(new.stages[0]):
        return False
    return any(
        stage.calibration.certify(stage.document, stage.result, earlier).all_lines
        != stage.certified.all_lines
        for stage in new.stages
    )


def _heading(content: CertificateContent) -> Message:
    return content.sections[0].heading if content.sections else content.method


def _section_changes(
    old: CertificateContent, new: CertificateContent, sections: tuple[Section, Section]
) -> tuple[list[Message], list[Message]]:
    """Those of its records, and those of its results."""
    changes = [*_differences(_section(old), _section(new)), *_reference_changes(old, new)]
    before, after = ({stage.stage: stage for stage in content.stages} for content in (old, new))
    for name in before:
        if name in after:
            changes += _data_changes(before[name], after[name], sections)
    results = list(_differences(_results(old, after), _results(new, before)))
    if before.keys() != after.keys():
        added = len(after) > len(before)
        results.insert(
            0, say("Results as left were added.") if added else say("Results as left were removed.")
        )
    return changes, results


def _section(content: CertificateContent) -> Facts:
    section = next(iter(content.sections), None)
    facts: list[tuple[Message, Any]] = [
        (say("Method"), content.method),
        (say("Version of the procedure"), content.procedure_version),
        (say("Procedure document"), content.document.citation),
        (say("Edition of the standard"), content.document.edition),
        *((_TEXTS[code], text) for code, text in content.document.texts(PRINTED_LANGUAGES[content.language])),
        (say("Heading"), section and say("“{text}”", text=section.heading)),
    ]
    if section and (named := section.instrument_range):
        facts += [
            (say("Range of the item"), named.name),
            (say("Unit of the range"), named.unit),
            (say("Capacity of the range"), named.capacity),
            (say("Resolution of the range"), named.resolution),
        ]
    return facts


def _differences(old: Facts, new: Facts) -> Iterator[Message]:
    before, after = ({str(label): _shown(value) for label, value in facts} for facts in (old, new))
    for name, label in {str(label): label for label, _ in [*new, *old]}.items():
        was, now = before.get(name), after.get(name)
        if was and now and str(was) != str(now):
            yield say("{what}: was {was}, is now {now}.", what=label, was=was, now=now)
        elif now and not was:
            yield say("{what}: {now} was added.", what=label, now=now)
        elif was and not now:
            yield say("{what}: {was} was removed.", what=label, was=was)


def _shown(value: Any) -> Message | None:
    if value is None or value == "":
        return None
    if isinstance(value, Message):
        return value
    if isinstance(value, date):
        return verbatim(value.isoformat())
    if isinstance(value, int | float):
        return numeral(f"{shortest_decimal(value).normalize():f}")
    return say("“{text}”", text=" ".join(value.split()))


def _particulars(content: CertificateContent) -> Facts:
    lab, instrument, conditions = content.lab, content.instrument, content.conditions
    languages = {"en": say("English"), "tr": say("Turkish"), "both": say("Turkish and English")}
    return [
        (say("Laboratory"), lab.name),
        (say("Laboratory's address"), _address(lab)),
        (say("Laboratory's phone and email"), f"{lab.phone} {lab.email}".strip()),
        (say("Accreditation"), f"{lab.accreditation_body} {lab.accreditation_number}".strip()),
        (say("Customer"), content.customer.name),
        (say("Customer's address"), _address(content.customer)),
        (say("Customer's email"), content.customer.email),
        (say("Item"), instrument.name),
        (say("Maker"), instrument.maker),
        (say("Model"), instrument.model),
        (say("Serial number"), instrument.serial_number),
        (say("Asset number"), instrument.asset_number),
        (say("Unit of the item"), instrument.unit),
        (say("Capacity of the item"), instrument.capacity),
        (say("Resolution of the item"), instrument.resolution),
        (say("Calibration interval in months"), instrument.interval_months),
        (say("Order number"), content.order_number),
        (say("Annex with the calculation"), say("Yes") if content.with_annex else say("No")),
        (say("Place of calibration"), content.place),
        (say("Date of receipt"), content.received_on),
        (say("Date of calibration"), content.calibrated_on),
        (say("Temperature at the start [°C]"), conditions.temperature_start),
        (say("Temperature at the end [°C]"), conditions.temperature_end),
        (say("Relative humidity [%]"), conditions.humidity),
        (say("Air pressure [hPa]"), conditions.pressure),
        (say("Other equipment"), "; ".join(map(_cited, content.other_equipment))),
        (say("Remarks"), content.remarks),
        (say("Measured by"), content.measured_by),
        (say("Reason for keeping the GUM result"), content.keep_gum_reason),
        (say("Language"), languages[content.language]),
        *(
            (say("Deviation from the method, no. {number}", number=number), say("“{text}”", text=deviation))
            for number, deviation in enumerate(content.deviations, 1)
        ),
    ]


def _cited(equipment: EquipmentContent) -> str:
    details = (equipment.maker, equipment.model, equipment.serial_number, equipment.certificate_number)
    days = (str(day) for day in (equipment.calibrated_on, equipment.valid_until) if day)
    return ", ".join(filter(None, [equipment.name, *details, equipment.issuer, *days]))


def _address(party: LabContent | CustomerContent) -> str:
    town = f"{getattr(party, 'postcode', '')} {party.city}".strip()
    return ", ".join(filter(None, [*party.address.splitlines(), town, party.country]))


def _reference_changes(old: CertificateContent, new: CertificateContent) -> Iterator[Message]:
    before, after = ({each.role: each for each in content.references} for content in (old, new))
    for role in before | after:
        was, now = before.get(role), after.get(role)
        if not (was and now):
            yield from _differences(*(_reference(each, each.name)[:1] if each else [] for each in (was, now)))
            continue
        yield from _differences(_reference(was, now.name), _reference(now, now.name))
        identity = {"name": now.data.name, "serial_number": now.data.serial_number}
        if was.data.model_copy(update=identity) != now.data:
            yield say(
                "The figures taken from the certificate of {reference} have changed.", reference=now.name
            )


def _reference(reference: ReferenceContent, name: str) -> Facts:
    identity = [reference.name, reference.maker, reference.model, reference.serial_number]
    return [
        (say("Reference standard"), ", ".join(filter(None, identity))),
        (
            say("Certificate of {reference}", reference=name),
            f"{reference.certificate_number}, {reference.issuer}",
        ),
        (say("Date of calibration of {reference}", reference=name), reference.calibrated_on),
        (say("End of validity of {reference}", reference=name), reference.valid_until),
    ]


def _data_changes(
    old: StageCalculation, new: StageCalculation, sections: tuple[Section, Section]
) -> Iterator[Message]:
    was, now = upgraded_document(old.document), upgraded_document(new.document)
    changed = {key for key in was | now if was.get(key) != now.get(key)}
    places = {"readings", new.calibration.column_key}
    # A stage's own document will not do: it lacks the inputs that were left empty.
    for section in sections:
        places |= {reading_table(section, key=key).place for key in table_keys(section)}
    readings = {place.partition(".")[0] for place in places}
    as_left = new.stage == "as_left"
    if any(_at(old.document, place) != _at(new.document, place) for place in places):
        yield say("The readings as left have changed.") if as_left else say("The readings have changed.")
    if as_left:
        return
    before, after = map(_settings, sections)
    yield from _differences(before, after)
    # The particulars name a change of the reference or of the temperature.
    if changed - {*readings, *sections[0].settings, *sections[1].settings, "reference", "temperature"}:
        yield say("Inputs or settings of the calculation have changed.")


def _at(document: Any, path: str) -> Any:
    for key in path.split("."):
        entries = (
            {str(at): entry for at, entry in enumerate(document)} if isinstance(document, list) else document
        )
        document = entries.get(key) if isinstance(entries, dict) else None
    return document


def _settings(section: Section) -> Facts:
    return [(setting.name, setting.in_words(section.settings)) for setting in section.calibration.settings()]


def _results(content: CertificateContent, others: dict[Any, StageCalculation]) -> Facts:
    """The stated figures of the stages that the other certificate has too."""
    return [
        (say("{what}, as left", what=label) if stage.stage == "as_left" else label, value)
        for stage in content.stages
        if stage.stage in others
        for label, value in stated_figures(stage.statement())
    ]


def result_changes(old: StageCalculation, new: StageCalculation) -> list[Message]:
    """Return a sentence for each of the first stated figures that differ between two results."""
    return _first_ones(list(_differences(stated_figures(old.statement()), stated_figures(new.statement()))))


def _first_ones(results: list[Message]) -> list[Message]:
    more = len(results) - _MOST_RESULTS_LISTED
    if more <= 1:
        return results
    return [*results[:_MOST_RESULTS_LISTED], say("{count} more results have changed.", count=more)]
