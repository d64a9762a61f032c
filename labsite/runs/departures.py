"""Where a run departs from its specification. The review shows each, and the certificate prints it."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from labsite.calibrations.models import Run, Section, Stage
from labsite.common.errors import BAD_INPUT
from labsite.common.search import fold
from labsite.procedures.specifications.selectors import blank_section_for
from labsite.runs import evaluation, procedures, readings
from uncertainty.calibration.settings import Setting
from uncertainty.messages import Message, say, verbatim
from uncertainty.specifications.checking import settings_of
from uncertainty.specifications.points import layout_of, measured_points, point_departures
from uncertainty.specifications.schema import SpecifiedSection
from uncertainty.stated.digits import exact
from uncertainty.stated.tables import quantity
from uncertainty.units.measures import NOISE, rescale_step, same_kind

_OF_THE_ORDER = ("decision_rule", "guard_band")


def departures(run: Run) -> list[Message]:
    """Return a sentence for each departure, as the records stand now. A run without a specification has none."""
    if run.specification_version is None:
        return []
    found, sections = [], run.sections()
    numbers = {section.number for section in sections}
    for number, specified in enumerate(run.specification_version.content.sections, 1):
        if number not in numbers:
            name = specified.title or specified.range_name or blank_section_for(specified.procedure).heading
            message = say("The specification's section “{name}” was left out.", name=name)
            found.append(message.coded("section_missing"))
    for section in sections:
        if section.specified is None:
            message = say("The section “{name}” is an addition to the specification.", name=section.heading)
            found.append(message.coded("section_added"))
            continue
        for message in _of_a_section(section, section.specified):
            found.append(_within(section.heading, message) if len(sections) > 1 else message)
    return found


def _of_a_section(section: Section, specified: SpecifiedSection) -> Iterator[Message]:
    yield from _of_the_item(section, specified)
    yield from _of_the_settings(section, specified)
    if not specified.points:
        return
    stages = readings.stages_of(section)
    by_stage = {stage: _of_the_points(section, specified, stage) for stage in stages}
    as_found = by_stage[Stage.AS_FOUND]
    as_left = by_stage.get(Stage.AS_LEFT, as_found)
    for message in as_found:
        yield message if message in as_left else _within(say("As found"), message)
    for message in as_left:
        if message not in as_found:
            yield _within(say("As left"), message)


def _of_the_points(section: Section, specified: SpecifiedSection, stage: Stage) -> list[Message]:
    """Nothing is said of a table that gives no result yet."""
    with suppress(*BAD_INPUT):
        document, _result = evaluation.first_order(section, stage)
        rows = readings.document_rows(readings.current_table(section, stage))
        layout = layout_of(section.calibration, section.settings)
        return list(point_departures(specified, layout, measured_points(rows, layout, document)))
    return []


def _of_the_item(section: Section, specified: SpecifiedSection) -> Iterator[Message]:
    own_range = section.instrument_range.name if section.instrument_range else ""
    if fold(own_range) != fold(specified.range_name):
        yield _differs(say("Range of the item"), _text(own_range), _text(specified.range_name))
    item = procedures.instrument_data(section)
    if not specified.unit:
        return
    if not (
        same_kind(item.unit, specified.unit) and _is_same(rescale_step(1.0, item.unit, specified.unit), 1.0)
    ):
        yield _differs(say("Unit of the item"), _text(item.unit), _text(specified.unit))
        return
    for label, own, wanted in [
        (say("Capacity of the item"), item.capacity, specified.capacity),
        (say("Resolution of the item"), item.resolution, specified.resolution),
    ]:
        if wanted and not _is_same(own, wanted):
            stated = quantity(exact(own), item.unit) if own else None
            yield _differs(label, stated, quantity(exact(wanted), specified.unit))


def _of_the_settings(section: Section, specified: SpecifiedSection) -> Iterator[Message]:
    calibration = section.calibration
    try:
        wanted = settings_of(calibration, specified, procedures.instrument_data(section))
    except BAD_INPUT:
        wanted = specified.settings
    for setting in calibration.settings():
        is_set = setting.value_in(wanted) is not None
        if setting.path in _OF_THE_ORDER or not (is_set or _is_binding(section, setting)):
            continue
        if not _is_same(setting.value_in(section.settings), setting.value_in(wanted)):
            yield _differs(setting.name, setting.in_words(section.settings), setting.in_words(wanted))


def _is_binding(section: Section, setting: Setting) -> bool:
    """Whether to give it a value departs from a specification that gives it none."""
    is_limit = procedures.is_limit(section, setting) or setting.path.startswith(("limit_", "least_tur"))
    return is_limit or (setting.kind == "flag" and not setting.is_reading)


def _is_same(own: Any, wanted: Any) -> bool:
    """One number and a list of that one are the same, and so are a flag that is off and none."""
    own, wanted = (
        value[0] if isinstance(value, list) and len(value) == 1 else value for value in (own, wanted)
    )
    if isinstance(own, float) and isinstance(wanted, float):
        return math.isclose(own, wanted, rel_tol=NOISE)
    return bool(own == wanted or not (own or wanted))


def _differs(name: Message, own: Message | None, wanted: Message | None) -> Message:
    return say(
        "{name} is {own}, where the specification has {wanted}.",
        name=name,
        own=own or say("not given"),
        wanted=wanted or say("none"),
    ).coded("setting_differs")


def _text(text: str) -> Message | None:
    return verbatim(text) if text else None


def _within(place: Message, message: Message) -> Message:
    return say("{place}: {fault}", place=place, fault=message).coded(message.code)
