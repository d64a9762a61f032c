"""What a DCC file says, before any of it is given a meaning."""

import math
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from django.utils.translation import get_language
from django.utils.translation import gettext as _
from lxml import etree

from labsite.common.errors import Refusal
from labsite.equipment.dcc import wording
from labsite.equipment.dcc.tables import LEVELS, Quantity, ResultTable, joined
from labsite.equipment.dcc.units import unit_from_dsi
from labsite.equipment.rows import MOST_ROWS
from uncertainty.units.measures import same_kind

Element = Any
LARGEST_MIB = 5
_ROOT = "{https://ptb.de/dcc}digitalCalibrationCertificate"
_STAGES = {
    "beforeAdjustment": "before",
    "beforeRepair": "before",
    "afterAdjustment": "after",
    "afterRepair": "after",
}
_CONDITIONS = "influenceConditions/influenceCondition"
_MOST_LISTS, _MOST_SHARED = 2000, 10


@dataclass(frozen=True)
class Dcc:
    number: str
    issuer: str
    calibrated_on: date | None
    valid_until: date | None
    identifications: list[str]
    """Of the items: their serial and other numbers."""
    tables: list[ResultTable]
    unread: list[str]
    """A sentence for each part of the results that is left out."""


class _Unreadable(Exception):
    """Says why, in the active language."""


def read_dcc(content: bytes, unit: str) -> Dcc:
    """Where the file gives a quantity in several units, that nearest to `unit` is taken."""
    root, unread = _parsed(content), list[str]()
    tables = _tables(root, unit, unread)
    about = "administrativeData"
    statements = _all(root, f"{about}/statements/statement")
    due = [_day(each, "date") for each in statements if "basic_recalibration" in _kinds(each)]
    return Dcc(
        number=_text(root, f"{about}/coreData/uniqueIdentifier"),
        issuer=" ".join(map(_name, _all(root, f"{about}/calibrationLaboratory/contact"))),
        calibrated_on=_day(root, f"{about}/coreData/endPerformanceDate"),
        valid_until=min(filter(None, due), default=None),
        identifications=[_text(each, "value") for each in _all(root, f"{about}/items//identification")],
        tables=tables,
        unread=list(dict.fromkeys(unread)),
    )


def _parsed(content: bytes) -> Element:
    if len(content) > LARGEST_MIB * 2**20:
        message = _("The file is larger than {size} MiB. Ask its issuer for one without attachments.")
        raise Refusal(message.format(size=LARGEST_MIB), code="too_large")
    parser = etree.XMLParser(
        resolve_entities=False, no_network=True, load_dtd=False, remove_comments=True, remove_pis=True
    )
    try:
        root: Element = etree.fromstring(content, parser)
    except etree.XMLSyntaxError as error:
        message = _(
            "This is not well-formed XML: line {line} cannot be read. Choose the certificate's .xml file."
        )
        raise Refusal(message.format(line=error.lineno or 1), code="not_xml") from None
    if root.getroottree().docinfo.doctype:
        message = _("The file has a DOCTYPE, which a DCC never needs. Ask its issuer for one without.")
        raise Refusal(message, code="doctype")
    if root.tag != _ROOT:
        raise Refusal(_("This XML file is not a Digital Calibration Certificate."), code="not_dcc")
    return root


def _tables(root: Element, unit: str, unread: list[str]) -> list[ResultTable]:
    """Return the tables that hold for the item as it was left, and add the rest to `unread`."""
    measurements = _all(root, "measurementResults/measurementResult")
    if (
        sum(len(_all(each, "results//list")) + len(_all(each, "results/result")) for each in measurements)
        > _MOST_LISTS
    ):
        message = _("The file has more than {limit} results and lists. Enter its certificate by hand.")
        raise Refusal(message.format(limit=_MOST_LISTS), code="too_large")
    stages, lists = _Stages(root), []
    for measurement in measurements:
        # PTB puts the earlier readings into the condition itself.
        for condition in _all(measurement, _CONDITIONS):
            if _stage_of(condition) == "before" and _all(condition, "data/list"):
                unread.append(f"{_name(condition)}: {_superseded()}")
        for result in _all(measurement, "results/result"):
            lists += _lists_of(result, unit, stages, unread)
    tables = []
    for table in joined(lists):
        if len(table) > MOST_ROWS:
            unread.append(f"{table.title}: " + _("it has more than {limit} rows.").format(limit=MOST_ROWS))
        else:
            tables.append(table)
    return tables


