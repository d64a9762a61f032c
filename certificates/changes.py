"""What a replacement changes, in sentences that are stored with it and printed on it."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from certificates.content import CertificateContent, CustomerContent, LabContent, ReferenceContent
from labsite.calibrations.calculation import StageCalculation
from uncertainty.calibration.types import CertifiedLine
from uncertainty.messages import Message, say, verbatim
from uncertainty.results import ForceResult
from uncertainty.rounding import shortest_decimal

_MOST_RESULTS_LISTED = 25
_READINGS = ("readings", "values")

Facts = list[tuple[Message, Any]]


def changes_between(old: CertificateContent, new: CertificateContent) -> list[Message]:
    changes = [*_differences(_particulars(old), _particulars(new)), *_reference_changes(old, new)]
    if old.lab.wording != new.lab.wording or old.capabilities != new.capabilities:
        changes.append(say("The laboratory's wording or accredited scope has changed."))
    before, after = ({stage.stage: stage for stage in content.stages} for content in (old, new))
    changes += [
        change for name in before if name in after for change in _data_changes(before[name], after[name])
    ]
    results = list(_differences(_results(old, after), _results(new, before)))
    if before.keys() != after.keys():
        added = len(after) > len(before)
        results.insert(
            0, say("Results as left were added.") if added else say("Results as left were removed.")
        )
    if (more := len(results) - _MOST_RESULTS_LISTED) > 1:
        results[_MOST_RESULTS_LISTED:] = [say("{count} more results have changed.", count=more)]
    return changes + (results or [say("The stated results are unchanged.")])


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
        return _figure(f"{shortest_decimal(value).normalize():f}")
    return say("“{text}”", text=" ".join(value.split()))


def _figure(text: str) -> Message:
    """With all its digits, which a float in a message would lose."""
    whole, _, fraction = text.replace("-", "−").partition(".")
    # Translators: a number. Put the language's decimal mark between its two parts.
    return say("{whole}.{fraction}", whole=whole, fraction=fraction) if fraction else verbatim(whole)


def _particulars(content: CertificateContent) -> Facts:
    lab, item, conditions = content.lab, content.instrument, content.conditions
    languages = {"en": say("English"), "tr": say("Turkish"), "both": say("Turkish and English")}
    return [
        (say("Laboratory"), lab.name),
        (say("Laboratory's address"), _address(lab)),
        (say("Laboratory's phone and email"), f"{lab.phone} {lab.email}".strip()),
        (say("Accreditation"), f"{lab.accreditation_body} {lab.accreditation_number}".strip()),
        (say("Customer"), content.customer.name),
        (say("Customer's address"), _address(content.customer)),
        (say("Customer's email"), content.customer.email),
        (say("Item"), item.name),
        (say("Maker"), item.maker),
        (say("Model"), item.model),
        (say("Serial number"), item.serial_number),
        (say("Asset number"), item.asset_number),
        (say("Unit of the item"), item.unit),
        (say("Capacity of the item"), item.capacity),
        (say("Resolution of the item"), item.resolution),
        (say("Calibration interval in months"), item.interval_months),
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


def _data_changes(old: StageCalculation, new: StageCalculation) -> Iterator[Message]:
    changed = {key for key in old.document | new.document if old.document.get(key) != new.document.get(key)}
    as_left = new.stage == "as_left"
    if changed & {*_READINGS}:
        yield say("The readings as left have changed.") if as_left else say("The readings have changed.")
    if as_left:
        return
    before, after = _settings(old.document), _settings(new.document)
    yield from _differences(list(before.values()), list(after.values()))
    if changed - {*_READINGS, *after, "reference", "temperature"}:
        yield say("Inputs or settings of the calculation have changed.")


def _settings(document: dict[str, Any]) -> dict[str, tuple[Message, Any]]:
    """Those of a testing machine and a frequency standard, by their keys in the document."""
    labels = {
        "unit": say("Unit of force"),
        "capacity": say("Capacity"),
        "direction": say("Direction"),
        "resolution": say("Resolution"),
        "resolution_at_zero": say("Resolution at zero"),
        "preloads": say("Preloads"),
        "interval": say("Time between readings [s]"),
        "nominal": say("Nominal frequency [Hz]"),
    }
    directions = {"tension": say("Tension"), "compression": say("Compression")}
    values = document | {"direction": directions.get(document.get("direction", ""))}
    return {key: (label, values.get(key)) for key, label in labels.items()}


def _results(content: CertificateContent, others: dict[Any, StageCalculation]) -> Facts:
    """Of the stages that the other certificate has too."""
    return [
        (say("{what}, as left", what=label) if stage.stage == "as_left" else label, value)
        for stage in content.stages
        if stage.stage in others
        for label, value in _stage_results(stage)
    ]


def _stage_results(stage: StageCalculation) -> Iterator[tuple[Message, Any]]:
    certified, result = stage.certified, stage.result
    is_force = isinstance(result, ForceResult)

    def at(symbol: str, line: CertifiedLine) -> Message:
        if is_force:
            place = say("{figure} {unit}", figure=_figure(line.point), unit=certified.level_unit)
            return say("{symbol} at {place}", symbol=symbol, place=place)
        if len(certified.lines) == 1:
            return verbatim(symbol)
        return say("{symbol} at point {point}", symbol=symbol, point=line.point)

    yield say("Number of results not accredited"), sum(not line.accredited for line in certified.lines)
    for line in certified.lines:
        yield at(certified.symbol, line), _stated(line, certified.unit)
    for down in filter(None, certified.decreasing):
        yield at(f"{certified.symbol}′", down), _stated(down, certified.unit)
    if isinstance(result, ForceResult) and certified.declared:
        yield say("Start of the declared range"), result.declared.from_
        yield say("Result over the declared range"), _stated(certified.declared, certified.unit)
        yield say("Class"), _figure(result.declared.class_) if result.declared.class_ else say("no class")


def _stated(line: CertifiedLine, unit: str) -> Message:
    value = _figure(line.rounded.value)
    if line.rounded_interval:
        low, high = map(_figure, line.rounded_interval)
        stated = say("{value} [{low}; {high}]", value=value, low=low, high=high)
    else:
        stated = say("({value} ± {U})", value=value, U=_figure(line.rounded.expanded_uncertainty))
    if unit:
        stated = say("{figure} {unit}", figure=stated, unit=unit)
    verdicts = {
        "pass": say("pass"),
        "conditional pass": say("conditional pass"),
        "conditional fail": say("conditional fail"),
        "fail": say("fail"),
    }
    if line.conformity is None:
        return stated
    return say("{result} ({verdict})", result=stated, verdict=verdicts[line.conformity.verdict])
