"""What a replacement changes, in sentences that are stored with it and printed on it."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Any

from certificates.content import CertificateContent, CustomerContent, LabContent, ReferenceContent
from labsite.calibrations.calculation import StageCalculation
from uncertainty.messages import Message, numeral, say, verbatim
from uncertainty.rounding import shortest_decimal
from uncertainty.stated.listing import stated_figures

_MOST_RESULTS_LISTED = 25

Facts = Sequence[tuple[Message, Any]]
Settings = tuple[Mapping[str, Any], Mapping[str, Any]]
"""Those of the old run and of the new."""


def changes_between(
    old: CertificateContent, new: CertificateContent, settings: Settings = ({}, {})
) -> list[Message]:
    changes = [*_differences(_particulars(old), _particulars(new)), *_reference_changes(old, new)]
    if old.lab.wording != new.lab.wording or old.capabilities != new.capabilities:
        changes.append(say("The laboratory's wording or accredited scope has changed."))
    before, after = ({stage.stage: stage for stage in content.stages} for content in (old, new))
    changes += [
        change
        for name in before
        if name in after
        for change in _data_changes(before[name], after[name], settings)
    ]
    results = list(_differences(_results(old, after), _results(new, before)))
    if before.keys() != after.keys():
        added = len(after) > len(before)
        results.insert(
            0, say("Results as left were added.") if added else say("Results as left were removed.")
        )
    return changes + (_first_ones(results) or [say("The stated results are unchanged.")])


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
        (say("Place of calibration"), content.place),
        (say("Date of receipt"), content.received_on),
        (say("Date of calibration"), content.calibrated_on),
        (say("Method"), content.method),
        (say("Version of the procedure"), content.procedure_version),
        (say("Temperature at the start [°C]"), conditions.temperature_start),
        (say("Temperature at the end [°C]"), conditions.temperature_end),
        (say("Relative humidity [%]"), conditions.humidity),
        (say("Air pressure [hPa]"), conditions.pressure),
        (say("Remarks"), content.remarks),
        (say("Measured by"), content.measured_by),
        (say("Reason for keeping the GUM result"), content.keep_gum_reason),
        (say("Language"), languages[content.language]),
        *(
            (say("Deviation from the method, no. {number}", number=number), say("“{text}”", text=deviation))
            for number, deviation in enumerate(content.deviations, 1)
        ),
    ]


def _address(party: LabContent | CustomerContent) -> str:
    return ", ".join(filter(None, [*party.address.splitlines(), party.city, party.country]))


def _reference_changes(old: CertificateContent, new: CertificateContent) -> Iterator[Message]:
    for was, now in zip(old.references, new.references, strict=True):
        yield from _differences(_reference(was, now.name), _reference(now, now.name))
        if was.data.model_copy(update={"name": now.data.name}) != now.data:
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


def _data_changes(old: StageCalculation, new: StageCalculation, settings: Settings) -> Iterator[Message]:
    changed = {key for key in old.document | new.document if old.document.get(key) != new.document.get(key)}
    readings = {"readings", new.calibration.column_key}
    as_left = new.stage == "as_left"
    of_parts = [[part["readings"] for part in stage.document.get("parts", ())] for stage in (old, new)]
    if changed & readings or of_parts[0] != of_parts[1]:
        yield say("The readings as left have changed.") if as_left else say("The readings have changed.")
    if as_left:
        return
    before, after = (_settings(stage, given) for stage, given in zip((old, new), settings, strict=True))
    yield from _differences(before, after)
    # The particulars name a change of the reference or of the temperature.
    if changed - {*readings, *settings[0], *settings[1], "reference", "temperature"}:
        yield say("Inputs or settings of the calculation have changed.")


def _settings(stage: StageCalculation, given: Mapping[str, Any]) -> Facts:
    return [(setting.name, setting.in_words(given)) for setting in stage.calibration.settings()]


def _results(content: CertificateContent, others: dict[Any, StageCalculation]) -> Facts:
    """The stated figures of the stages that the other certificate has too."""
    return [
        (say("{what}, as left", what=label) if stage.stage == "as_left" else label, value)
        for stage in content.stages
        if stage.stage in others
        for label, value in stated_figures(stage.statement())
    ]


def result_changes(old: StageCalculation, new: StageCalculation) -> list[Message]:
    return _first_ones(list(_differences(stated_figures(old.statement()), stated_figures(new.statement()))))


def _first_ones(results: list[Message]) -> list[Message]:
    more = len(results) - _MOST_RESULTS_LISTED
    if more <= 1:
        return results
    return [*results[:_MOST_RESULTS_LISTED], say("{count} more results have changed.", count=more)]