def _superseded() -> str:
    return _("it is from before an adjustment or repair.")


class _Stages:
    """Tells the results from before an adjustment or repair."""

    def __init__(self, root: Element) -> None:
        self._by_id = {each.get("id"): each for each in root.iter("{*}influenceCondition")}
        self._cited = {key for each in root.iter() for key in each.get("refId", "").split()}
        self._known: dict[Element, str] = {}
        # Where nothing was adjusted, the results as found are also those as left.
        quantities = _all(root, "measurementResults/measurementResult/results//quantity")
        self._has_later = any(self._stage(each) == "after" for each in quantities)

    def is_superseded(self, element: Element) -> bool:
        stage = self._stage(element)
        return stage == "before" or (stage == "found" and self._has_later)

    def _stage(self, element: Element) -> str:
        """Return what the element says of itself, or else what the nearest one around it says."""
        if element is None:
            return ""
        if element not in self._known:
            self._known[element] = self._own_stage(element) or self._stage(element.getparent())
        return self._known[element]

    def _own_stage(self, element: Element) -> str:
        conditions = [self._by_id[key] for key in element.get("refId", "").split() if key in self._by_id]
        for condition in _all(element, _CONDITIONS):
            # One that holds readings, or that others cite, does not speak of everything beside it.
            if condition.get("id") not in self._cited and not _all(condition, "data/list"):
                conditions.append(condition)
        stated = {_stage_of(condition) for condition in conditions} - {""}
        if len(stated) == 1:
            return stated.pop()
        return wording.stage_in(" ".join([*_words(element, "name"), element.get("refType", "")]))


def _stage_of(condition: Element) -> str:
    return _STAGES.get(_text(condition, "status"), "")


def _lists_of(result: Element, unit: str, stages: _Stages, unread: list[str]) -> list[ResultTable]:
    """Return each list of a result that has an uncertainty, as a table."""
    tables, faults = [], []
    for group in _all(result, "data") + _all(result, "data/list") + _all(result, "data/list//list"):
        # The measurement, the result, its data, and the lists down to this one.
        path = [*reversed(list(group.iterancestors())), group][2:]
        names = tuple(_name(each) for each in path)
        title = ": ".join(filter(None, dict.fromkeys(names)))
        elements = _all(group, "quantity")
        present = [each for each in elements if not stages.is_superseded(each)]
        if elements and not present:
            faults.append(f"{title}: {_superseded()}")
            continue
        faults += [f"{title}: {_name(each)}: {_superseded()}" for each in elements if each not in present]
        around = [
            each for outer in path[:-1] for each in _all(outer, "quantity") if not stages.is_superseded(each)
        ]
        try:
            quantities = _columns(present, around, unit)
        except _Unreadable as fault:
            faults.append(f"{title}: {fault}")
            continue
        if any(quantity.expanded for quantity in quantities):
            marks = [each.get("refId", "") for each in path] + _words(group, "description")
            notes = [words for each in path for words in _words(each, "name") + _words(each, "description")]
            tables.append(ResultTable(names, quantities, " ".join(filter(None, marks)), " ".join(notes)))
    if not tables and not faults:
        title = ": ".join(filter(None, dict.fromkeys([_name(result.getparent().getparent()), _name(result)])))
        faults.append(f"{title}: " + _("it has no real number with an expanded uncertainty."))
    unread += faults
    return tables


def _columns(own: list[Element], around: list[Element], unit: str) -> list[Quantity]:
    """Return a list's quantities, all equally long. Lists within a list share its reference values."""
    quantities = [read for each in own if (read := _quantity(each, unit))]
    quantities = [each for each in quantities if each.expanded or same_kind(each.unit, unit)]
    count = max((len(quantity.values) for quantity in quantities), default=0)
    for quantity in quantities:
        quantity.values = _spread(quantity.values, count, quantity.name)
        quantity.expanded = quantity.expanded and _spread(quantity.expanded, count, quantity.name)
        quantity.factors = quantity.factors and _spread(quantity.factors, count, quantity.name)
    shared = []
    for element in around[:_MOST_SHARED]:
        outer = _quantity(element, unit) if _kinds(element) & LEVELS else None
        if outer and same_kind(outer.unit, unit) and len(outer.values) == count:
            shared.append(replace(outer, expanded=[], factors=[]))
    return shared + quantities


