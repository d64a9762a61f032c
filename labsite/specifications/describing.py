"""A specification's version in words, for its page and for the changes between two versions."""

from dataclasses import dataclass
from functools import cached_property

from django.utils.translation import gettext as _

from labsite.calibrations.models import SpecificationVersion
from labsite.common.errors import authored, in_words
from labsite.common.forms import show_number
from labsite.procedures.changes import Change
from labsite.specifications.outline import Outline
from uncertainty.budget.schema import Limits
from uncertainty.calibration.tolerance import Bounds
from uncertainty.messages import printed_unit
from uncertainty.specifications.schema import Point, SpecifiedSection
from uncertainty.specifications.stating import SOURCES


@dataclass(frozen=True)
class DescribedSection:
    """One section, as named facts and a table of points."""

    specified: SpecifiedSection

    @cached_property
    def outline(self) -> Outline:
        """The section with its procedure."""
        return Outline(self.specified)

    @cached_property
    def facts(self) -> dict[str, str]:
        """All that it says but its points, by label."""
        section, outline = self.specified, self.outline
        facts = {_("Name of the range"): section.range_name, _("Unit"): printed_unit(section.unit)}
        for label, figure in [
            (_("Range from"), section.range_low),
            (_("Range to"), section.range_high),
            (_("Resolution"), section.resolution),
        ]:
            facts[label] = _amount(figure, section.unit)
        for setting in outline.calibration.settings():
            if words := setting.in_words(section.settings):
                label = in_words(setting.name)
                facts[_("{name} (setting)").format(name=label) if label in facts else label] = in_words(words)
        for name, limits in section.limits.items():
            label = _("{figure}, limits for all points").format(figure=outline.judged_label(name))
            facts[label] = _limits(limits, outline.limit_units.get(name, ""))
        for term in outline.terms():
            facts[f"{term.input}, {term.label}"] = _amount(term.own, term.unit)
        return {label: value for label, value in facts.items() if value}

    @cached_property
    def points(self) -> dict[str, dict[str, str]]:
        """By each point's label, its filled cells by heading. Limits are those that hold there."""
        labels = self.specified.labels
        return dict(zip(labels, map(self._cells, self.specified.points), strict=True))

    @property
    def headings(self) -> list[str]:
        """Those of the table of points, after the label's."""
        return list(dict.fromkeys(heading for cells in self.points.values() for heading in cells))

    @property
    def rows(self) -> list[tuple[str, list[str]]]:
        """Each point's label, with a cell for each heading."""
        headings = self.headings
        return [(label, [cells.get(each, "") for each in headings]) for label, cells in self.points.items()]

    def _cells(self, point: Point) -> dict[str, str]:
        outline, section = self.outline, self.specified
        cells = {_("Nominal value"): _amount(point.nominal, outline.layout.unit), _("Members"): point.members}
        for name, value in point.values.items():
            cells[name] = _amount(value, outline.value_units.get(name, ""))
        for name in section.limited:
            if any(name in each.limits for each in section.points):
                general, unit = section.limits.get(name), outline.limit_units.get(name, "")
                is_general = general and name not in point.limits
                limits = general if is_general else section.bounds_at(point, name)
                cells[_("{figure}, limits").format(figure=outline.judged_label(name))] = _limits(limits, unit)
        return {heading: cell for heading, cell in cells.items() if cell}


def described_sections(version: SpecificationVersion) -> list[DescribedSection]:
    """Return the sections of a version, in words."""
    return [DescribedSection(section) for section in version.content.sections]


def general_facts(version: SpecificationVersion) -> dict[str, str]:
    """Return what a version says beside its title and its sections, by label."""
    content = version.content
    facts = {
        _("Whose requirement"): in_words(SOURCES[content.source.kind]),
        _("Source"): authored(content.source.name),
        _("Maker"): content.maker,
        _("Models"): "\n".join(content.models),
        _("Yes-or-no checks"): "\n".join(map(authored, content.checks)),
        _("Notes"): authored(content.notes),
    }
    return {label: value for label, value in facts.items() if value}


def specification_changes(earlier: SpecificationVersion, later: SpecificationVersion) -> list[Change]:
    """Return each statement in which two versions differ."""
    before, after = _statements(earlier), _statements(later)
    changes = []
    for place in after | before:
        if before.get(place) != after.get(place):
            changes.append(Change("", *place, before.get(place, ""), after.get(place, "")))
    return changes


def _statements(version: SpecificationVersion) -> dict[tuple[str, str], str]:
    statements = {("", _("Title")): authored(version.title)}
    statements |= {("", label): value for label, value in general_facts(version).items()}
    for number, section in enumerate(described_sections(version), 1):
        part = _("Section {number}").format(number=number)
        facts = {_("Procedure"): section.outline.blank.procedure_title, **section.facts}
        facts |= {_("Title of the section"): section.specified.title, _("Points"): ", ".join(section.points)}
        statements |= {(part, label): value for label, value in facts.items() if value}
        for label, cells in section.points.items():
            point = _("Point {label}").format(label=label)
            statements |= {(f"{part} · {point}", heading): cell for heading, cell in cells.items()}
    return statements


def _amount(figure: float | None, unit: str) -> str:
    return "" if figure is None else f"{show_number(figure).replace('-', '−')} {printed_unit(unit)}".strip()


def _limits(limits: Limits | Bounds | None, unit: str) -> str:
    lower, upper = (limits.lower, limits.upper) if limits else (None, None)
    if lower is None:
        words = "" if upper is None else f"≤ {_amount(upper, unit)}"
    elif upper is None:
        words = f"≥ {_amount(lower, unit)}"
    elif lower == -upper:
        words = f"±{_amount(upper, unit)}"
    else:
        words = f"{_amount(lower, '')} … {_amount(upper, unit)}"
    if not isinstance(limits, Limits) or limits.percent is None:
        return words
    share = _("{share} of {name}").format(share=_amount(limits.percent, "%"), name=limits.of)
    return _("{limits}, widened by {share}").format(limits=words, share=share) if words else f"±{share}"
