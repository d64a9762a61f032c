"""What a DCC file says, before any of it is given a meaning."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from django.utils.translation import get_language
from django.utils.translation import gettext as _
from lxml import etree

from labsite.common.errors import Refusal
from labsite.equipment.dcc.units import unit_from_dsi
from labsite.equipment.rows import MOST_ROWS
from uncertainty.units.measures import same_kind

Element = Any
LARGEST_MIB = 5
_ROOT = "{https://ptb.de/dcc}digitalCalibrationCertificate"
_SUPERSEDED = {"beforeAdjustment", "beforeRepair"}


@dataclass
class Quantity:
    name: str
    kinds: set[str]
    """Its refTypes, by which a file says what it is."""
    unit: str
    values: list[float]
    expanded: list[float] = field(default_factory=list)
    factors: list[float] = field(default_factory=list)
    is_interval: bool = False
    """Then U is the longer arm, and k is that over the standard uncertainty."""


@dataclass(frozen=True)
class ResultTable:
    title: str
    quantities: list[Quantity]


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
    tables = list(_tables(root, unit, unread))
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
        unread=unread,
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


def _tables(root: Element, unit: str, unread: list[str]) -> Iterator[ResultTable]:
    for measurement in _all(root, "measurementResults/measurementResult"):
        before = _("it is from before an adjustment or repair.")
        # PTB puts the earlier readings into the condition itself. A bare one speaks of the results.
        conditions = _superseded(measurement, "influenceConditions/influenceCondition")
        unread += [f"{_name(each)}: {before}" for each in conditions if _all(each, "data/list")]
        is_earlier = not all(_all(each, "data/list") for each in conditions)
        for result in _all(measurement, "results/result"):
            title = ": ".join(filter(None, dict.fromkeys([_name(measurement), _name(result)])))
            try:
                if is_earlier or _superseded(result, ".//influenceCondition"):
                    raise _Unreadable(before)
                yield from (ResultTable(title, found) for found in _joined(result, unit))
            except _Unreadable as fault:
                unread.append(f"{title}: {fault}")


def _superseded(element: Element, path: str) -> list[Element]:
    return [condition for condition in _all(element, path) if _text(condition, "status") in _SUPERSEDED]


def _joined(result: Element, unit: str) -> list[list[Quantity]]:
    """A table may be split into several lists with the same columns, say for each method of evaluation."""
    tables: dict[tuple[tuple[str, str], ...], list[Quantity]] = {}
    for group in _all(result, "data") + _all(result, "data/list") + _all(result, "data/list//list"):
        quantities = [read for each in _all(group, "quantity") if (read := _quantity(each, unit))]
        quantities = [each for each in quantities if each.expanded or same_kind(each.unit, unit)]
        count = max((len(quantity.values) for quantity in quantities), default=0)
        for quantity in quantities:
            quantity.values = _spread(quantity.values, count, quantity.name)
            quantity.expanded = quantity.expanded and _spread(quantity.expanded, count, quantity.name)
            quantity.factors = quantity.factors and _spread(quantity.factors, count, quantity.name)
        key = tuple((each.name, f"{each.unit} {bool(each.expanded)}") for each in quantities)
        if key not in tables:
            tables[key] = quantities
            continue
        for whole, part in zip(tables[key], quantities, strict=True):
            whole.values, whole.factors = whole.values + part.values, whole.factors + part.factors
            whole.expanded, whole.is_interval = (
                whole.expanded + part.expanded,
                whole.is_interval or part.is_interval,
            )
    found = [table for table in tables.values() if any(quantity.expanded for quantity in table)]
    if not found:
        raise _Unreadable(_("it has no real number with an expanded uncertainty."))
    if any(len(table[0].values) > MOST_ROWS for table in found):
        raise _Unreadable(_("it has more than {limit} rows.").format(limit=MOST_ROWS))
    return found


def _quantity(element: Element, unit: str) -> Quantity | None:
    paths = ("real", "realListXMLList", "hybrid/real", "hybrid/realListXMLList")
    name = _name(element) or " ".join(sorted(_kinds(element))) or "?"
    forms = [_real(real, name, _kinds(element)) for path in paths for real in _all(element, path)]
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


def _day(element: Element, path: str) -> date | None:
    try:
        return date.fromisoformat(_text(element, path)[:10])
    except ValueError:
        return None