def _quantity(element: Element, unit: str) -> Quantity | None:
    paths = ("real", "realListXMLList", "hybrid/real", "hybrid/realListXMLList")
    name = _name(element) or " ".join(sorted(_kinds(element))) or "?"
    forms = [_real(real, name, _kinds(element)) for path in paths for real in _all(element, path)]
    for form in forms:
        form.notes = " ".join([*_words(element, "name"), *_words(element, "description"), *form.kinds])
    return max(
        forms,
        key=lambda form: (bool(form.expanded), form.unit == unit, same_kind(form.unit, unit)),
        default=None,
    )


def _real(real: Element, name: str, kinds: set[str]) -> Quantity:
    def numbers(*tags: str) -> list[float]:
        texts = [word for tag in tags for end in ("", "XMLList") for word in _text(real, tag + end).split()]
        return [_number(text, name) for text in texts]

    written = _text(real, "unit") or _text(real, "unitXMLList")
    units = {written} if written.startswith("|") else set(written.split())
    values = numbers("value")
    if len(units) != 1 or not values:
        raise _Unreadable(_("“{name}” needs values, all in one unit.").format(name=name))
    quantity = Quantity(name, kinds, unit_from_dsi(units.pop()), values)
    quantity.expanded = numbers(".//uncertainty", ".//valueExpandedMU")
    quantity.factors = numbers(".//coverageFactor")
    if lows := numbers(".//intervalMin"):
        lists = (lows, numbers(".//intervalMax"), numbers(".//standardUnc", ".//valueStandardMU"))
        lows, highs, standard = (_spread(each, len(values), name) for each in lists)
        quantity.expanded = [max(y - low, high - y) for y, low, high in zip(values, lows, highs, strict=True)]
        quantity.factors = [u and arm / u for arm, u in zip(quantity.expanded, standard, strict=True)]
        quantity.is_interval = True
    if quantity.expanded and min(*quantity.expanded, *(quantity.factors or [0.0])) <= 0:
        raise _Unreadable(
            _("“{name}” needs an uncertainty and a coverage factor above zero.").format(name=name)
        )
    return quantity


def _number(text: str, name: str) -> float:
    try:
        if abs(number := float(text)) < 1e100 and not math.isnan(number):
            return number
    except ValueError:
        pass
    raise _Unreadable(_("“{name}” has “{text}”, which is not a number.").format(name=name, text=text[:40]))


def _spread(numbers: list[float], count: int, name: str) -> list[float]:
    """In D-SI, a list of one holds for every row."""
    if len(numbers) not in (1, count):
        raise _Unreadable(_("the lists of “{name}” differ in length from the table.").format(name=name))
    return numbers * count if len(numbers) == 1 else numbers


def _all(element: Element, path: str) -> list[Element]:
    """In any namespace, since those of D-SI and the DCC have no name in common here."""
    return list(
        element.findall("/".join(step if step in ("", ".") else f"{{*}}{step}" for step in path.split("/")))
    )


def _text(element: Element, path: str) -> str:
    return next(((found.text or "").strip() for found in _all(element, path)), "")


def _kinds(element: Element) -> set[str]:
    return set(element.get("refType", "").split())


def _name(element: Element) -> str:
    names = {each.get("lang"): " ".join((each.text or "").split()) for each in _all(element, "name/content")}
    return (names.get(get_language()) or names.get("en") or next(iter(names.values()), ""))[:200]


def _words(element: Element, tag: str) -> list[str]:
    """Return its name or description in each language."""
    return [" ".join((each.text or "").split())[:500] for each in _all(element, f"{tag}/content")]


def _day(element: Element, path: str) -> date | None:
    try:
        return date.fromisoformat(_text(element, path)[:10])
    except ValueError:
        return None
